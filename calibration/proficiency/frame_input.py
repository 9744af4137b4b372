"""A round's results from a pandas DataFrame with the canonical columns."""

import math
from collections.abc import Hashable, Mapping
from numbers import Real
from typing import TYPE_CHECKING, Any

from calibration.certificate import COVERAGE_FACTOR_BOUNDS
from calibration.errors import Fault, InputError
from calibration.proficiency.inputs import Result

if TYPE_CHECKING:
    from pandas import DataFrame

REQUIRED = ("participant", "anemometer", "slope", "offset")
OPTIONAL = ("U7", "U10", "U13", "k", "reference")
_ANSWERS: dict[object, bool] = {"yes": True, "no": False, True: True, False: False}


def results_of(frame: "DataFrame") -> list[Result]:
    """Return the result in each row of a frame.

    A column that is not known is refused, since it might say who contributes or what U means.

    Args:
        frame: `participant` and `anemometer`, as columns or in the index; `slope`; `offset` in m/s; and optionally
            `U7`, `U10` and `U13` in m/s, their coverage factor `k` (2 without the column), and `reference`.

    Raises:
        InputError: With a fault for each wrong row. Rows are counted from 1, whatever the index.
    """
    levels = [name for name in frame.index.names if name in REQUIRED and name not in frame.columns]
    frame = frame.reset_index(levels) if levels else frame
    _check_columns(list(frame.columns))
    results, faults = [], []
    rows = frame.astype(object).where(frame.notna(), None).to_dict("records")
    for number, row in enumerate(rows, 1):
        try:
            results.append(_result(row))
        except InputError as error:
            faults += [Fault(each.cause, row=number, column=each.column) for each in error.faults]
    if faults:
        raise InputError(faults)
    return results


def _check_columns(columns: list[str]) -> None:
    known = (*REQUIRED, *OPTIONAL)
    unknown = (
        f"The columns are {', '.join(known)}. Rename or drop this one. "
        "For other headings and shapes, use read_round(frame.to_csv(index=False))."
    )
    faults = [
        *(Fault("This column is needed.", column=name) for name in REQUIRED if name not in columns),
        *(Fault("This column is there twice.", column=name) for name in known if columns.count(name) > 1),
        *(Fault(unknown, column=str(name)) for name in columns if name not in known),
    ]
    if faults:
        raise InputError(faults)


def _result(row: Mapping[Hashable, Any]) -> Result:
    stated = {name: _number(row, name) for name in ("U7", "U10", "U13") if row.get(name) is not None}
    k = _number(row, "k") if stated and "k" in row else 2.0
    low, high = COVERAGE_FACTOR_BOUNDS
    if not low <= k <= high:
        raise InputError(Fault(f"The coverage factor {k:g} is outside {low:g} to {high:g}.", column="k"))
    expanded = {name: 2 * U / k for name, U in stated.items()}
    return Result(
        participant=_name(row, "participant"),
        anemometer=_name(row, "anemometer"),
        slope=_number(row, "slope"),
        offset=_number(row, "offset"),
        contributes=_contributes(row.get("reference", True)),
        U7=expanded.get("U7"),
        U10=expanded.get("U10"),
        U13=expanded.get("U13"),
    )


def _name(row: Mapping[Hashable, Any], column: str) -> str:
    if row[column] is None or not (name := str(row[column]).strip()):
        raise InputError(Fault("A name is needed here.", column=column))
    return name


def _number(row: Mapping[Hashable, Any], column: str) -> float:
    value = row[column]
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        found = "nothing" if value is None else repr(value)
        raise InputError(Fault(f"A number is needed here, and there is {found}.", column=column))
    return float(value)


def _contributes(value: object) -> bool:
    answer = value.strip().casefold() if isinstance(value, str) else value
    if not isinstance(answer, str | Real) or answer not in _ANSWERS:
        raise InputError(Fault("This must be yes or no, or True or False.", column="reference"))
    return _ANSWERS[answer]
