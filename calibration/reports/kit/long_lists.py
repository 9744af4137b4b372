"""Workbooks of plain lists of any length, written row by row (ECMA-376, part 1, section 18).

openpyxl gives no byte before it has the last row, and so a long list would outlast a proxy's patience.
"""

import datetime
import math
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import chain, islice
from xml.sax.saxutils import escape, quoteattr

from calibration.formats.files.zip_stream import zip_pieces

Content = str | float | datetime.date | None

_ROWS_AT_ONCE = 200
_DAY_ZERO = datetime.date(1899, 12, 30)
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LIKE_AN_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_PROLOGUE = '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'
_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_MEDIA = "application/vnd.openxmlformats-officedocument.spreadsheetml"
_HEADING, _DATE = 1, 2
"""Places among the cell formats of `_STYLES`."""
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}">'
    '<numFmts count="1"><numFmt numFmtId="164" formatCode="yyyy\\-mm\\-dd"/></numFmts>'
    '<fonts count="2"><font><sz val="11"/><name val="Calibri"/></font>'
    '<font><b/><sz val="11"/><name val="Calibri"/></font></fonts>'
    '<fills count="2"><fill><patternFill patternType="none"/></fill>'
    '<fill><patternFill patternType="gray125"/></fill></fills>'
    '<borders count="1"><border><left/><right/><top/><bottom/><diagonal/></border></borders>'
    '<cellStyleXfs count="1"><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs>'
    '<cellXfs count="3"><xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/>'
    '<xf numFmtId="164" fontId="0" fillId="0" borderId="0" xfId="0" applyNumberFormat="1"/></cellXfs>'
    '<cellStyles count="1"><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


@dataclass(frozen=True)
class ListSheet:
    """A sheet with one table, ready to be sorted and filtered. Its rows are gone through once."""

    title: str
    headings: Sequence[str]
    rows: Iterable[Sequence[Content]]


def workbook_pieces(*sheets: ListSheet) -> Iterator[bytes]:
    """Yield the bytes of an .xlsx file. Text never becomes a formula or a number."""
    paths = [f"worksheets/sheet{number}.xml" for number in range(1, len(sheets) + 1)]
    parts = [*(("worksheet", path) for path in paths), ("styles", "styles.xml")]
    listed = "".join(
        f'<sheet name={quoteattr(sheet.title)} sheetId="{number}" r:id="rId{number}"/>'
        for number, sheet in enumerate(sheets, 1)
    )
    files: dict[str, Iterable[str]] = {
        "[Content_Types].xml": [_content_types([("sheet.main", "workbook.xml"), *parts])],
        "_rels/.rels": [_relationships([("officeDocument", "xl/workbook.xml")])],
        "xl/workbook.xml": [
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_RELATIONS}"><bookViews><workbookView/></bookViews>'
            f"<sheets>{listed}</sheets></workbook>"
        ],
        "xl/_rels/workbook.xml.rels": [_relationships(parts)],
        "xl/styles.xml": [_STYLES],
        **{f"xl/{path}": _sheet(sheet) for path, sheet in zip(paths, sheets, strict=True)},
    }
    return zip_pieces((name, map(str.encode, chain([_PROLOGUE], texts))) for name, texts in files.items())


def _content_types(parts: list[tuple[str, str]]) -> str:
    own = "".join(
        f'<Override PartName="/xl/{path}" ContentType="{_MEDIA}.{kind}+xml"/>' for kind, path in parts
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        f'<Default Extension="xml" ContentType="application/xml"/>{own}</Types>'
    )


def _relationships(parts: list[tuple[str, str]]) -> str:
    listed = "".join(
        f'<Relationship Id="rId{number}" Type="{_RELATIONS}/{kind}" Target="{path}"/>'
        for number, (kind, path) in enumerate(parts, 1)
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{listed}</Relationships>'


def _sheet(sheet: ListSheet) -> Iterator[str]:
    rows, letters = iter(sheet.rows), [_letters(place) for place in range(len(sheet.headings))]
    some, last = list(islice(rows, _ROWS_AT_ONCE)), 1
    widths = (
        max(len(str(cell or "")) for cell in column) for column in zip(sheet.headings, *some, strict=True)
    )
    columns = "".join(
        f'<col min="{number}" max="{number}" width="{min(50, width + 4)}" customWidth="1"/>'
        for number, width in enumerate(widths, 1)
    )
    yield (
        f'<worksheet xmlns="{_MAIN}"><sheetPr><pageSetUpPr fitToPage="1"/></sheetPr>'
        '<sheetViews><sheetView workbookViewId="0">'
        '<pane ySplit="1" topLeftCell="A2" activePane="bottomLeft" state="frozen"/></sheetView></sheetViews>'
        f"<cols>{columns}</cols><sheetData>{_row(1, letters, sheet.headings, _HEADING)}"
    )
    while some:
        yield "".join(_row(number, letters, row) for number, row in enumerate(some, last + 1))
        some, last = list(islice(rows, _ROWS_AT_ONCE)), last + len(some)
    yield (
        f'</sheetData><autoFilter ref="A1:{letters[-1]}{last}"/>'
        '<pageSetup orientation="landscape" fitToHeight="0"/></worksheet>'
    )


def _letters(place: int) -> str:
    """Return a column's name. Place 0 is A, and 26 is AA."""
    return (_letters(place // 26 - 1) if place >= 26 else "") + chr(ord("A") + place % 26)


def _row(number: int, letters: list[str], values: Sequence[Content], style: int = 0) -> str:
    cells = (_cell(f"{letter}{number}", value, style) for letter, value in zip(letters, values, strict=True))
    return f'<row r="{number}">{"".join(cells)}</row>'


def _cell(place: str, value: Content, style: int) -> str:
    if value is None or value == "":
        return ""
    if isinstance(value, str):
        text = escape(_LIKE_AN_ESCAPE.sub("_x005F_", NOT_IN_XML.sub("", value)))
        return f'<c r="{place}" s="{style}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
    if isinstance(value, datetime.date):
        return f'<c r="{place}" s="{_DATE}"><v>{value.toordinal() - _DAY_ZERO.toordinal()}</v></c>'
    if isinstance(value, bool):
        return f'<c r="{place}" t="b"><v>{value:d}</v></c>'
    return f'<c r="{place}"><v>{value}</v></c>' if math.isfinite(value) else ""
