"""Runs a Python simulator on one batch: CSV of seeds and parameters in, CSV of statistics out.

The program starts this file as a script for each batch. It must not import the package, since pandas is slow to load.
"""

import contextlib
import csv
import ctypes
import datetime
import enum
import faulthandler
import hashlib
import inspect
import io
import itertools
import linecache
import math
import numbers
import os
import pickle
import random
import sys
import traceback
from collections.abc import Callable, Mapping
from types import ModuleType
from typing import Any, NoReturn

# The package looks for this, and refuses to start a fit from inside the import of a simulator.
isard_is_loading = False

# A file beside the pickle. Standard error would not do, since the program shows only its start, as a note.
WARNING_FILE = "simulator-warning.txt"

PLAIN = (numbers.Number, str, bytes, range, enum.Enum, datetime.date, datetime.timedelta)
MOST_PARTS = 20_000


class BadSimulator(Exception):
    """The function does not take the parameters, or returned something other than statistics."""


def is_list(value: object) -> bool:
    if isinstance(value, (str, bytes, Mapping, set, frozenset)):
        return False
    # A loop over a data frame would give the names of its columns.
    return hasattr(value, "__iter__") and getattr(value, "ndim", 1) == 1


def number_text(name: str, value: Any) -> str:
    pandas = sys.modules.get("pandas")
    if value is None or (pandas is not None and value is pandas.NA):
        return "NA"
    is_complex = isinstance(value, numbers.Complex) and not isinstance(value, numbers.Real)
    if not hasattr(value, "__float__") or isinstance(value, str) or is_complex or getattr(value, "ndim", 0) != 0:
        raise BadSimulator(f"The statistic {name!r} must be a number or a flat list of numbers, not {value!r:.80}.")
    return repr(float(value))


def statistics_of(result: Any) -> dict[str, str]:
    """A list called cases gives cases1, cases2 and so on, as it does in a study."""
    if not hasattr(result, "items"):
        raise BadSimulator(f"The simulator must return a dict of statistics, or NaN to fail a run, not {result!r:.80}.")
    cells = {}
    for key, value in result.items():
        items = [(f"{key}{n}", item) for n, item in enumerate(value, 1)] if is_list(value) else [(str(key), value)]
        for name, item in items:
            if name in cells:
                raise BadSimulator(f"The simulator returned the statistic {name!r} twice.")
            cells[name] = number_text(name, item)
    return cells


def parameter(text: str) -> float:
    """A draw from an integer prior must work in range()."""
    return int(text) if text.lstrip("-").isdigit() else float(text)


def argument_names(function: Callable[..., Any]) -> set[str]:
    try:
        return set(inspect.signature(function).parameters)
    except ValueError:
        return set()  # Compiled functions may have no signature.


def call(function: Callable[..., Any], arguments: dict[str, Any]) -> Any:
    try:
        return function(**arguments)
    except TypeError as error:
        if error.__traceback__ is None or error.__traceback__.tb_next is not None:
            raise  # It came from inside the function.
        raise BadSimulator(f"{error}\nThe simulator gets its arguments by name: {', '.join(arguments)}. "
                           "To have the parameters as one dict, write def simulator(rng, **params).") from None


def digest_of(whole: object, package: str) -> bytes:
    """The same in every process for the same data. Of objects other than data and `package`'s own it has the type."""
    parts = itertools.count()

    def content(value: Any) -> object:
        if next(parts) > MOST_PARTS:
            raise OverflowError("too large to compare")
        if value is None or isinstance(value, PLAIN):
            return value
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        if isinstance(value, (list, tuple)):
            return [content(item) for item in value]
        if isinstance(value, (dict, set, frozenset)):
            return sorted(repr(content(item)) for item in (value.items() if isinstance(value, dict) else value))
        if package_of(type(value)) in ("numpy", "pandas") and hasattr(value, "__array__"):
            array = value.__array__()
            if array.dtype.hasobject:
                return content(array.tolist())
            return array.shape, hashlib.sha256(array.tobytes()).digest()
        if package_of(value if isinstance(value, type) else type(value)) in (package, "types"):
            return content(public(value))
        return type(value).__name__

    return hashlib.sha256(repr(content(whole)).encode()).digest()


def package_of(kind: type) -> str:
    return kind.__module__.split(".")[0]


