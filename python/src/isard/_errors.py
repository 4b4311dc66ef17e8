"""The package's exceptions and warnings."""

from typing import Any


class IsardError(Exception):
    """The program failed, or cannot be run. `file`, `line` and `hint` are None where they are not known."""

    def __init__(self, text: str, *, file: str | None = None, line: int | None = None, hint: str | None = None) -> None:
        super().__init__(text)
        self.file = file
        self.line = line
        self.hint = hint


class InputError(IsardError, ValueError):
    """A file or an argument is at fault."""


class IsardWarning(UserWarning):
    """A warning of the program. If a filter makes it an error, `result` holds what the call would have returned."""

    result: Any = None
