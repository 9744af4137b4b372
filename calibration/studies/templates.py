"""The files that a user can start a study from: an empty template and a synthetic example."""

import random
from typing import Any

from calibration.formats.study_tables import TEMPLATE_VERSION
from calibration.studies.definition import Kind


def template_workbook(kind: Kind[Any]) -> bytes:
    """Return an empty workbook with the kind's headings, and a sheet of notes on them."""
    from calibration.reports.kit import sheets  # Slow to import.

    book = sheets.new_workbook()
    data = sheets.add_sheet(book, "Data", [max(16, len(each.heading) + 4) for each in kind.columns])
    sheets.write(data, 1, 1, kind.title, sheets.TITLE)
    sheets.write(data, 2, 1, "Template version", sheets.NOTE)
    sheets.write(data, 2, 2, TEMPLATE_VERSION, sheets.NOTE)
    sheets.write_headings(data, 4, [each.heading for each in kind.columns], left=len(kind.columns))
    data.freeze_panes = "A5"
    notes = sheets.add_sheet(book, "Notes", [110])
    lines = [f"“{e.heading}”{'' if e.required else ', if you have it'} – {e.note}" for e in kind.columns]
    for row, text in enumerate([kind.about, *lines, "A unit in brackets can be changed, or added."], 1):
        sheets.write(notes, row, 1, text)
    return sheets.to_bytes(book)


def example_csv(kind: Kind[Any]) -> str:
    """Return the kind's synthetic example as CSV. It is the same every time."""
    rows = kind.example.rows(random.Random(kind.name))
    lines = [[each.heading for each in kind.columns], *([_cell(cell) for cell in row] for row in rows)]
    return "Synthetic example\n" + "".join(",".join(line) + "\n" for line in lines)


def _cell(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else str(value)
