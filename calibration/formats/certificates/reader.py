"""A calibration certificate from a table, a PDF, or IEA Task 43 JSON."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from calibration.certificate import Certificate
from calibration.errors import InputError
from calibration.formats.certificates import from_table
from calibration.formats.certificates.from_table import LABELS, SUMMARY
from calibration.formats.certificates.iea43 import read_iea43
from calibration.formats.coverage import Coverage
from calibration.formats.files import source
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.picking import Choice, Picked, UnknownHeader
from calibration.formats.tables.reader import choice_of, grids_of, read_grids
from calibration.input_findings import Finding

if TYPE_CHECKING:
    from calibration.formats.certificates.points.roles import ColumnUse
    from calibration.formats.certificates.points.shapes import Shaped

TEMPLATE_VERSION = from_table.TEMPLATE_VERSION


@dataclass(frozen=True)
class CertificateReading:
    certificate: Certificate
    findings: tuple[Finding, ...]
    columns: tuple["ColumnUse", ...] = ()
    """What each column of a table of points became."""
    page: int | None = None
    """In a PDF, the page on which the table starts."""


def read_certificate(
    data: bytes | str,
    name: str = "certificate",
    *,
    coverage_factor: float | None = None,
    anemometer: tuple[str, ...] = (),
    columns: Picked | None = None,
) -> CertificateReading:
    """Read a certificate from a file's bytes or from pasted text. `name` is for messages.

    `coverage_factor` applies to uncertainties for which the file states none. `anemometer` holds the
    label and serial number by which to pick a row, where a table lists the lines of several.
    `columns` gives the heading of a column by its name, whatever the headings and the numbers say.
    """
    coverage = Coverage(coverage_factor)
    try:
        source.check_size(data)
        if isinstance(data, bytes) and source.is_pdf(data):
            reading = _from_pdf(data, coverage, anemometer, columns or {})
        elif is_json(data, name):
            reading = _from_json(data, coverage)
        else:
            reading = _from_grids(*grids_of(data), coverage, anemometer, columns or {})
        return _with_a_line(reading, coverage)
    except InputError as error:
        raise error.in_file(name) from None


def read_cells(
    grids: list[Grid], findings: list[Finding], coverage_factor: float | None
) -> CertificateReading:
    """Read a certificate from some of a file's cells, such as one sheet. `findings` are those of the file."""
    coverage = Coverage(coverage_factor)
    return _with_a_line(_from_grids(grids, findings, coverage, (), {}), coverage)


def _with_a_line(reading: CertificateReading, coverage: Coverage) -> CertificateReading:
    if reading.certificate.points:
        reading.certificate.fit()
    reading.certificate.line()
    return replace(reading, findings=(*reading.findings, *coverage.findings()))


def certificate_choice(data: bytes | str) -> Choice | None:
    """Return the columns that a person can pick from, or None if the file has none."""
    from calibration.formats.certificates.points.reading import choice_for

    try:
        if isinstance(data, bytes) and source.is_pdf(data):
            from calibration.formats.certificates.pdf.document import document_of
            from calibration.formats.certificates.pdf.points import points_in

            found = points_in(document_of(data).pages)
            return choice_for(found.shaped, [], found.text)
        grids = [] if is_json(data, "") else grids_of(data)[0]
        shaped = _points_among(grids, {})
    except InputError:
        return None
    return choice_for(shaped, grids) if shaped else choice_of(data, [SUMMARY]) if grids else None


def is_json(data: bytes | str, name: str) -> bool:
    """Return whether a file is JSON, by its beginning or by its name."""
    start = data[:200] if isinstance(data, str) else data[:200].decode("latin-1")
    # Byte order marks, and the zeros of UTF-16.
    return start.lstrip("\ufeff\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith("{") or name.lower().endswith(
        ".json"
    )


def _from_json(data: bytes | str, coverage: Coverage) -> CertificateReading:
    text, findings = source.decode(data)
    return CertificateReading(read_iea43(text, coverage, findings), tuple(findings))


def _points_among(grids: list[Grid], picked: Picked) -> "Shaped | None":
    from calibration.formats.certificates.points.headings import BY_NAME  # JSON does without these.
    from calibration.formats.certificates.points.shapes import table_of_points

    if not BY_NAME.keys() >= picked.keys():
        return None
    return table_of_points(grids, any_block=bool(picked.keys() & {"speed", "output"}))


def _from_grids(
    grids: list[Grid],
    findings: list[Finding],
    coverage: Coverage,
    anemometer: tuple[str, ...],
    picked: Picked,
) -> CertificateReading:
    from calibration.formats.certificates.points.reading import LAYOUT, read_points
    from calibration.formats.certificates.points.shapes import table_of_points

    if not (shaped := _points_among(grids, picked)):
        try:
            table = read_grids(grids, list(findings), [LAYOUT, SUMMARY], LABELS, picked)
        except UnknownHeader as unknown:
            is_summary = unknown.choice and "U7" in unknown.choice.columns
            # A block of figures that is no calibration gets the cause, and its columns can still be picked.
            if is_summary or picked or not (shaped := table_of_points(grids, any_block=True)):
                raise
        else:
            certificate = from_table.from_table(table, coverage, anemometer)
            return CertificateReading(certificate, tuple(table.findings))
    points = read_points(shaped, grids, from_table.LABELS_OF_POINTS, picked)
    certificate = from_table.from_points(points, coverage, anemometer)
    return CertificateReading(certificate, (*findings, *points.table.findings), tuple(points.roles.uses))


def _from_pdf(
    pdf: bytes, coverage: Coverage, anemometer: tuple[str, ...], picked: Picked
) -> CertificateReading:
    from calibration.formats.certificates.pdf.details import details_in
    from calibration.formats.certificates.pdf.document import UnreadPdf, document_of
    from calibration.formats.certificates.pdf.points import points_in
    from calibration.formats.certificates.points.reading import read_points

    document = document_of(pdf)
    if document.attached[1:]:
        raise InputError("This PDF carries several certificates. Give one calibration at a time.")
    if document.attached:
        source.check_size(document.attached[0])
        return replace(_from_json(document.attached[0], coverage), page=1)
    try:
        found = points_in(document.pages)
        points = read_points(found.shaped, [], (), picked, found.text)
        certificate = from_table.from_points(points, coverage, anemometer)
    except (UnknownHeader, UnreadPdf):
        raise
    except InputError as error:
        raise UnreadPdf(error.faults) from None
    if not points.roles.is_confirmed:
        raise UnreadPdf(
            f"The table on page {found.page} of this PDF cannot be confirmed: neither a column of deviations nor "
            "a stated slope and offset agrees with the points that were read."
        )
    findings = list(points.table.findings)
    if certificate.slope is None:
        message = "No stated slope and offset were found in the PDF. If it has them, type them: they are what counts."
        findings.append(Finding("no_stated_line", message))
    details = details_in(found.around, document.pages, anemometer[1:])
    certificate = replace(certificate, **details)
    return CertificateReading(certificate, tuple(findings), tuple(points.roles.uses), found.page)
