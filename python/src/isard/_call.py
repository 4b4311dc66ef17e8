"""The way from a function's arguments, through the program, to its result."""

import json
import os
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeVar, Union

import pandas as pd

from ._csv_files import csv_bytes
from ._errors import InputError, IsardError
from ._figures import read_figures
from ._fit_file import FitFile
from ._flags import flags, positional
from ._messages import FIGURES, Messages
from ._process import run
from ._program import find_program
from ._result import Result, result_of
from ._simulator import simulator_command
from ._study import Study
from ._values import PathArg, is_list, words_of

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
    launcher = _launcher(options.pop("launcher", None))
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
        printed = run(launcher, [find_program(), command, "--messages=json", *words], messages)
        document = {} if command in WITHOUT_TABLES else _document(printed)
        document["conclusions"] = [messages.shown(text) for text in document.get("conclusions", [])]
        result = result_of(document, messages.warnings, read_figures(messages.files("figure")))
        value = finish(Output(result, messages))
    if messages.raised:
        messages.raised[0].result = value
        raise messages.raised[0]
    return value


def tables(command: str, first: str, arguments: Mapping[str, Any]) -> Result:
    return call(command, first, arguments, lambda output: output.result)


def _launcher(launcher: Any) -> list[str]:
    if launcher is not None and not is_list(launcher):
        raise TypeError('launcher must be a list of words, such as ["mpirun", "-n", "4"]')
    return words_of(launcher or [], "launcher")


def _as_file(value: Any, name: str, scratch: Path) -> Any:
    if isinstance(value, Study):
        return value.save(scratch / "study.toml")
    if name in ("file", "study") and isinstance(value, str) and "\n" in value and not os.path.exists(value):
        raise InputError(f"{name} is a path; give a model's text as isard.Study(text)")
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
    if options.get("incidence") is False:
        options["incidence"] = None
    if isinstance(options.get("figures"), bool):
        options["figures"] = scratch / FIGURES if options["figures"] else None
    return options


def _document(printed: bytes) -> Any:
    try:
        return json.loads(printed) if printed.strip() else {}
    except ValueError:
        raise IsardError(f"isard printed something other than its tables: {printed[:200]!r}") from None
