"""A result in words and rounded figures, the same on a terminal, a page and a PDF."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from calibration.display import fixed, significant
from calibration.reports.kit.rows import Rows

ROWS_SHOWN = 100


@dataclass(frozen=True)
class Description:
    """A result as labelled facts, and as tables by their titles."""

    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: dict[str, Rows] = field(default_factory=dict)


def titled_table(title: str, columns: list[str], rows: Iterable[list[str]]) -> dict[str, Rows]:
    """Return a table by its title, or nothing if it has no rows. A long one keeps only its last rows."""
    rows = list(rows)
    if len(rows) > ROWS_SHOWN:
        title, rows = f"{title}: the last {ROWS_SHOWN} of {len(rows)}", rows[-ROWS_SHOWN:]
    return {title: Rows(columns, rows)} if rows else {}


def with_sign(value: float | None, decimals: int = 3) -> str:
    """Return a value with its plus or minus sign."""
    return fixed(value, decimals, signed=True)


def heading_with_unit(heading: str, unit: str) -> str:
    """Return the heading of a column of numbers, with the unit if there is one."""
    return f">{heading}, {unit}" if unit else f">{heading}"


def with_unit(value: float | None, unit: str, digits: int = 3) -> str:
    """Return a value to its significant digits, with the unit if there is one."""
    return f"{significant(value, digits)} {unit}".strip()
