"""Which coverage factor an uncertainty is stated at."""

import re

from calibration.certificate import COVERAGE_FACTOR_BOUNDS
from calibration.errors import InputError
from calibration.formats.tables.cells import Value
from calibration.formats.tables.reader import Row, Table
from calibration.formats.vocabulary import expanded, optional_number
from calibration.input_findings import Finding

_SMALL_U = re.compile(r"(?<!\w)u(?:_?c)?(?!\w)")
"""By convention, it is a standard uncertainty."""


class Coverage:
    """The file's own factor holds; then the one that the user gave; then one in its text; then k = 2.

    The last two are reported.
    """

    def __init__(self, given: float | None = None) -> None:
        low, high = COVERAGE_FACTOR_BOUNDS
        if given is not None and not low <= given <= high:
            raise InputError(f"The coverage factor must be from {low:g} to {high:g}, not {given:g}.")
        self.given = given
        self.in_text: dict[float, str] = {}
        """The factors that the text around the table states, each with its line."""
        self._unstated = self._looks_standard = False
        self._overruled_by: float | None = None

    def factor(self, stated: float | None) -> float:
        if stated is None:
            self._unstated = True
            return self.given or (next(iter(self.in_text)) if len(self.in_text) == 1 else 2.0)
        if self.given not in (None, stated):
            self._overruled_by = stated
        return stated

    def read(self, table: Table, row: Row, name: str, *, of: float) -> float | None:
        """The row's uncertainty in column `name`, at k = 2."""
        value = row.get(name)
        if value is None:
            return None
        stated = stated_factor(table, row, value)
        self._looks_standard |= stated is None and bool(_SMALL_U.search(value.heading.text))
        factor = self.factor(stated)
        return expanded(value, of=of, coverage_factor=factor)

    def findings(self) -> list[Finding]:
        findings = []
        if self._unstated:
            findings += self._for_unstated()
        if self._overruled_by:
            message = f"The file states k = {self._overruled_by:g}, which was used, not the k = {self.given:g} given."
            findings.append(Finding("coverage_factor_conflict", message))
        return findings

    def _for_unstated(self) -> list[Finding]:
        stated = " and ".join(f"k = {factor:g}" for factor in self.in_text)
        if self.given:
            if not self.in_text or self.given in self.in_text:
                return []
            message = f"The k = {self.given:g} that you gave was used, though the certificate's text states {stated}."
            return [Finding("coverage_factor_conflict", message)]
        if len(self.in_text) == 1:
            ((factor, line),) = self.in_text.items()
            message = f"The uncertainties were taken to be at {stated}, as the text says: “{line}”."
            return [
                Finding(
                    "coverage_factor_from_text",
                    message,
                    "note" if factor == 2 and not self._looks_standard else "warning",
                )
            ]
        cause = (
            f"The text states {stated}, and the table neither"
            if self.in_text
            else "No coverage factor is stated for the uncertainties"
        )
        message = (
            f"{cause}, so k = 2 was assumed. If they are standard uncertainties, give the coverage factor 1."
        )
        return [Finding("coverage_factor", message)]


def uneven_statements(table: Table) -> list[Finding]:
    """A coverage factor or percent sign that was perhaps meant for its neighbours too."""
    findings = []
    headings = {name: row[name].heading for row in table.rows for name in ("U7", "U10", "U13") if name in row}
    if len({(heading.coverage_factor or 2, heading.unit == "%") for heading in headings.values()}) > 1:
        message = "U7, U10 and U13 differ in unit or coverage factor. One that states none was read in m/s at k = 2."
        findings.append(Finding("coverage_factor", message))
    with_uncertainty = [
        row for row in table.rows if any(value.heading.column.uncertainty for value in row.values())
    ]
    bare = [str(next(iter(row.values())).row) for row in with_uncertainty if "k" not in row]
    if 0 < len(bare) < len(with_uncertainty) and "k" not in table.labelled:
        findings.append(
            Finding(
                "coverage_factor",
                f"The column k is empty in row {', '.join(bare[:10])}. There k = 2 was assumed.",
            )
        )
    return findings


def stated_factor(table: Table, row: Row, value: Value) -> float | None:
    """Return the coverage factor that the table states for an uncertainty, or None."""
    in_heading = value.heading.coverage_factor
    elsewhere = optional_number(row, "k") or optional_number(table.labelled, "k")
    low, high = COVERAGE_FACTOR_BOUNDS
    if in_heading is not None and not low <= in_heading <= high:
        table.refuse(value, f"The heading's coverage factor must be from {low:g} to {high:g}.")
        return 2.0
    if in_heading and elsewhere and in_heading != elsewhere:
        table.refuse(value, f"The heading says k = {in_heading:g}, but the file also says k = {elsewhere:g}.")
    return in_heading or elsewhere
