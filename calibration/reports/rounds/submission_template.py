"""The workbook that a laboratory fills in. `read_certificate` reads it back."""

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


def submission_template(
    *, round_title: str, laboratory: str, anemometer: str, serial_number: str, output_unit: str
) -> bytes:
    """Return the empty workbook for one laboratory's result on one anemometer."""
    workbook = new_workbook()
    sheet = add_sheet(workbook, "Calibration", [30, 19, 19, 19, 19])
    sheet.sheet_view.showGridLines = False
    write(sheet, 1, 1, "Calibration result for a proficiency test", TITLE)
    write(sheet, 2, 1, "Fill in the yellow cells that apply. The slope and offset, or the table, are needed.")

    known: list[tuple[str, str | int]] = [
        ("Round", round_title),
        ("Laboratory", laboratory),
        ("Anemometer", anemometer),
        ("Serial number", serial_number),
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
    return to_bytes(workbook)