def public(holder: object) -> dict[str, Any]:
    return {name: value for name, value in dict(getattr(holder, "__dict__", {})).items() if not name.startswith("_")}


def settings_of(module: ModuleType) -> dict[str, bytes]:
    """A digest of each of a module's public values."""
    digests = {}
    for name, value in public(module).items():
        # An object that is too large, or that holds itself, is no reason to stop a fit.
        with contextlib.suppress(Exception):
            digests[name] = digest_of(value, module.__name__.split(".")[0])
    return digests


def changed_settings(unchecked: dict[str, dict[str, bytes]]) -> list[str]:
    """The values that differ from the caller's, in the user's modules that were imported here and not copied."""
    changed = []
    for module in sorted(unchecked.keys() & sys.modules.keys()):
        theirs, ours = unchecked.pop(module), settings_of(sys.modules[module])
        changed += [f"{module}.{name}" for name, digest in theirs.items() if ours.get(name, digest) != digest]
    return changed


def warn_of(changed: list[str], folder: str) -> None:
    draft = os.path.join(folder, f"warning-{os.urandom(8).hex()}")
    with open(draft, "w", encoding="utf-8") as file:
        file.write(f"The simulator does not see your values of {', '.join(changed[:10])}, since it imports their "
                   "modules anew. If they are settings that it uses, this fit is wrong. Give them to the function as "
                   "arguments, with functools.partial.")
    os.replace(draft, os.path.join(folder, WARNING_FILE))


def fail(error: BaseException, cells: bytes, advice: str) -> NoReturn:
    # The program shows only the end of this stream, so what C code has printed must come first.
    ctypes.CDLL(None).fflush(None)
    linecache.cache.update(pickle.loads(cells))
    if isinstance(error, BadSimulator):
        print(error, file=sys.stderr)
    else:
        frames = error.__traceback__
        while frames is not None and frames.tb_frame.f_globals is globals():
            frames = frames.tb_next
        traceback.print_exception(type(error), error, frames)
    sys.exit(advice)


def main(path: str) -> None:
    global isard_is_loading
    # The CSV gets a descriptor of its own, and all that Python, C or a child prints goes to standard error.
    output = open(os.dup(1), "w", encoding="utf-8", newline="")
    os.dup2(2, 1)
    sys.stdout = sys.stderr
    faulthandler.enable()
    header, *rows = csv.reader(io.StringIO(sys.stdin.buffer.read().decode(), newline=""))
    with open(path, "rb") as file:
        sys.path[:], sys.argv[:], pickled, cells, settings = pickle.load(file)

    import numpy.random

    isard_is_loading = True
    try:
        function = pickle.loads(pickled)
    except BaseException as error:
        fail(error, cells, "The simulator cannot be loaded in a new process. Put it in a module of its own.")
    isard_is_loading = False
    changed = changed_settings(settings)
    wanted = argument_names(function)

    lines = []
    names: dict[str, str] | None = None
    for row in rows:
        given = dict(zip(header, row))
        arguments: dict[str, Any] = {name: parameter(text) for name, text in given.items()}
        seed = arguments["seed"] if "seed" in wanted else arguments.pop("seed")
        if "rng" in wanted and "rng" not in arguments:
            arguments["rng"] = numpy.random.default_rng(seed)
        random.seed(seed)
        numpy.random.seed(seed)
        try:
            result = call(function, arguments)
            if isinstance(result, (float, numpy.floating)) and math.isnan(result):
                lines.append("NA\n")
                continue
            statistics = statistics_of(result)
            if names is None:
                names = statistics
            if statistics.keys() != names.keys():
                odd = ", ".join(sorted(statistics.keys() ^ names.keys())[:10])
                raise BadSimulator(f"Only some runs return {odd}. Return every statistic, with NaN to fail a run.")
        except BaseException as error:
            fail(error, cells, "In the run with " + ", ".join(f"{name}={text}" for name, text in given.items()))
        lines.append(",".join(statistics[name] for name in names) + "\n")
    changed += changed_settings(settings)  # The function may have imported more.
    if changed:
        warn_of(changed, os.path.dirname(path))
    if names is None:
        output.write("NA\n")
    else:
        csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(names)
    output.writelines(lines)
    output.close()


if __name__ == "__main__":
    main(sys.argv[1])
