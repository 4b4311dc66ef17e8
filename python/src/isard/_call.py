"""The way from a function's arguments, through the program, to its result."""

import json
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, Union

import pandas as pd

from ._csv import csv_bytes
from ._errors import IsardError
from ._figures import read_figures
from ._fit_file import FitFile
from ._flags import flags, positional
from ._messages import Messages
from ._process import run
from ._program import find_program
from ._result import Result, result_of
from ._simulator import simulator_command
from ._study import Study
from ._values import PathArg, is_list

StudyArg = Union[PathArg, Study]
T = TypeVar("T")

WITHOUT_TABLES = ("new", "report")


@dataclass
class Output:
    result: Result
    messages: Messages


def call(command: str, first: str, arguments: Mapping[str, Any], finish: Callable[[Output], T]) -> T:
    """`arguments` are a function's locals(). That named `first` has the command's files, and the others are flags."""
    options = dict(arguments)
    given = options.pop(first)
    inputs = list(given) if first in ("fits", "shards") else [given]
    if len(inputs) == 1 and first in ("fits", "shards") and is_list(inputs[0]):
        inputs = list(inputs[0])
    with tempfile.TemporaryDirectory(prefix="isard-") as folder:
        scratch = Path(folder).resolve()
        words = [positional(_as_file(each, first, scratch), first) for each in inputs]
        words += flags(_with_files(options, scratch))
        if command not in WITHOUT_TABLES:
            words.append("--format=json-columns")
        messages = Messages(scratch, given.notes if isinstance(given, FitFile) else ())
        printed = run([find_program(), command, "--messages=json", *words], messages)
        document = {} if command in WITHOUT_TABLES else _document(printed)
        result = result_of(document, messages.warnings, read_figures(messages.files("figure")))
        value = finish(Output(result, messages))
    if messages.raised:
        messages.raised[0].result = value
        raise messages.raised[0]
    return value


def tables(command: str, first: str, arguments: Mapping[str, Any]) -> Result:
    return call(command, first, arguments, lambda output: output.result)


def _as_file(value: Any, name: str, scratch: Path) -> Any:
    if isinstance(value, Study):
        return value.save(scratch)
    if name == "observed" and isinstance(value, (Mapping, pd.Series)):
        value = pd.DataFrame([dict(value)])
    if name in ("table", "observed") and isinstance(value, pd.DataFrame):
        (scratch / f"{name}.csv").write_bytes(csv_bytes(value, name))
        return scratch / f"{name}.csv"
    return value


def _with_files(options: dict[str, Any], scratch: Path) -> dict[str, Any]:
    if options.get("simulator") is not None:
        options["simulator"] = simulator_command(options["simulator"], scratch)
    if "observed" in options:
        options["observed"] = _as_file(options["observed"], "observed", scratch)
    if isinstance(options.get("figures"), bool):
        options["figures"] = scratch / "figures" if options["figures"] else None
    return options


def _document(printed: bytes) -> Any:
    try:
        return json.loads(printed) if printed.strip() else {}
    except ValueError:
        raise IsardError(f"isard printed something other than its tables: {printed[:200]!r}") from None
