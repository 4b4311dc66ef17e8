"""Keeps users' text as text."""

import html
import re
from collections.abc import Iterable


def printable(text: str) -> str:
    """Writes out the control characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda found: f"\\x{ord(found[0]):02X}", text)


def paragraphs(texts: Iterable[str], label: str = "") -> str:
    start = f"<strong>{html.escape(label)}</strong> " if label else ""
    return "".join(f"<p>{start}{html.escape(text)}</p>" for text in texts)
