"""The program's tables as data frames."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

# Other numbers are always floats, so that a column's type does not depend on its values.
COUNTS = ("accepted", "cluster", "index", "run")


def frame_of(table: Mapping[str, Any]) -> pd.DataFrame:
    # Keyed by position, since an observable may have the name of another column.
    frame = pd.DataFrame({position: _series(column) for position, column in enumerate(table["columns"])})
    frame.columns = [column["name"] for column in table["columns"]]
    return frame


def _series(column: Mapping[str, Any]) -> "pd.Series[Any]":
    values = column["values"]
    if column["type"] == "date":
        return _dates(values)
    if column["type"] != "number":
        return pd.Series(values, dtype=None if column["type"] == "text" and values else object)
    numbers = np.array(values, dtype=object).astype(float)
    is_count = column["name"] in COUNTS and np.all((np.abs(numbers) < 2.0**53) & (numbers == np.floor(numbers)))
    return pd.Series(numbers.astype(np.int64) if is_count else numbers)


def _dates(texts: list[str | None]) -> "pd.Series[Any]":
    days = np.array([text or "NaT" for text in texts], dtype="datetime64[D]")
    if not np.any((days < np.datetime64("1677-09-22")) | (days > np.datetime64("2262-04-11"))):
        return pd.Series(days.astype("datetime64[ns]"))
    if int(pd.__version__.split(".")[0]) >= 2:
        return pd.Series(days.astype("datetime64[s]"))
    # pandas 1 has only nanoseconds, which do not reach so far. Python's dates end with the year 9999.
    return pd.Series([day if isinstance(day.item(), int) else day.item() for day in days], dtype=object)
