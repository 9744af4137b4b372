"""A rotor's study as sections, as a PDF, and as JSON."""

import datetime
from collections.abc import Iterator

from calibration import __version__
from calibration.formats.stored.documents import Document, to_document
from calibration.reports.kit import pdf
from calibration.reports.rotors import tables
from calibration.studies.rotor_tests import RotorStudy

METHOD = (
    "The rotor is simulated in artificial wind from its measured characteristics, by the methods of the ACCUWIND "
    "report on cup anemometer classification (2006). This is no certified classification by IEC 61400-12-1."
)


def sections(study: RotorStudy) -> list[tables.Section]:
    classified = tables.of_classification(study.classification) if study.classification else []
    return [
        *classified,
        *(tables.of_characterisation(study.characterisation) if study.characterisation else []),
    ]


def plot(study: RotorStudy, name: str) -> bytes:
    """`name` is that of one of its sections."""
    from calibration.reports.rotors import plots  # Slow to import.

    return bytes(
        getattr(plots, name)(study.classification if name == "envelope_plot" else study.characterisation)
    )


def study_document(study: RotorStudy) -> Document:
    """The classification's keys, if there is one, and otherwise the characterisation's."""
    if study.classification and study.characterisation:
        return to_document(study.classification) | {
            "characterisation": to_document(study.characterisation),
            "findings": list(map(vars, study.findings)),
        }
    return to_document(study.classification or study.characterisation)


def _blocks(study: RotorStudy) -> Iterator[pdf.Block]:
    if study.classification:
        yield pdf.box(tables.headline(study.classification), METHOD)
    yield from (pdf.note(finding.message) for finding in study.findings)
    for section in sections(study):
        yield pdf.heading(section.title, 2)
        if section.plot:
            yield pdf.plot(plot(study, section.plot), section.title)
        if section.facts:
            yield pdf.facts(section.facts, 45)
        yield from (pdf.table(rows.columns, rows.rows, small=True) for rows in section.tables)
        if section.note:
            yield pdf.note(section.note)


def study_pdf(study: RotorStudy, about: tables.Facts, date: datetime.date) -> bytes:
    body = study.rotor or (study.characterisation and study.characterisation.body)
    assert body
    kind = "Classification" if study.classification else "Characterisation"
    return pdf.typeset(
        [*([pdf.facts(about, 45)] if about else []), *_blocks(study)],
        kind=f"{kind} of a cup anemometer",
        title=body.name,
        footer=f"{kind} of {body.name} · measnet-pt {__version__}",
        date=date,
        end="End of the report",
    )
