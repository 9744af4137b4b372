"""The calibration certificate: ISO/IEC 17025, 7.8, and version 1, section 10, with F.3 and F.4.1 of version 3."""

import datetime
import io
from dataclasses import dataclass, replace

import segno

from calibration.formats.stored.iea43_export import write_iea43
from calibration.reports.kit import pdf
from calibration.reports.tunnel import tables
from calibration.reports.tunnel.certificate_parts import checks, front, results, setup
from calibration.reports.tunnel.certificate_parts.common import facts, table
from calibration.reports.tunnel.languages.labels import Language
from calibration.reports.tunnel.languages.translator import Translator
from calibration.tunnel.record import CalibrationRecord
from calibration.tunnel.record_checks import with_record_checks
from calibration.tunnel.result import TunnelCalibration
from calibration.tunnel.statements import why_not_traceable

_JSON, _LOGO = "certificate.json", "logo.png"
_DRAFT = "Draft: not approved"


@dataclass(frozen=True)
class Pictures:
    """The pictures on a certificate, as `formats.files.pictures` makes them."""

    logo: bytes | None = None
    photo: bytes | None = None
    marks: tuple[tuple[str, bytes], ...] = ()
    """The name and the PNG of each mark, such as the accreditation body's."""


def cached_plot(result: TunnelCalibration, language: Language | None = None) -> bytes:
    """Return the certificate's plot as SVG. It is kept, so that a caller can draw it before taking a lock."""
    return results.plot(Translator(language), result)


def certificate_pdf(
    record: CalibrationRecord, pictures: Pictures, today: datetime.date, language: Language | None = None
) -> bytes:
    """Return the certificate as a PDF, in English and any second `language`.

    An issued one carries its IEA Task 43 JSON. `today` dates a draft.
    """
    record, say = with_record_checks(record), Translator(language)
    blocks = [
        *front.front(say, record),
        *results.results(say, record),
        *setup.setup(say, record, has_photo=bool(pictures.photo)),
        *checks.checks(say, record),
    ]
    return _typeset(
        say, record, "Calibration certificate", blocks, pictures, today, with_json=record.issue is not None
    )


def extended_range_pdf(
    record: CalibrationRecord, pictures: Pictures, today: datetime.date, language: Language | None = None
) -> bytes:
    """Return the regression beyond 4 to 16 m/s as a PDF of its own, since F.4.1 keeps it off the certificate."""
    record, result, fit = with_record_checks(record), record.result, record.result.extended_fit
    assert fit
    say, speeds = Translator(language), [point.speed for point in result.points]
    covered = next(check for check in result.checks if check.code == "extended_range")
    blocks = [
        pdf.paragraph(
            say(
                "This is not a calibration certificate. It supplements the certificate of the same number, whose "
                "regression covers 4 to 16 m/s alone, as F.4.1 of the MEASNET Anemometer Calibration Procedure asks."
            )
        ),
        front.identity(say, record),
        pdf.box(
            say.short(f"Regression from {min(speeds):.1f} to {max(speeds):.1f} m/s"),
            say(tables.equation(fit, result.output_unit)),
        ),
        facts(say, tables.regression_facts(fit, result.output_unit), 62, 112),
        table(say, tables.point_rows(result.points, fit, result.output_unit)),
        pdf.note(say(" ".join([results.UNCERTAINTY, *tables.limits_of_uncertainty(result)]))),
        *results.exclusions(say, record),
        pdf.plot(
            results.plot(say, result, extended=True),
            "The line over the extended range, and each point's deviation from it",
        ),
        pdf.paragraph(say.joined(". ", [say(covered.outcome), front.check_in_words(say, covered)])),
        *(front.traceability(say, record) if why_not_traceable(record) else ()),
        *front.deviations(say, record),
        *front.signatures(say, record),
    ]
    # The marks vouch for a certificate, and these speeds may lie beyond what they cover.
    return _typeset(say, record, "Extended range", blocks, replace(pictures, marks=()), today)


def _typeset(
    say: Translator,
    record: CalibrationRecord,
    kind: str,
    blocks: list[pdf.Block],
    pictures: Pictures,
    today: datetime.date,
    *,
    with_json: bool = False,
) -> bytes:
    about, issue = record.particulars, record.issue
    marks = {f"mark-{place}.png": mark for place, mark in enumerate(pictures.marks)}
    given = {_LOGO: pictures.logo, setup.PHOTO_FILE: pictures.photo} | {
        f: png for f, (_, png) in marks.items()
    }
    files = {name: content for name, content in given.items() if content}
    if issue:
        code = io.BytesIO()
        segno.make(issue.address, error="m", micro=False).save(code, kind="svg", border=2)
        files[front.QR_FILE] = code.getvalue()
    if with_json:
        files[_JSON] = write_iea43(record)

    def on_one_line(text: str) -> str:
        return " / ".join(dict.fromkeys(filter(None, [text, say.second(text)])))

    lines = [
        about.laboratory_address,
        about.accreditation and f"{on_one_line('Accreditation')}: {about.accreditation}",
    ]
    head = pdf.letterhead(about.laboratory, "\n".join(filter(None, lines)), _LOGO if pictures.logo else None)
    attached = pdf.attachment(_JSON, "application/json", "This certificate, by IEA Wind Task 43")
    return pdf.typeset(
        blocks,
        kind=say.short(kind),
        title=issue.number if issue and issue.revision == 1 else say(str(issue or _DRAFT)),
        footer=" · ".join(
            filter(None, [f"{on_one_line(kind)} {issue}" if issue else on_one_line(_DRAFT), about.laboratory])
        ),
        date=issue.date if issue else today,
        end=say.short("End of the certificate" if with_json else "End of the document"),
        head=head if about.laboratory else None,
        attachments=[attached] if with_json else [],
        named_files=files,
        marks=[pdf.picture(file, name, 17) for file, (name, _) in marks.items()],
        page_words=on_one_line("Page {page} of {pages}"),
        second_language=say.language.code if say.language else "",
    )
