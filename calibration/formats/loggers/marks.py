"""A logger's own marks of bad records, in columns such as `Status`, `Valid` or `A flag`."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from calibration.errors import InputError
from calibration.field.records import Array
from calibration.formats.loggers.headings import LoggerColumn
from calibration.formats.tables.row_marks import MarkColumn, mark_column
from calibration.input_findings import Finding


@dataclass
class _Marking:
    mark: MarkColumn
    place: int
    concerns: list[int]
    """Places among the columns in use."""
    kinds: dict[str, int] = field(default_factory=dict)
    """A number for each distinct cell."""
    blocks: list[np.ndarray] = field(default_factory=list)


class Marks:
    """The columns of one file that mark a whole record, or the value of a column in use."""

    def __init__(self, columns: Sequence[LoggerColumn], used: Sequence[LoggerColumn]) -> None:
        self._markings = []
        for column in columns:
            mark = mark_column(column.heading) if column not in used else None
            if mark and (concerns := [n for n, each in enumerate(used) if mark.is_about([each.heading])]):
                self._markings.append(_Marking(mark, column.place, concerns))

    def __bool__(self) -> bool:
        return bool(self._markings)

    def add(self, cells_at: Callable[[int], list[str]]) -> None:
        """Take in a block of records, from a function that gives the cells of a column."""
        for each in self._markings:
            kinds = each.kinds
            each.blocks.append(
                np.array([kinds.setdefault(c, len(kinds)) for c in cells_at(each.place)], np.int32)
            )

    def apply(self, values: Array, *, insist: bool) -> list[Finding]:
        """Make the marked values missing. `values` has a row for each column in use.

        Marks whose meaning is not known are refused; without `insist`, they only get a warning.
        """
        findings = []
        for each in self._markings:
            codes = np.concatenate(each.blocks)
            counts = Counter(dict(zip(each.kinds, np.bincount(codes).tolist(), strict=True)))
            try:
                bad = each.mark.bad_cells(counts)
            except InputError as error:
                if insist:
                    raise
                findings.append(Finding("marked_rows", f"{error} It was not used, since screening is off."))
                continue
            if bad:
                marked = np.isin(codes, [each.kinds[cell] for cell in bad])
                values[np.ix_(np.array(each.concerns), np.flatnonzero(marked))] = np.nan
                cells = ", ".join(f"“{cell[:20]}”" for cell in sorted(bad)[:5])
                whose = f"The values of “{each.mark.subject}”" if each.mark.subject else "All values"
                message = (
                    f"“{each.mark.heading}” marks {marked.sum()} of {len(marked)} records as bad, with {cells}. "
                    f"{whose} in them count as missing."
                )
                findings.append(Finding("marked_rows", message))
        return findings
