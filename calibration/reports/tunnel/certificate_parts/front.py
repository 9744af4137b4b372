"""A certificate's first page: the item, the result in short, what qualifies it, and who signed."""

import re
from collections.abc import Iterator

from calibration import display
from calibration.procedure_requirements import Check
from calibration.reports.kit import pdf
from calibration.reports.kit.rows import Rows
from calibration.reports.tunnel import tables
from calibration.reports.tunnel.certificate_parts.common import date, facts, heading, table
from calibration.reports.tunnel.languages.translator import Translator
from calibration.tunnel import statements
from calibration.tunnel.record import PROCEDURE, CalibrationRecord

QR_FILE = "address.svg"


def front(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    """Yield the first page."""
    result, issue = record.result, record.issue
    if issue and issue.revision > 1:
        yield pdf.box(
            say(f"This replaces revision {issue.revision - 1} of {issue.number}"), say.typed(issue.reason)
        )
    yield identity(say, record, with_procedure=True)
    nearest = result.points[result.nearest(10)]
    lines = [
        tables.equation(result.fit, result.output_unit),
        f"Expanded uncertainty (k = 2) at {nearest.speed:.1f} m/s: {display.uncertainty(nearest.U)} m/s",
        *tables.limits_of_uncertainty(result),
    ]
    yield pdf.box(say.short("Result, from 4 to 16 m/s"), say.joined("\n", map(say, lines)))
    yield from traceability(say, record)
    yield from deviations(say, record)
    if count := sum(check.status == "not_checked" for check in record.checks):
        were = "1 check was" if count == 1 else f"{count} checks were"
        yield pdf.paragraph(say(f"{were} not made. See “Checks that were not made”."))
    if record.particulars.remarks:
        yield heading(say, "Remarks")
        yield pdf.paragraph(say.typed(record.particulars.remarks))
    yield from signatures(say, record)
    yield from amendments(say, record)


def identity(say: Translator, record: CalibrationRecord, *, with_procedure: bool = False) -> pdf.Block:
    """Return what was calibrated, for whom, when and where (ISO/IEC 17025, 7.8.2.1)."""
    about, tunnel = record.particulars, record.facility.tunnel
    items = [
        ("Item", say.typed(about.kind)),
        ("Manufacturer", about.manufacturer),
        ("Type", about.model),
        ("Serial number", about.serial_number),
        ("Customer", f"{about.customer}\n{about.customer_address}".strip()),
        ("Order", about.order),
        ("Date of receipt", date(say, about.received_on)),
        ("Condition on receipt", say.typed(about.condition)),
        ("Date of calibration", date(say, about.date)),
        ("Date of issue", date(say, record.issue.date if record.issue else None)),
        ("Wind tunnel", tunnel.name),
        ("Place of calibration", statements.place_of_calibration(record)),
    ]
    if with_procedure:
        items += [
            ("Procedure", say(PROCEDURE)),
            ("Report on the facility", about.facility_report or tunnel.report),
        ]
    return facts(say, items, 42, 64)


def traceability(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    """Yield the statement of traceability. One that denies it stands out."""
    statement = say(statements.traceability_in_words(record))
    if statements.why_not_traceable(record):
        yield pdf.box(say.short("Traceability"), statement)
    else:
        yield pdf.paragraph(statement)
    for line in paragraphs(statements.source_of_traceability(record)):
        yield pdf.paragraph(say.typed(line))


def paragraphs(text: str) -> list[str]:
    """Return the lines of a laboratory's text. Each is printed and translated as a paragraph."""
    return [line.strip() for line in text.splitlines() if line.strip()]


def deviations(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    """Yield each failed check, with the reason why the result can stand."""
    if record.failed:
        yield heading(say, "Deviations from the procedure")
    for check in record.failed:
        reason = record.deviations.get(check.code, "")
        parts = [say.typed(reason) if reason else say("No deviation is recorded yet.")]
        if recorded := re.fullmatch(r"(?s)(.*) (\(Recorded by .+\.\))", reason):
            parts = [say.typed(recorded[1]), say(recorded[2])]
        yield pdf.paragraph(say.joined("\n", [check_in_words(say, check), say.joined(" ", parts)]))


def check_in_words(say: Translator, check: Check) -> str:
    """Return a check as sentences."""
    remark = re.sub(r" ?[A-Z][^.?]*\?$", "", check.remark)  # A question is for the operator.
    parts = [check.title, check.found, "Limit", check.limit, check.citation, remark]
    form = "{}: {}. {}: {} ({}). {}"
    second = form.format(*(say.second(part) or part for part in parts))
    return say.pair(form.format(*parts).strip(), second.strip())


def signatures(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    """Yield who signed, and the terms on which the document holds."""
    if record.signatures:
        yield heading(say, "Signatures")
        signed = (
            (
                each.role,
                say.joined(", ", [each.name, say.typed(each.function), date(say, each.date)], inline=True),
            )
            for each in record.signatures
        )
        yield facts(say, signed, 42, 44)
    terms = ["The results relate to this item alone.", "The document may be reproduced in full only."]
    if say.language:
        terms += ["The English text prevails.", "Figures have a decimal point in both languages."]
    if record.issue is None:
        yield pdf.note(say(" ".join(terms)))
    else:
        terms[:0] = ["Each person named has confirmed their step in the laboratory's electronic records."]
        terms.append("The code leads to a page that says whether it is still valid:")
        code = pdf.picture(QR_FILE, "QR code of the page that says whether this certificate is valid", 25)
        yield pdf.beside([pdf.note(say(" ".join(terms))), pdf.note(record.issue.address)], [code], 25)
    for line in paragraphs(record.texts.standing):
        yield pdf.note(say.typed(line), alone=True)


def amendments(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    """Yield what this revision has changed (ISO/IEC 17025, 7.8.8.1)."""
    if record.amendments:
        yield heading(say, "Changes in this revision")
        rows = [
            [say.short(each.part), each.before, each.after or say.short("Changed")]
            for each in record.amendments
        ]
        yield table(say, Rows(["*Part", "*Before", "*Now"], rows))
