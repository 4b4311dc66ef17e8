"""Writes a data frame as the program reads it."""

from typing import Any

import pandas as pd

from ._values import is_missing, text_of


def csv_bytes(table: Any, name: str) -> bytes:
    """Takes a data frame or a series. A missing value is an empty cell."""
    frame = table.to_frame("value" if table.name is None else table.name) if isinstance(table, pd.Series) else table
    if frame.columns.nlevels > 1:
        raise ValueError(f"{name} has several levels of column names; give each column one name")
    columns = _index_columns(frame) + list(frame.items())
    header = [_cell(label, f"a column's name in {name}") for label, _ in columns]
    cells = [_cells(values, f"column {label!r} of {name}") for label, values in columns]
    return "".join(",".join(row) + "\n" for row in [header, *zip(*cells)]).encode()


def _index_columns(frame: pd.DataFrame) -> list[tuple[Any, Any]]:
    """The levels of the index that are more than row numbers."""
    columns = []
    for level, label in enumerate(frame.index.names):
        values = frame.index.get_level_values(level)
        if label is None and isinstance(values, (pd.DatetimeIndex, pd.PeriodIndex)):
            columns.append(("date", values))
        elif label is None:
            if not pd.api.types.is_integer_dtype(values) and len(values):
                columns.append(("", values))
        elif label not in frame.columns or list(frame[label]) != list(values):
            columns.append((label, values))
    return columns


def _cells(values: Any, name: str) -> list[str]:
    return [_cell(value, name) for value in values.array]


def _cell(value: object, name: str) -> str:
    if is_missing(value):
        return ""
    if isinstance(value, (pd.Period, pd.Interval)):
        value = str(value)
    text = text_of(value, name)
    # Quotes keep text from being taken for a comment or a separator.
    return '"' + text.replace('"', '""') + '"' if isinstance(value, str) else text
