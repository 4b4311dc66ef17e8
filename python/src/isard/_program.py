"""Finds the program, and checks its version."""

import functools
import os
import re
import shutil
import subprocess

from ._errors import IsardError

OLDEST = (0, 2, 0)
HOW_TO_INSTALL = (
    "In isard's source, run 'scripts/setup build && scripts/build && sudo cmake --install build'; docs/install.md "
    "has more. Then put the program on the PATH, or set the environment variable ISARD to its path."
)


def find_program() -> str:
    named = os.environ.get("ISARD")
    path = shutil.which(os.path.expanduser(named) if named else "isard")
    if path is None:
        problem = f"ISARD is {named!r}, which is not a program" if named else "The program isard is not on the PATH"
        raise IsardError(f"{problem}. {HOW_TO_INSTALL}", hint=HOW_TO_INSTALL)
    path = os.path.join(os.getcwd(), path)
    _check_version(path)
    return path


@functools.cache
def _check_version(path: str) -> None:
    try:
        done = subprocess.run([path, "--version"], stdin=subprocess.DEVNULL, capture_output=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise IsardError(f"{path} cannot be run: {error}. {HOW_TO_INSTALL}", hint=HOW_TO_INSTALL) from None
    found = re.search(rb"^isard (\d+)\.(\d+)\.(\d+)", done.stdout, re.MULTILINE)
    if found is None:
        said = (done.stderr or done.stdout).decode(errors="replace").strip()[:500]
        raise IsardError(f"{path} gave no version of isard. It said: {said!r}. {HOW_TO_INSTALL}", hint=HOW_TO_INSTALL)
    version = tuple(map(int, found.groups()))
    if version < OLDEST:
        has, needs = (".".join(map(str, numbers)) for numbers in (version, OLDEST))
        raise IsardError(f"{path} is isard {has}, and this package needs {needs} or later. {HOW_TO_INSTALL}",
                         hint=HOW_TO_INSTALL)
