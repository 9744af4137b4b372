"""The calibration certificate: version 1, section 10, with F.3 and F.4.1 of version 3."""

import datetime
import io
import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

import segno

from calibration import display
from calibration.formats.stored.iea43_export import write_iea43
from calibration.reports.kit import pdf
from calibration.reports.kit.rows import Rows, check_rows
from calibration.reports.kit.wording import day_in_words
from calibration.reports.tunnel import tables
from calibration.reports.tunnel.plots import calibration_plot
from calibration.reports.tunnel.settings_tables import standards_block
from calibration.tunnel.record import PROCEDURE, CalibrationRecord
from calibration.tunnel.record_checks import with_record_checks
from calibration.tunnel.result import TunnelCalibration

_JSON, _LOGO, _PHOTO, _QR = "certificate.json", "logo.png", "photo.jpg", "address.svg"
_DRAFT = "Draft: not approved"
_UNCERTAINTY = (
    "Deviation is reference speed minus the line. Each U is a standard uncertainty times k = 2, for a coverage of "
    "about 95 %. The last U combines those of the speed and the output, and is the calibration's."
)


@dataclass(frozen=True)
class Pictures:
    """The pictures on a certificate, as `formats.files.pictures` makes them."""

    logo: bytes | None = None
    photo: bytes | None = None


@lru_cache(maxsize=4)
def cached_plot(result: TunnelCalibration, extended: bool = False) -> bytes:
    """Return the certificate's plot as SVG. It is kept, so that a caller can draw it before taking a lock."""
    return calibration_plot(result, extended=extended)


def certificate_pdf(record: CalibrationRecord, pictures: Pictures, today: datetime.date) -> bytes:
    """Return the certificate as a PDF.

    An issued one carries its IEA Task 43 JSON. `today` dates a draft.
    """
    record = with_record_checks(record)
    blocks = [
        *_front(record),
        *_results(record),
        pdf.heading("Set-up and traceability", new_page=True),
        *_setup(record, pictures),
        *_traceability(record),
        *_checks(record),
    ]
    return _typeset(
        record, "Calibration certificate", blocks, pictures, today, with_json=record.issue is not None
    )


def extended_range_pdf(record: CalibrationRecord, pictures: Pictures, today: datetime.date) -> bytes:
    """Return the regression beyond 4 to 16 m/s as a PDF of its own, since F.4.1 keeps it off the certificate."""
    record, result, fit = with_record_checks(record), record.result, record.result.extended_fit
    assert fit
    speeds = [point.speed for point in result.points]
    covered = next(check for check in result.checks if check.code == "extended_range")
    blocks = [
        pdf.paragraph(
            "This is not a calibration certificate. It supplements the certificate of the same number, whose "
            "regression covers 4 to 16 m/s alone, as F.4.1 of the MEASNET Anemometer Calibration Procedure asks."
        ),
        pdf.facts([*_identity(record), ("Wind tunnel", record.facility.tunnel.name)]),
        pdf.box(
            f"Regression from {min(speeds):.1f} to {max(speeds):.1f} m/s",
            tables.equation(fit, result.output_unit),
        ),
        pdf.facts(tables.regression_facts(fit, result.output_unit), 62),
        _table(tables.point_rows(result.points, fit, result.output_unit)),
        pdf.note(" ".join([_UNCERTAINTY, *tables.limits_of_uncertainty(result)])),
        *_exclusions(record),
        pdf.plot(
            cached_plot(result, True), "The line over the extended range, and each point's deviation from it"
        ),
        pdf.paragraph(f"{covered.outcome}. {covered}"),
        *_deviations(record),
        *_signatures(record),
    ]
    return _typeset(record, "Extended range", blocks, pictures, today)


