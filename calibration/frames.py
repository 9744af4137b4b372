"""Results as pandas DataFrames. pandas is slow to import, so it loads when the first frame is asked for."""

import sys
from collections.abc import Iterable, Sequence
from dataclasses import fields
from typing import TYPE_CHECKING, Any

from calibration.errors import InputError

if TYPE_CHECKING:
    from pandas import DataFrame
    from typing_extensions import TypeIs


def is_frame(value: object) -> "TypeIs[DataFrame]":
    """Tell whether a value is a DataFrame. It can be one only if the caller has imported pandas."""
    pandas = sys.modules.get("pandas")
    return pandas is not None and isinstance(value, pandas.DataFrame)


def frame_of(kind: type, records: Iterable[Any], *, without: Sequence[str] = ()) -> "DataFrame":
    """Return a row for each record, and a column for each field of its dataclass.

    A figure that is None becomes NaN, so that a column of figures is numeric even where all are missing.

    Args:
        kind: The records' dataclass, which names the columns also when there is no record.
        records: Instances of that class.
        without: The fields to leave out.
    """
    import pandas as pd

    columns = [each for each in fields(kind) if each.name not in without]
    rows = [[getattr(record, each.name) for each in columns] for record in records]
    frame = pd.DataFrame(rows, columns=[each.name for each in columns])
    return frame.astype({each.name: float for each in columns if each.type in (float, float | None)})


def unknown_table(name: str, names: Iterable[str]) -> InputError:
    """Return the error for a `to_frame` call that asks for a table which the result does not have."""
    return InputError(f"There is no table “{name}”. The tables are: {', '.join(names)}.")
