"""Shows progress in a notebook, a terminal or a log."""

import html
import shutil
import sys
import time
from typing import Any

SECONDS_BETWEEN_LOG_LINES = 30


class Progress:
    def __init__(self) -> None:
        self._display: Any = None
        self._width = 0
        self._logged = time.monotonic()

    def show(self, done: float, total: float, text: str) -> None:
        ipython = sys.modules.get("IPython")
        if done == total:
            self.clear()
        elif ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
            bar = f'<progress value="{done:g}" max="{total:g}"></progress> {html.escape(text)}'
            content = {"text/plain": text, "text/html": bar}
            if self._display is None:
                self._display = ipython.display.display(content, raw=True, display_id=True)
            else:
                self._display.update(content, raw=True)
        elif sys.stderr is not None and sys.stderr.isatty():
            # A line that wraps cannot be written over.
            line = text[:shutil.get_terminal_size().columns - 1]
            print("\r" + line.ljust(self._width), end="", file=sys.stderr, flush=True)
            self._width = len(line)
        elif time.monotonic() - self._logged >= SECONDS_BETWEEN_LOG_LINES:
            print(text, file=sys.stderr, flush=True)
            self._logged = time.monotonic()

    def clear(self) -> None:
        if self._display is not None:
            self._display.update({"text/plain": "", "text/html": ""}, raw=True)
        if self._width:
            print("\r" + " " * self._width + "\r", end="", file=sys.stderr, flush=True)
            self._width = 0