def _typeset(
    record: CalibrationRecord,
    kind: str,
    blocks: list[pdf.Block],
    pictures: Pictures,
    today: datetime.date,
    *,
    with_json: bool = False,
) -> bytes:
    about, issue = record.particulars, record.issue
    files = {name: content for name, content in ((_LOGO, pictures.logo), (_PHOTO, pictures.photo)) if content}
    if issue:
        code = io.BytesIO()
        segno.make(issue.address, error="m", micro=False).save(code, kind="svg", border=2)
        files[_QR] = code.getvalue()
    if with_json:
        files[_JSON] = write_iea43(record)
    lines = [about.laboratory_address, about.accreditation and f"Accreditation: {about.accreditation}"]
    head = pdf.letterhead(about.laboratory, "\n".join(filter(None, lines)), _LOGO if pictures.logo else None)
    attached = pdf.attachment(_JSON, "application/json", "This certificate, by IEA Wind Task 43")
    return pdf.typeset(
        blocks,
        kind=kind,
        title=str(issue or _DRAFT),
        footer=" · ".join(filter(None, [f"{kind} {issue}" if issue else _DRAFT, about.laboratory])),
        date=issue.date if issue else today,
        end=f"End of the {'certificate' if with_json else 'document'}",
        head=head if about.laboratory else None,
        attachments=[attached] if with_json else [],
        named_files=files,
    )


def _table(rows: Rows) -> pdf.Block:
    return pdf.table(rows.columns, rows.rows)


def _identity(record: CalibrationRecord) -> list[tuple[str, str]]:
    about = record.particulars
    return [
        ("Item", about.kind),
        ("Manufacturer", about.manufacturer),
        ("Type", about.model),
        ("Serial number", about.serial_number),
        ("Customer", f"{about.customer}\n{about.customer_address}".strip()),
        ("Order", about.order),
        ("Date of calibration", day_in_words(about.date) if about.date else ""),
        ("Date of issue", day_in_words(record.issue.date) if record.issue else ""),
    ]


def _front(record: CalibrationRecord) -> Iterator[pdf.Block]:
    result, issue, tunnel = record.result, record.issue, record.facility.tunnel
    if issue and issue.revision > 1:
        yield pdf.box(f"This replaces revision {issue.revision - 1} of {issue.number}", issue.reason)
    yield pdf.facts(
        [
            *_identity(record),
            ("Wind tunnel", tunnel.name),
            ("Procedure", PROCEDURE),
            ("Report on the facility", record.particulars.facility_report or tunnel.report),
            *tables.ambient_facts(result.points_in_range),
        ],
        42,
    )
    nearest = result.points[result.nearest(10)]
    lines = [
        tables.equation(result.fit, result.output_unit),
        f"Expanded uncertainty (k = 2) at {nearest.speed:.1f} m/s: {display.uncertainty(nearest.U)} m/s",
        *tables.limits_of_uncertainty(result),
    ]
    yield pdf.box("Result, from 4 to 16 m/s", "\n".join(lines))
    yield from _deviations(record)
    if record.particulars.remarks:
        yield pdf.heading("Remarks", 2)
        yield pdf.paragraph(record.particulars.remarks)
    yield from _signatures(record)


def _deviations(record: CalibrationRecord) -> Iterator[pdf.Block]:
    if record.failed:
        yield pdf.heading("Deviations from the procedure", 2)
    for check in record.failed:
        facts = re.sub(r" [A-Z][^.?]*\?$", "", str(check))  # A question is for the operator.
        yield pdf.paragraph(f"{facts}\n{record.deviations.get(check.code, 'No deviation is recorded yet.')}")


def _exclusions(record: CalibrationRecord) -> Iterator[pdf.Block]:
    for step in record.result.excluded:
        yield pdf.paragraph(f"Step {step} is excluded. {record.exclusions.get(step, '')}")


def _signatures(record: CalibrationRecord) -> Iterator[pdf.Block]:
    if record.signatures:
        yield pdf.heading("Signatures", 2)
    signed = [pdf.facts([(s.role, f"{s.name}, {day_in_words(s.date)}") for s in record.signatures], 42)]
    if record.issue is None:
        yield from signed
        return
    notice = (
        "Signed electronically, each by the person named. The results relate to this item alone. The document may "
        "be reproduced in full only. The code leads to a page that says whether it is still valid:"
    )
    code = pdf.picture(_QR, "QR code of the page that says whether this certificate is valid", 30)
    yield pdf.beside([*signed, pdf.note(f"{notice}\n{record.issue.address}")], [code], 30)


