"""Runs a Python simulator on one batch: CSV of seeds and parameters in, CSV of statistics out.

The program starts this file as a script for each batch. It must not import the package, since pandas is slow to load.
"""

import csv
import ctypes
import faulthandler
import inspect
import io
import linecache
import math
import os
import pickle
import random
import sys
import traceback
from collections.abc import Callable
from typing import Any, NoReturn

# The package looks for this, and refuses to start a fit from inside the import of a simulator.
isard_is_loading = False


class BadResult(Exception):
    """The function returned something other than statistics."""


def is_list(value: object) -> bool:
    if isinstance(value, (str, bytes, dict, set)):
        return False
    return hasattr(value, "__iter__") and getattr(value, "ndim", 1) != 0


def number_text(name: str, value: Any) -> str:
    pandas = sys.modules.get("pandas")
    if value is None or (pandas is not None and value is pandas.NA):
        return "NA"
    if not hasattr(value, "__float__") or isinstance(value, (str, complex)) or is_list(value):
        raise BadResult(f"The statistic {name!r} must be a number or a flat list of numbers, not {value!r:.80}.")
    return repr(float(value))


def statistics_of(result: Any) -> dict[str, str]:
    """A list called cases gives cases1, cases2 and so on, as it does in a study."""
    if not hasattr(result, "items"):
        raise BadResult(f"The simulator must return a dict of statistics, or NaN to fail a run, not {result!r:.80}.")
    cells = {}
    for key, value in result.items():
        items = [(f"{key}{n}", item) for n, item in enumerate(value, 1)] if is_list(value) else [(str(key), value)]
        for name, item in items:
            if name in cells:
                raise BadResult(f"The simulator returned the statistic {name!r} twice.")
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


def fail(error: BaseException, cells: bytes, advice: str) -> NoReturn:
    # The program shows only the end of this stream, so what C code has printed must come first.
    ctypes.CDLL(None).fflush(None)
    linecache.cache.update(pickle.loads(cells))
    if isinstance(error, BadResult):
        print(error, file=sys.stderr)
    else:
        frames = error.__traceback__
        traceback.print_exception(type(error), error, frames and frames.tb_next)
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
        sys.path[:], sys.argv[:], pickled, cells = pickle.load(file)

    import numpy.random

    isard_is_loading = True
    try:
        function = pickle.loads(pickled)
    except BaseException as error:
        fail(error, cells, "The simulator cannot be loaded in a new process. Put it in a module of its own.")
    isard_is_loading = False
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
            result = function(**arguments)
            if isinstance(result, float) and math.isnan(result):
                lines.append("NA\n")
                continue
            statistics = statistics_of(result)
            if names is None:
                names = statistics
            if statistics.keys() != names.keys():
                odd = ", ".join(sorted(statistics.keys() ^ names.keys())[:10])
                raise BadResult(f"Only some runs return {odd}. Return every statistic, with NaN to fail a run.")
        except BaseException as error:
            fail(error, cells, "In the run with " + ", ".join(f"{name}={text}" for name, text in given.items()))
        lines.append(",".join(statistics[name] for name in names) + "\n")
    if names is None:
        output.write("NA\n")
    else:
        csv.writer(output, lineterminator="\n", quoting=csv.QUOTE_ALL).writerow(names)
    output.writelines(lines)
    output.close()


if __name__ == "__main__":
    main(sys.argv[1])
