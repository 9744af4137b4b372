"""The workbook that a laboratory fills in. `read_certificate` reads it back."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from openpyxl import Workbook

from calibration.formats.certificates.reader import TEMPLATE_VERSION
from calibration.reports.kit.sheets import (
    BOLD,
    NOTE,
    TITLE,
    add_sheet,
    new_workbook,
    to_bytes,
    write,
    write_headings,
)

POINT_ROWS = 30


@dataclass(frozen=True)
class TemplateSheet:
    """The calibration that one sheet is for. Only the providing laboratory's sheets have a stage."""

    laboratory: str
    anemometer: str
    serial_number: str
    output_unit: str
    stage: str = ""


def submission_template(
    *, round_title: str, laboratory: str, anemometer: str, serial_number: str, output_unit: str
) -> bytes:
    """Return the empty workbook for one laboratory's result on one anemometer."""
    workbook = new_workbook()
    _add_form(
        workbook,
        "Calibration",
        round_title,
        TemplateSheet(laboratory, anemometer, serial_number, output_unit),
    )
    return to_bytes(workbook)


def round_template(round_title: str, sheets: Sequence[TemplateSheet]) -> bytes:
    """Return the empty workbook for all of one laboratory's results in a round, with a sheet for each."""
    workbook = new_workbook()
    tunnels = list(dict.fromkeys(each.laboratory for each in sheets))
    for each in sheets:
        label = re.sub(r"[^\w -]", "_", each.anemometer)[:14].strip()  # What a tab's name can hold.
        tunnel = f"({tunnels.index(each.laboratory) + 1})" if tunnels[1:] else ""
        name = " ".join(filter(None, (label, each.stage.partition(" ")[0].lower(), tunnel)))
        _add_form(workbook, name, round_title, each)
    return to_bytes(workbook)


def _add_form(workbook: Workbook, name: str, round_title: str, subject: TemplateSheet) -> None:
    output_unit = subject.output_unit
    sheet = add_sheet(workbook, name, [30, 19, 19, 19, 19])
    sheet.sheet_view.showGridLines = False
    write(sheet, 1, 1, "Calibration result for a proficiency test", TITLE)
    write(sheet, 2, 1, "Fill in the yellow cells that apply. The slope and offset, or the table, are needed.")

    known: list[tuple[str, str | int]] = [
        ("Round", round_title),
        ("Laboratory", subject.laboratory),
        *([("Stage", subject.stage)] if subject.stage else []),
        ("Anemometer", subject.anemometer),
        ("Serial number", subject.serial_number),
        ("Template version", TEMPLATE_VERSION),
    ]
    asked: list[tuple[str, int | None]] = [
        ("Certificate number", None),
        ("Date of calibration", None),
        ("Mounting tube diameter [mm]", None),
        ("Air temperature [°C]", None),
        ("Air pressure [hPa]", None),
        ("Relative humidity [%]", None),
        ("Turbulence intensity [%]", None),
        (f"Slope [(m/s)/({output_unit})]" if "/" in output_unit else f"Slope [(m/s)/{output_unit}]", None),
        ("Offset [m/s]", None),
        ("Coverage factor k", 2),
        *((f"U at {speed} m/s [m/s]", None) for speed in (7, 10, 13)),
    ]
    for row, (label, value) in enumerate([*known, *asked], 4):
        editable = row >= 4 + len(known)
        style = "yyyy-mm-dd" if label == "Date of calibration" else None
        write(sheet, row, 1, label, BOLD)
        write(sheet, row, 2, value, editable=editable, style=style, align=None if editable else "left")
    write(sheet, row + 1, 1, "Leave the three U empty to have them interpolated in the table.", NOTE)

    headings = [
        "Reference speed [m/s]",
        f"Output [{output_unit}]",
        "U reference [m/s]",
        f"U output [{output_unit}]",
        "U deviation [m/s]",
    ]
    write_headings(sheet, row + 3, headings, left=0)
    for below in range(row + 4, row + 4 + POINT_ROWS):
        for column in range(1, len(headings) + 1):
            write(sheet, below, column, None, editable=True)
