"""A rotor's study as sections, as a PDF, and as JSON."""

import datetime
from collections.abc import Iterator

from calibration import __version__
from calibration.formats.rotors.reader import RotorStudy
from calibration.formats.stored.documents import Document, to_document
from calibration.reports.kit import pdf
from calibration.reports.rotors import tables

METHOD = (
    "The rotor is simulated in artificial wind from its measured characteristics, by the methods of the ACCUWIND "
    "report on cup anemometer classification (2006). This is no certified classification by IEC 61400-12-1."
)


def sections(study: RotorStudy) -> list[tables.Section]:
    """Return the report's sections: first the classification's, then the characterisation's."""
    classified = tables.classification_sections(study.classification) if study.classification else []
    return [
        *classified,
        *(tables.characterisation_sections(study.characterisation) if study.characterisation else []),
    ]


def plot(study: RotorStudy, name: tables.PlotName) -> bytes:
    """Return the plot that one of the study's sections names, as SVG."""
    from calibration.reports.rotors import plots  # Slow to import.

    if name == "envelope":
        assert study.classification
        return plots.envelope_plot(study.classification)
    assert study.characterisation
    return plots.CHARACTERISATION_PLOTS[name](study.characterisation)


def study_document(study: RotorStudy) -> Document:
    """Return the study as JSON: the classification's keys if there is one, otherwise the characterisation's."""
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
    """Return the report as a PDF. `about` has the labels and values that stand at its top."""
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
