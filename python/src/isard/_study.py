"""A study that is built in code."""

import os
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path, PurePath
from typing import Any

import pandas as pd
import tomli_w

from ._csv_files import csv_bytes
from ._errors import InputError
from ._flags import Number, Time
from ._text import printable
from ._values import PathArg, is_list, path_text, plain, text_of


@dataclass(frozen=True)
class _OwnFile:
    """A file that is saved beside the study. Its name is the study's with this ending."""

    ending: str
    content: bytes


class Study:
    """A study, for use wherever the path of one is. Its arguments are the keys of a study file (docs/study.md).

    `model` is the model's text, which has several lines, or the path of its file. `data` is a dict or a list of them,
    one for each survey. A `file` there or in `units` is a data frame or a path. `files` has the tables that the
    model's text names, as in {"rain.csv": frame}. Data frames are copied at once; later changes have no effect.
    """

    def __init__(
        self, model: PathArg | None = None, *, priors: Mapping[str, Any] | None = None,
        data: Mapping[str, Any] | Iterable[Mapping[str, Any]] | None = None,
        statistics: Mapping[str, Any] | None = None, parameters: Mapping[str, Any] | None = None,
        units: Mapping[str, Any] | None = None, derived: Mapping[str, str] | None = None,
        scenarios: Mapping[str, Mapping[str, Any]] | None = None, fit: Mapping[str, Any] | None = None,
        title: str | None = None, engine: str | None = None, start: Time | None = None,
        step: Number | str | None = None, rtol: Number | None = None, atol: Number | None = None,
        files: Mapping[str, pd.DataFrame | PathArg] | None = None,
    ) -> None:
        if isinstance(data, (pd.DataFrame, str, os.PathLike)):
            raise TypeError('data must be a dict, such as {"file": frame, "observe": "seropositive"}, or a list')
        blocks = [data] if isinstance(data, Mapping) else list(data or [])
        keys = {
            "title": title, "model": _model(model), "engine": engine, "start": start, "step": step, "rtol": rtol,
            "atol": atol, "parameters": parameters, "priors": priors, "statistics": statistics,
            "units": None if units is None else _block(units, "units"), "derived": derived,
            "data": [_block(block, f"data-{number}") for number, block in enumerate(blocks, 1)] or None,
            "scenarios": scenarios, "fit": fit,
        }
        self._keys = {key: _toml_value(value, key) for key, value in keys.items() if value is not None}
        if files and not isinstance(keys["model"], _OwnFile):
            raise InputError("files needs the model as text, since a model's file reads the tables beside it")
        self._tables = [_model_table(name, table) for name, table in (files or {}).items()]
        self._contents(Path("study.toml"))  # A clash of names is found now, and not at the first command.

    def save(self, path: PathArg, *, force: bool = False) -> Path:
        """Writes the study to a .toml file, with the model and the data frames beside it. Returns its absolute path."""
        study = _absolute(path, "path")
        if study.suffix != ".toml":
            raise InputError('path must end in .toml, as in "herd/study.toml"')
        contents = {study.parent / name: content for name, content in self._contents(study).items()}
        existing = [str(each) for each in contents if os.path.lexists(each)]
        if existing and not force:
            raise InputError(f"This would replace {', '.join(existing)}. Choose another path, or give force=True.",
                             file=existing[0])
        for each, content in contents.items():
            each.parent.mkdir(parents=True, exist_ok=True)
            with open(each, "wb" if force else "xb") as file:
                file.write(content)
        return study

    def __repr__(self) -> str:
        return printable(self._contents(Path("study.toml"))["study.toml"].decode())

    def _contents(self, study: Path) -> dict[str, bytes]:
        """Each file, by its name in the study's folder."""
        files = list(self._tables)

        def located(value: Any) -> Any:
            if isinstance(value, dict):
                return {key: located(item) for key, item in value.items()}
            if isinstance(value, list):
                return [located(item) for item in value]
            if isinstance(value, _OwnFile):
                files.append((study.stem + value.ending, value.content))
                return study.stem + value.ending
            if isinstance(value, Path):
                # The folder can then be moved with the files in it.
                return str(value.relative_to(study.parent) if value.is_relative_to(study.parent) else value)
            return value

        text = _toml(located(self._keys))
        files.append((study.name, text.encode()))
        contents = {}
        for name, content in files:
            if name in contents:
                raise InputError(f"files has the name {name!r}, which the study already uses")
            contents[name] = content
        return contents


def _toml(keys: dict[str, Any]) -> str:
    # tomli-w would write short surveys as one array, to which users could not add a [[data]] block.
    blocks = ["[[data]]\n" + tomli_w.dumps({"data": block}).removeprefix("[data]\n") for block in keys.pop("data", [])]
    return "\n".join([tomli_w.dumps(keys), *blocks])


def _model(model: PathArg | None) -> _OwnFile | Path | None:
    if isinstance(model, str) and "\n" in model:
        return _OwnFile(".model", model.encode())
    return None if model is None else _absolute(model, "model")


def _block(block: Mapping[str, Any], name: str) -> dict[str, Any]:
    if not isinstance(block, Mapping):
        raise TypeError(f"{name} must be a dict, with its table under 'file', not {type(block).__name__}")
    table = block.get("file")
    if isinstance(table, (pd.DataFrame, pd.Series)):
        return {**block, "file": _OwnFile(f"-{name}.csv", csv_bytes(table, name))}
    return {**block, "file": None if table is None else _absolute(table, f"the file of {name}")}


def _model_table(name: str, table: pd.DataFrame | PathArg) -> tuple[str, bytes]:
    path = PurePath(name)
    if path.is_absolute() or ".." in path.parts or not path.parts:
        raise InputError(f"files has the name {name!r}, which is not inside the study's folder")
    is_frame = isinstance(table, (pd.DataFrame, pd.Series))
    return str(path), csv_bytes(table, name) if is_frame else _absolute(table, name).read_bytes()


def _absolute(path: object, name: str) -> Path:
    # A link to a file is kept, since a model's tables lie beside the name that is given.
    given = Path(path_text(path, name))
    return given.parent.resolve() / given.name


def _toml_value(value: Any, name: str) -> Any:
    """None leaves a key out, except among values, where it is more likely a mistake."""
    if isinstance(value, (Path, _OwnFile)):
        return value
    if isinstance(value, pd.DataFrame):
        raise TypeError(f"{name} cannot be a data frame; give a dict")
    # A series is a table of names if it has names, and otherwise a list.
    if isinstance(value, Mapping) or (isinstance(value, pd.Series) and value.index.inferred_type == "string"):
        is_settings = name in ("fit", "units") or re.fullmatch(r"data\[\d+]", name)
        table = {}
        for key, item in value.items():
            text = text_of(key, f"a key of {name}")
            if text in table:
                raise InputError(f"{name} has the key {text!r} twice")
            if item is not None or not is_settings:
                table[text] = _toml_value(item, f"{name}[{text!r}]")
        return table
    if is_list(value):
        return [_toml_value(item, f"{name}[{position}]") for position, item in enumerate(value)]
    return plain(value, name)