def _results(record: CalibrationRecord) -> Iterator[pdf.Block]:
    result, unit = record.result, record.result.output_unit
    yield pdf.heading("Results", new_page=True)
    yield _table(tables.point_rows(result.points_in_range, result.fit, unit))
    yield pdf.note(_UNCERTAINTY)
    yield from _exclusions(record)
    yield pdf.plot(cached_plot(result), "The calibration line, and each point's deviation from it")
    yield pdf.heading(f"Linear regression of speed on output, over {result.fit.n} points", 2)
    yield pdf.facts(tables.regression_facts(result.fit, unit), 62)
    yield pdf.note(
        "The uncertainties of slope and offset come from the scatter about the line. They leave out the type B terms "
        "in U, which all points share and which do not average down."
    )
    if result.curve:
        yield pdf.heading("Higher-order curve", 2)
        yield pdf.paragraph(tables.curve_in_words(result.curve))
        yield _table(tables.curve_rows(result.curve, unit))
    if result.extended_fit:
        yield pdf.paragraph(
            "The points outside 4 to 16 m/s, and a regression over them, are in a separate document."
        )


def _setup(record: CalibrationRecord, pictures: Pictures) -> Iterator[pdf.Block]:
    about, setup, tunnel, result = record.particulars, record.setup, record.facility.tunnel, record.result
    correction = {
        "none": "not corrected",
        "in_k_f": "corrected in k_f",
        "maskell": f"Maskell's factor {result.k_b:.4f}, with θ = {tunnel.maskell_factor:g}",
    }
    section = f"{tunnel.section}, {tunnel.section_area_m2:g} m²" if tunnel.section_area_m2 else tunnel.section
    converter = about.converter or ("Used" if setup.converter else "")
    facts = [
        (
            "Mounting tube",
            f"{setup.tube_diameter_mm:g} mm in diameter" if setup.tube_diameter_mm else "Not stated",
        ),
        ("Mounting", about.mounting or "Not stated"),
        ("Orientation", about.orientation or "Not stated"),
        ("Configuration", about.configuration or "Not stated"),
        (
            "External converter",
            f"{converter}. The result is the anemometer's without it." if converter else "None",
        ),
        ("Test section", (section or "").capitalize()),
        ("Reference", "Laser Doppler anemometer" if tunnel.reference == "laser" else "Pitot static tube"),
        (
            "Blockage",
            correction[tunnel.blockage_correction][0].upper() + correction[tunnel.blockage_correction][1:],
        ),
        ("Turbulence", f"{tunnel.turbulence_percent:g} % at most" if tunnel.turbulence_percent else ""),
        ("Air density", "CIPM-2007" if tunnel.density == "cipm-2007" else "The procedure's formula"),
        ("Computed by", f"measnet-pt {record.software_version}"),
    ]
    if pictures.photo:
        photo = pdf.picture(_PHOTO, "The anemometer and its mounting in the wind tunnel", 62)
        yield pdf.beside([pdf.facts(facts, 32)], [photo, pdf.note("The anemometer in the test section")], 70)
    else:
        yield pdf.facts(facts, 32)
    if tunnel.description:
        yield pdf.paragraph(tunnel.description)


def _traceability(record: CalibrationRecord) -> Iterator[pdf.Block]:
    if record.standards:
        yield pdf.heading("Reference instruments", 2)
        yield standards_block(record.standards, record.particulars.date or datetime.date.min)


def _checks(record: CalibrationRecord) -> Iterator[pdf.Block]:
    rows = check_rows(check for check in record.checks if check.status != "not_applicable")
    yield pdf.heading("Checks", 2)
    marked = ([*row[:-1], pdf.Alert(row[-1]) if row[-1] == "Fail" else row[-1]] for row in rows.rows)
    yield pdf.table(rows.columns, marked, small=True)
    yield pdf.note("v1 and v3 are versions 1 (1997) and 3 (2020) of MEASNET's procedure.")
