"""What a command gives."""

import html
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from ._figures import Figures
from ._tables import frame_of
from ._text import paragraphs, printable


class Result(pd.DataFrame):  # type: ignore[misc]
    """A command's first table, as a data frame. Frames computed from it are ordinary ones.

    `tables` has all the tables by name, `conclusions` the findings in sentences, `warnings` the warnings' texts, and
    `figures` the figures by name, if they were asked for.
    """

    _metadata = ["tables", "conclusions", "warnings", "figures", "_titles"]

    tables: dict[str, pd.DataFrame]
    conclusions: list[str]
    warnings: list[str]
    figures: Figures
    _titles: dict[str, str]

    def _shown(self) -> list[tuple[str, pd.DataFrame]]:
        # Users may have changed the first table, and must see it as it is now.
        frames = dict(zip(self.tables, [pd.DataFrame(self), *list(self.tables.values())[1:]]))
        return [(title if len(self._titles) > 1 else "", frames[name]) for name, title in self._titles.items()]

    def _footer(self) -> list[str]:
        hidden = [repr(name) for name in self.tables if name not in self._titles]
        return self.conclusions + ([f"Also in .tables: {', '.join(hidden)}"] if hidden else [])

    def __repr__(self) -> str:
        if "_titles" not in self.__dict__:  # A few methods of pandas make a bare object of the same class.
            return repr(pd.DataFrame(self))
        tables = [_text_table(title, frame) for title, frame in self._shown()]
        return printable("\n\n".join(tables + self._footer()))

    def _repr_html_(self) -> str:
        if "_titles" not in self.__dict__:
            return _html_table("", self)
        tables = [_html_table(title, frame) for title, frame in self._shown()]
        return "".join(tables) + paragraphs(self._footer()) + self.figures._repr_html_()


def _text_table(title: str, frame: pd.DataFrame) -> str:
    # pandas would leave out the middle columns, which hold the estimates.
    with pd.option_context("display.max_columns", 30, "display.max_colwidth", 120, "display.float_format", _digits):
        return f"{title}\n{frame!r}" if title else repr(frame)


def _html_table(title: str, frame: pd.DataFrame) -> str:
    heading = f"<p><strong>{html.escape(title)}</strong></p>" if title else ""
    most = pd.get_option("display.max_rows")
    rows = pd.get_option("display.min_rows") or most if most and len(frame) > most else None
    table = frame.to_html(max_rows=rows, max_cols=30, show_dimensions="truncate", na_rep="", float_format=_digits,
                          border=0)
    return f"{heading}{table}"


def _digits(number: float) -> str:
    """pandas's six decimals would leave little of a small rate."""
    return f"{number:.6g}"


def result_of(document: Mapping[str, Any], warnings: Sequence[str], figures: Figures) -> Result:
    tables = document.get("tables", [])
    frames = {table["name"]: frame_of(table) for table in tables}
    result = Result(next(iter(frames.values()), None), copy=False)
    titles = {table["name"]: table.get("title") or table["name"]
              for table in tables if table is tables[0] or not table.get("detail")}
    # Plain assignment would write into a column of that name.
    result.__dict__.update(tables=frames, conclusions=list(document.get("conclusions", [])), warnings=list(warnings),
                           figures=figures, _titles=titles)
    return result
