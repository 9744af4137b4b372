"""The report on a facility: F.7 of version 3, with the items of version 1, section 10."""

from collections.abc import Iterator

from calibration import display
from calibration.facility_report.facts import FacilityFacts, RecordedStudy
from calibration.reports.kit import pdf
from calibration.reports.kit.wording import day_in_words
from calibration.reports.tunnel import settings_tables, tables
from calibration.studies.catalogue import KINDS
from calibration.studies.documents import outcome_in_words, result_blocks
from calibration.studies.study import stored_study
from calibration.tunnel.record import PROCEDURE

_EVALUATION = (
    "The speed of each sample follows from the reference's reading, the factors above and the air density of its "
    "step, after the zero correction. A step's speed is the mean of these. Speed is regressed on the anemometer's "
    "output from 4 to 16 m/s. Uncertainty is propagated linearly for each point, with the test sensor's, and checked "
    "by a Monte Carlo run."
)


def facility_report_pdf(facts: FacilityFacts, logo: bytes | None, sketch: bytes | None) -> bytes:
    """Return the report as a PDF. `logo` is a PNG, and `sketch` a JPEG of the test section."""
    blocks = [
        *_summary(facts),
        pdf.heading("The wind tunnel", new_page=True),
        pdf.paragraph(facts.description),
        *([pdf.picture("sketch.jpg", "Sketch of the test section", 80)] if sketch else []),
        pdf.paragraph(facts.positions),
        pdf.facts(
            fact
            for fact in settings_tables.tunnel_facts(facts.facility.tunnel)
            if fact[0] not in ("Report on the facility", "Description")
        ),
        pdf.heading("Measurement and evaluation"),
        pdf.paragraph(facts.procedure),
        pdf.paragraph(f"{_EVALUATION} The software is measnet-pt {facts.software_version}."),
        pdf.heading("Flow quality", new_page=True),
        *(block for each in facts.tests for block in _study(each)),
        *_control(facts),
        *_instruments(facts),
        *_uncertainty(facts),
    ]
    return pdf.typeset(
        blocks,
        kind="Report on the calibration facility",
        title=facts.title,
        footer=f"{facts.title} · {facts.laboratory}",
        date=facts.date,
        end="End of the report",
        head=pdf.letterhead(facts.laboratory, facts.laboratory_address, "logo.png" if logo else None),
        named_files={
            name: content for name, content in (("logo.png", logo), ("sketch.jpg", sketch)) if content
        },
    )


def _summary(facts: FacilityFacts) -> Iterator[pdf.Block]:
    yield pdf.facts(
        [
            ("Date of issue", day_in_words(facts.date)),
            ("Issued by", facts.issued_by),
            ("Procedure", PROCEDURE),
            ("Tunnel's settings", f"Version {facts.settings_version}"),
        ]
    )
    rows = (
        [each.title, each.clause, day_in_words(each.date) if each.date else "–", _marked(each.status)]
        for each in facts.tests
    )
    yield pdf.table(["*Test", "Clause", "Made on", "Outcome"], rows)
    yield pdf.heading("Deviations from the requirements", 2)
    yield pdf.paragraph(facts.deviations or "The laboratory states none.")
    if facts.modifications:
        yield pdf.heading("Modifications", 2)
        yield pdf.facts((day_in_words(day), text) for day, text in facts.modifications)
    yield pdf.contents()


def _marked(status: str) -> str:
    return outcome_in_words(status) if status in ("pass", "computed") else pdf.Alert(outcome_in_words(status))


def _study(recorded: RecordedStudy) -> Iterator[pdf.Block]:
    yield pdf.heading(", ".join(filter(None, [recorded.title, recorded.clause])), 2)
    if recorded.study is None or recorded.date is None:
        yield pdf.paragraph("This test is not on record.")
        return
    study = stored_study(recorded.study)
    due = " It is due again, after a modification." if recorded.status == "due_again" else ""
    yield pdf.note(
        f"{study.kind.about} Made on {day_in_words(recorded.date)}, recorded by {recorded.made_by}.{due}",
        sticky=True,
    )
    yield from result_blocks(study.kind, study.result, recorded.title)
    yield from (pdf.paragraph(warning.message) for warning in getattr(study.result, "warnings", ()))


def _control(facts: FacilityFacts) -> Iterator[pdf.Block]:
    yield pdf.heading("Quality control anemometer")
    if facts.chart is None:
        yield pdf.paragraph("No control run is on record.")
        return
    yield pdf.note(
        f"{facts.control_anemometer} is calibrated on each day of calibrations (F.1).", sticky=True
    )
    yield from result_blocks(KINDS["control-chart"], facts.chart, "The control chart")
    yield from (pdf.paragraph(warning.message) for warning in facts.chart.warnings)
    for day, reason in facts.runs_set_aside:
        yield pdf.note(f"A run of {day_in_words(day)} is set aside: {reason}")


def _instruments(facts: FacilityFacts) -> Iterator[pdf.Block]:
    yield pdf.heading("Instruments and their certificates")
    yield settings_tables.standards_block(facts.standards, facts.date)
    if facts.facility.transducer:
        rows = settings_tables.transducer_rows(facts.facility)
        yield pdf.table(rows.columns, rows.rows)
    yield from (block for each in facts.channels for block in _study(each))


def _uncertainty(facts: FacilityFacts) -> Iterator[pdf.Block]:
    example, terms = facts.example, settings_tables.term_rows(facts.facility)
    yield pdf.heading("Uncertainty analysis", new_page=True)
    yield pdf.table(terms.columns, terms.rows, small=True)
    for each in facts.facility.correlation:
        yield pdf.note(f"Correlated by {each.coefficient:g}: {'; '.join(each.between)}.")
    yield pdf.heading("At 10 m/s, in air of 20 °C, 1013 hPa and 50 %", 2)
    budget = tables.budget_rows(example, example.nearest(10))
    yield pdf.table(budget.columns, (row for row in budget.rows if row[1] == "B"), small=True)
    yield pdf.table(
        ["Speed, m/s", *(f">{point.speed:.0f}" for point in example.points)],
        [["U (k = 2), m/s", *(display.uncertainty(point.U_speed) for point in example.points)]],
    )
    yield pdf.note(
        "Each calibration adds its own type A terms, its zero correction, and its anemometer's blockage."
    )
    if facts.facility.capability:
        capability = settings_tables.capability_rows(facts.facility)
        yield pdf.table(capability.columns, capability.rows)
