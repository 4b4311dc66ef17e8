"""Makes the command for --simulator."""

import ctypes
import functools
import inspect
import io
import linecache
import os
import pickle
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, Union

import cloudpickle

from ._errors import InputError
from ._values import PathArg, is_list, path_text, words_of

Simulator = Union[PathArg, Sequence[Union[PathArg, float]], Callable[..., Any]]

WORKER = Path(__file__).resolve().with_name("_worker.py")


def simulator_command(simulator: Any, scratch: Path) -> str:
    if isinstance(simulator, str):
        return simulator
    if isinstance(simulator, os.PathLike):
        words = [str(Path(path_text(simulator, "simulator")).absolute())]
    elif callable(simulator):
        words = [sys.executable, str(WORKER), str(_store(simulator, scratch / "simulator.pickle"))]
    elif is_list(simulator):
        words = words_of(simulator, "simulator")
    else:
        raise TypeError(f"simulator must be a function, a command or a list of words, not {type(simulator).__name__}")
    return " ".join("'" + word.replace("'", "'\\''") + "'" for word in words)


def _store(function: Callable[..., Any], path: Path) -> Path:
    if getattr(sys.modules.get("__main__"), "isard_is_loading", False):
        raise InputError("The simulator's module starts a fit when it is imported, so each worker would start another. "
                         'Put the fit under: if __name__ == "__main__":')
    # A notebook's cells are in no file, and a traceback should still show their lines.
    sources: dict[str, Any] = linecache.cache.copy()
    cells = {name: entry for name, entry in sources.items() if len(entry) == 4 and entry[1] is None}
    with open(path, "wb") as file:
        pickle.dump((sys.path, sys.argv, _pickled(function), pickle.dumps(cells)), file)
    return path


def _pickled(function: Callable[..., Any]) -> bytes:
    """Copies a function from the user's own module, whose file may have changed, or may do work when imported."""
    module = _own_module(function)
    if module is not None and module.__name__ not in cloudpickle.list_registry_pickle_by_value():
        cloudpickle.register_pickle_by_value(module)
        try:
            return _dumps(function)
        except Exception:
            pass  # It uses something like a loaded C library, so the worker must import it.
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return _dumps(function)
    except Exception as error:
        raise InputError(f"The simulator cannot be sent to other processes: {error}. Open files, connections and "
                         "libraries inside the function, or put it in a module of its own.") from error


def _dumps(function: Callable[..., Any]) -> bytes:
    class Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> object:
            # It would pickle without complaint, as an address that means nothing in another process.
            if isinstance(value, ctypes.CDLL):
                raise TypeError("it uses a library that ctypes has loaded")
            return super().reducer_override(value)

    buffer = io.BytesIO()
    Pickler(buffer).dump(function)
    return buffer.getvalue()


def _own_module(function: Callable[..., Any]) -> ModuleType | None:
    while isinstance(function, functools.partial):
        function = function.func
    module = inspect.getmodule(function)
    file = getattr(module, "__file__", None)
    is_installed = file is None or {"site-packages", "dist-packages"} & set(Path(file).parts)
    return None if is_installed or module is not sys.modules.get(getattr(module, "__name__", "")) else module
