"""A results file, as it was at one moment."""

import os
from collections.abc import Sequence
from pathlib import Path

from ._errors import IsardError


class FitFile:
    """It serves as a path only while the file is the same, so all that one object gives comes from one fit."""

    def __init__(self, path: Path) -> None:
        self.path = path.resolve()
        self.notes: Sequence[str] = []
        self._stamp = self._current_stamp()

    def __fspath__(self) -> str:
        if self._current_stamp() != self._stamp:
            hint = "Open it again with isard.read_fit(), and give each fit an output of its own."
            raise IsardError(f"{self.path} was changed or removed after this fit was made or read. {hint}",
                             file=str(self.path), hint=hint)
        return str(self.path)

    def _current_stamp(self) -> list[tuple[int, int, int] | None]:
        # The program reads an unfinished fit from its journal.
        return [_stamp(str(self.path)), _stamp(f"{self.path}.journal")]


def _stamp(path: str) -> tuple[int, int, int] | None:
    try:
        status = os.stat(path)
    except OSError:
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
