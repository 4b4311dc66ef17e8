"""Single values of Python, NumPy and pandas, as the program reads them."""

import datetime
import decimal
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any, Union

import numpy as np
import pandas as pd

PathArg = Union[str, os.PathLike[str]]
Scalar = Union[bool, int, float, str, datetime.date]


def is_missing(value: object) -> bool:
    return bool(pd.api.types.is_scalar(value) and pd.isna(value))


def is_list(value: object) -> bool:
    if isinstance(value, (str, bytes, Mapping)):
        return False
    return isinstance(value, Iterable) and getattr(value, "ndim", 1) != 0


def plain(value: Any, name: str) -> Scalar:
    """The built-in value. `name` says in an error where it came from."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if is_missing(value):
        raise ValueError(f"{name} has a missing value")
    if isinstance(value, (bool, np.bool_)):
        return bool(value)
    if isinstance(value, str):
        return str.__str__(value)
    if isinstance(value, np.datetime64):
        value = value.astype("datetime64[us]").item()
        if not isinstance(value, datetime.datetime):
            raise ValueError(f"{name} has a date outside the years 1 to 9999")
    if isinstance(value, datetime.datetime):
        # The day is that of the value's own time zone.
        moment = datetime.datetime.combine(value.date(), value.time())
        return moment.date() if moment.time() == datetime.time() else moment
    if isinstance(value, datetime.date):
        return value
    # NumPy counts a time span as an integer, which would lose its unit.
    if isinstance(value, (np.timedelta64, datetime.timedelta)):
        raise TypeError(f"{name} has a time span; give a number in the model's unit of time")
    if isinstance(value, numbers.Integral):
        return int(value)
    if isinstance(value, np.floating):
        # As it prints: 0.1 in single precision is not to become 0.10000000149.
        return float(np.format_float_scientific(value))
    if isinstance(value, (numbers.Real, decimal.Decimal)):
        return float(value)
    raise TypeError(f"{name} takes numbers, dates or text, not {type(value).__name__}")


def text_of(value: object, name: str) -> str:
    """Every digit of a number. A whole one has no point, since the year 2011.0 is not read as 2011 is."""
    scalar = plain(value, name)
    if isinstance(scalar, bool):
        return "true" if scalar else "false"
    if isinstance(scalar, float) and scalar.is_integer() and abs(scalar) < 1e16:
        return str(int(scalar))
    return str(scalar)


def words_of(items: Iterable[object], name: str) -> list[str]:
    return [os.fsdecode(item) if isinstance(item, os.PathLike) else text_of(item, name) for item in items]


def path_text(path: object, name: str) -> str:
    if not isinstance(path, (str, os.PathLike)):
        raise TypeError(f"{name} must be a path, not {type(path).__name__}")
    text = os.path.expanduser(os.fsdecode(path))
    if not text:
        raise ValueError(f"{name} is empty")
    return text
