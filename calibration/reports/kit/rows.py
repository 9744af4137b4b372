"""Tables of text, the same on a terminal, a page and a PDF."""

from collections.abc import Iterable
from dataclasses import dataclass

from calibration import display
from calibration.procedure_requirements import Check
from calibration.reports.kit.wording import with_minus_sign


@dataclass(frozen=True)
class Rows:
    """A table of text.

    A column whose name starts with > is aligned right; one that starts with * takes the spare width.
    """

    columns: list[str]
    rows: list[list[str]]

    @property
    def headings(self) -> list[tuple[str, bool]]:
        """Return each heading, with whether it is aligned right."""
        return [(column.lstrip(">*").replace("\n", " "), column.startswith(">")) for column in self.columns]

    @property
    def cells(self) -> list[list[tuple[str, bool]]]:
        """Return each row's cells, with whether they are aligned right. Numbers get a true minus sign."""
        right = [right for _, right in self.headings]
        return [
            [(with_minus_sign(c) if r else c, r) for c, r in zip(row, right, strict=True)]
            for row in self.rows
        ]


def check_rows(checks: Iterable[Check], unchecked: str = "Not checked") -> Rows:
    """Return a row for each check. `unchecked` is the outcome of one that could not be made."""
    return Rows(
        ["*Check", "Found", "*Limit", "Clause", "Outcome"],
        [
            [
                c.title,
                c.found or display.MISSING,
                c.limit,
                c.citation,
                unchecked if c.status == "not_checked" else c.outcome,
            ]
            for c in checks
        ],
    )
