"""Writing cells. A formula is one only if it is marked as one."""

import datetime
import io
from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.properties import PageSetupProperties
from openpyxl.worksheet.worksheet import Worksheet

from calibration.reports.kit.long_lists import NOT_IN_XML

BOLD = Font(name="Calibri", size=11, bold=True)
TITLE = Font(name="Calibri", size=14, bold=True)
NOTE = Font(name="Calibri", size=11, italic=True, color="566372")
_INPUT_FILL = PatternFill("solid", fgColor="FFF9E5")
_EDGE = Side(style="thin", color="C9D1D9")
_INPUT_BORDER = Border(left=_EDGE, right=_EDGE, top=_EDGE, bottom=_EDGE)


Content = str | float | datetime.date | None


class Formula(str):
    """A cell's formula, without its leading equals sign."""


def new_workbook() -> Workbook:
    """Return a workbook that has no sheets yet."""
    workbook = Workbook()
    workbook.remove(workbook.worksheets[0])
    workbook.properties.creator = "measnet-pt"
    return workbook


def add_sheet(workbook: Workbook, title: str, widths: list[float]) -> Worksheet:
    """Add a sheet that prints one page wide. `widths` are those of its columns, in characters."""
    sheet: Worksheet = workbook.create_sheet(title)
    sheet.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
    sheet.page_setup.fitToHeight = 0
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width
    return sheet


def write(
    sheet: Worksheet,
    row: int,
    column: int,
    value: Content,
    font: Font | None = None,
    *,
    editable: bool = False,
    style: str | None = None,
    align: str | None = None,
) -> None:
    """Write one cell. Rows and columns count from 1. Text never becomes a formula."""
    cell = sheet.cell(row, column)
    if isinstance(value, Formula):
        cell.value = f"={value}"
    elif isinstance(value, str):
        cell.value = NOT_IN_XML.sub("", value)
        cell.data_type = "s"  # A name that starts with = is no formula.
    else:
        cell.value = value
    if font:
        cell.font = font
    if style:
        cell.number_format = style
    if align:
        cell.alignment = Alignment(horizontal=align, wrap_text=font is BOLD)
    if editable:
        cell.fill, cell.border = _INPUT_FILL, _INPUT_BORDER


def write_headings(sheet: Worksheet, row: int, headings: list[str], left: int = 1) -> None:
    """Write a row of headings. The first `left` are aligned left, like their columns."""
    for column, heading in enumerate(headings, 1):
        write(sheet, row, column, heading, BOLD, align="left" if column <= left else "right")


def add_list(workbook: Workbook, title: str, headings: list[str], rows: Iterable[Sequence[Content]]) -> None:
    """Add a sheet with one plain table, ready to be sorted and filtered."""
    rows = list(rows)
    longest = ([len(str(row[place] or "")) for row in rows[:200]] for place in range(len(headings)))
    widths = [min(50.0, max([len(h), *lengths]) + 4.0) for h, lengths in zip(headings, longest, strict=True)]
    sheet = add_sheet(workbook, title, widths)
    write_headings(sheet, 1, headings, left=len(headings))
    for number, row in enumerate(rows, 2):
        for column, value in enumerate(row, 1):
            write(sheet, number, column, value)
    sheet.freeze_panes, sheet.auto_filter.ref = "A2", sheet.dimensions


def to_bytes(workbook: Workbook) -> bytes:
    """Return the workbook as the content of an .xlsx file."""
    out = io.BytesIO()
    workbook.save(out)
    return out.getvalue()
