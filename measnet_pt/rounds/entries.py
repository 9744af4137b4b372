"""From what a laboratory enters to a certificate with its findings. Nothing here writes."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from django.core.exceptions import ValidationError

from calibration.certificate import Certificate
from calibration.certificate_checks import check_certificate
from calibration.errors import Fault, InputError
from calibration.formats import read_certificate
from calibration.formats import vocabulary as v
from calibration.formats.certificates.points.roles import ColumnUse
from calibration.formats.certificates.reader import CertificateReading
from calibration.formats.files.source import is_pdf
from calibration.formats.tables.cells import check_bounds
from calibration.formats.tables.picking import Picked, UnknownHeader
from calibration.input_findings import Finding
from calibration.proficiency import Result
from calibration.proficiency.inputs import NOMINAL_SPEEDS
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.rounds.models import Anemometer, Method, Round

TYPED = {
    "slope": "Slope",
    "offset": "Offset, m/s",
    "U7": "U at 7 m/s",
    "U10": "U at 10 m/s",
    "U13": "U at 13 m/s",
    "coverage_factor": "Coverage factor k",
    "number": "Certificate number",
    "serial_number": "Serial number",
    "date": "Date of calibration",
    "tube_diameter_mm": "Mounting tube, mm",
    "temperature_c": "Air temperature, °C",
    "pressure_hpa": "Air pressure, hPa",
    "humidity_percent": "Relative humidity, %",
    "turbulence_percent": "Turbulence, %",
}
"""What can be typed, with its label. But for the coverage factor, these are fields of `Certificate`."""

DETAILS = tuple(column.name for column in v.DETAILS)
COLUMNS = {column.name: column for column in (v.SLOPE, v.OFFSET, v.U7, v.U10, v.U13, *v.DETAILS)}
COLUMNS["coverage_factor"] = v.COVERAGE_FACTOR


@dataclass(frozen=True)
class Entry:
    """A file or pasted text, typed values, or both: typed values fill in what the table does not say."""

    file: Upload | None = None
    pasted: str = ""
    typed: dict[str, Any] = field(default_factory=dict)
    columns: Picked | None = None
    attachment: Upload | None = None
    """A PDF that was given as the file, but is only kept: the figures are those pasted or typed."""

    @classmethod
    def of(cls, values: dict[str, Any], file: Upload | None) -> "Entry":
        typed = {name: values[name] for name in TYPED if values.get(name) not in (None, "")}
        pasted = values.get("pasted") or ""
        return cls(file, pasted if pasted.strip() else "", typed, values.get("columns"))

    @property
    def method(self) -> Method:
        return Method.UPLOAD if self.file else Method.PASTE if self.pasted else Method.TYPED

    @property
    def original(self) -> Upload | None:
        return Upload("pasted.txt", self.pasted.encode()) if self.pasted else self.file


@dataclass(frozen=True)
class ParsedEntry:
    certificate: Certificate
    findings: tuple[Finding, ...]
    entry: Entry
    """As it was taken: a PDF that was not read has become its attachment."""
    columns: tuple[ColumnUse, ...]
    page: int | None
    """Of a PDF, on which its table starts."""

    @property
    def pdf(self) -> Upload | None:
        file = self.entry.file
        return file if file and is_pdf(file.content) else self.entry.attachment

    @property
    def warnings(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.severity == "warning"]

    def require_accepted(self, accept_findings: bool) -> None:
        if self.warnings and not accept_findings:
            messages = [
                "Confirm that you have checked these findings.",
                *(each.message for each in self.warnings),
            ]
            raise ValidationError({"accept_findings": messages})


def parse_entry(
    entry: Entry, round: Round, anemometer: Anemometer, reading: CertificateReading | None = None
) -> ParsedEntry:
    """Read what was entered, and check it against the round. Raises `ValidationError` or `InputError`.

    `reading` is that of the entry's file, if it has been read already.
    """
    check_typed(entry.typed)
    typed = dict(entry.typed)
    coverage_factor = typed.pop("coverage_factor", None)
    for name in {"U7", "U10", "U13"} & set(typed):
        typed[name] *= 2 / (coverage_factor or 2)

    if reading is None:
        entry, reading = _read(entry, coverage_factor, anemometer)
    findings = list(reading.findings)
    if entry.attachment:
        message = (
            f"“{entry.attachment.name}” is kept as the attachment. Its figures were not read: compare them."
        )
        findings.append(Finding("pdf_attached", message, "note"))
    certificate = _completed(reading.certificate, typed, from_pdf=reading.page is not None)
    findings += check_certificate(certificate, anemometer.expected())
    findings += _for_this_round(certificate, round)
    in_order = tuple(sorted(findings, key=lambda finding: finding.severity != "warning"))
    return ParsedEntry(certificate, in_order, entry, reading.columns, reading.page)


def _read(
    entry: Entry, coverage_factor: float | None, anemometer: Anemometer
) -> tuple[Entry, CertificateReading]:
    """A PDF is set aside where a table is pasted with it, or where it cannot be read and the line is typed."""
    pdf = entry.file if entry.file and is_pdf(entry.file.content) else None
    if pdf and entry.pasted:
        return _read(replace(entry, file=None, attachment=pdf), coverage_factor, anemometer)
    if entry.file and entry.pasted:
        raise ValidationError({"pasted": "Give a file or pasted text, not both."})
    if not entry.original:
        return entry, CertificateReading(Certificate(), ())
    try:
        return entry, read_certificate(
            entry.file.content if entry.file else entry.pasted,
            entry.file.name if entry.file else "Pasted text",
            coverage_factor=coverage_factor,
            anemometer=(anemometer.label, anemometer.serial_number),
            columns=entry.columns,
        )
    except InputError as error:
        if pdf and entry.typed.keys() & {"slope", "offset"} and not entry.columns:
            return _read(replace(entry, file=None, attachment=pdf), coverage_factor, anemometer)
        if pdf and not isinstance(error, UnknownHeader):
            advice = Fault(
                "Paste its table or type its result below. The PDF is then kept as the attachment."
            )
            raise InputError([*error.faults, advice]) from None
        raise


def uncertainties_at_nominal_speeds(certificate: Certificate) -> dict[int, float | None]:
    """What Annex B will use, near enough: the exact speeds are only known at the close."""
    result = Result.from_certificate(certificate, participant="", anemometer="the anemometer")
    return {speed: result.uncertainty_at(speed, speed) for speed in NOMINAL_SPEEDS}


def check_typed(typed: dict[str, Any]) -> None:
    """Refuse typed numbers that are out of bounds."""
    errors = {}
    for name, value in typed.items():
        try:
            if COLUMNS[name].kind == "number":
                check_bounds(value, COLUMNS[name].bounds)
        except InputError as error:
            errors[name] = str(error)
    if errors:
        raise ValidationError(errors)


def _completed(certificate: Certificate, typed: dict[str, Any], *, from_pdf: bool) -> Certificate:
    """A PDF cannot be corrected, so a typed detail replaces the one that was read from it."""
    refusal = (
        "The PDF says {}. Leave this empty."
        if from_pdf
        else "The table says {}. Leave this empty, or correct the table."
    )
    errors = {
        name: refusal.format(stated)
        for name, value in typed.items()
        if (stated := getattr(certificate, name)) not in (None, value) and not (from_pdf and name in DETAILS)
    }
    certificate = replace(certificate, **typed)
    missing = [name for name in ("slope", "offset") if getattr(certificate, name) is None]
    if len(missing) == 1:
        errors[missing[0]] = "Give both slope and offset."
    elif missing and not certificate.points:
        errors["file"] = "Choose a file, paste a table, or type the slope and offset."
    if errors:
        raise ValidationError(errors)
    return certificate


def _for_this_round(certificate: Certificate, round: Round) -> Iterator[Finding]:
    if bare := [str(speed) for speed, U in uncertainties_at_nominal_speeds(certificate).items() if U is None]:
        yield Finding(
            "missing_uncertainty",
            f"There is no uncertainty at {', '.join(bare)} m/s. Without it the verdict cannot be “pass”.",
        )
    latest = clock.latest_today()
    if certificate.date and not (round.starts_on or datetime.date.min) <= certificate.date <= latest:
        when = "in the future" if certificate.date > latest else "before the round began"
        yield Finding("date", f"The calibration is dated {certificate.date}, {when}.", "note")
