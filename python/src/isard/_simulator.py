"""Makes the command for --simulator."""

import contextlib
import ctypes
import functools
import io
import linecache
import os
import pickle
import pkgutil
import sys
import threading
from collections.abc import Callable, Sequence
from pathlib import Path
from types import ModuleType
from typing import Any, Union

import cloudpickle

from ._errors import InputError
from ._values import PathArg, is_list, path_text, words_of
from ._worker import settings_of

Simulator = Union[PathArg, Sequence[Union[PathArg, float]], Callable[..., Any]]

WORKER = Path(__file__).resolve().with_name("_worker.py")
# The generators behind random.gauss, numpy.random.normal and scipy.stats. The worker seeds its own, and not a copy.
SHARED_GENERATORS = ("random:_inst", "numpy.random.mtrand:_rand")

# cloudpickle has one list, for all threads, of the modules to copy.
_registry_lock = threading.Lock()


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
    cells = {name: (entry[0], None, *entry[2:]) for name, entry in sources.items()
             if len(entry) == 4 and not os.path.exists(entry[3])}
    own = {name: module for name, module in sys.modules.copy().items() if _is_users(name, module)}
    # The worker has another __main__, and never imports the caller's.
    settings = {name: settings_of(module) for name, module in own.items() if name != "__main__"}
    with open(path, "wb") as file:
        pickle.dump((sys.path, sys.argv, _pickled(function, own), pickle.dumps(cells), settings), file)
    return path


def _pickled(function: Callable[..., Any], own: dict[str, ModuleType]) -> bytes:
    """Copies the user's own modules. Imported anew, they could have other code or values, or start the fit again."""
    inner = function
    while isinstance(inner, functools.partial):
        inner = inner.func
    home = [module for name, module in own.items() if name == getattr(inner, "__module__", None)]
    loose = [module for name, module in own.items() if "." not in name and "__path__" not in vars(module)]
    # A module with something like a C library cannot be copied, so the worker must import it.
    for modules in (home + loose, home):
        with contextlib.suppress(Exception):
            return _dumps(function, modules)
    try:
        return _dumps(function, [])
    except Exception as error:
        raise InputError(f"The simulator cannot be sent to other processes: {error}. Open files, connections and "
                         "libraries inside the function, or put it in a module of its own.") from error


def _is_users(name: str, module: object) -> bool:
    if type(module) is not ModuleType or module.__name__ != name or name.split(".")[0] in sys.stdlib_module_names:
        return False
    file = Path(vars(module).get("__file__") or "")
    return file.suffix == ".py" and not {"site-packages", "dist-packages"} & set(file.parts)


def _dumps(function: Callable[..., Any], copied: list[ModuleType]) -> bytes:
    generators = {id(pkgutil.resolve_name(name)): name for name in SHARED_GENERATORS}

    class Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
        def reducer_override(self, value: object) -> object:
            # It would pickle without complaint, as an address that means nothing in another process.
            if isinstance(value, ctypes.CDLL):
                raise TypeError("it uses a library that ctypes has loaded")
            if id(value) in generators:
                return pkgutil.resolve_name, (generators[id(value)],)
            return super().reducer_override(value)

    buffer = io.BytesIO()
    with _registry_lock, contextlib.ExitStack() as registered:
        for module in copied:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                registered.callback(cloudpickle.unregister_pickle_by_value, module)
        Pickler(buffer).dump(function)
    return buffer.getvalue()
