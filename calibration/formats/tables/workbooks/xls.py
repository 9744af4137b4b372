"""Excel's binary workbooks."""

import io
from typing import Any

from calibration.formats.tables.grids import Cell
from calibration.formats.tables.workbooks.book import Book
from calibration.formats.tables.workbooks.styles import BUILT_IN, as_shown


def read_xls(data: bytes, book: Book) -> None:
    """Add the sheets of an Excel 97 to 2003 workbook to the book."""
    import xlrd  # Slow to import, and most files are text.

    _check_chains(xlrd.compdoc.CompDoc(data, logfile=io.StringIO()))
    file = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )

    def read(cell: Any) -> Cell:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            key = file.xf_list[cell.xf_index].format_key
            code = file.format_map[key].format_str or BUILT_IN.get(key, "")
            return as_shown(float(cell.value), code, from_1904=bool(file.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else str(cell.value)

    for index in range(file.nsheets):
        if (sheet := file.sheet_by_index(index)).visibility == 0:
            with book.sheet(sheet.name):
                for row in range(sheet.nrows):
                    for column, kind in enumerate(sheet.row_types(row)):
                        if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                            book.put(row, column, read(sheet.cell(row, column)))
                for top, below, left, beyond in sheet.merged_cells:
                    book.merge(top, left, below - 1, beyond - 1)
        file.unload_sheet(index)


def _check_chains(container: Any) -> None:
    """xlrd follows the sectors of a short stream even in a circle, until the memory is full."""
    seen = set()
    for entry in container.dirlist:
        if entry.name.lower() in ("workbook", "book") and entry.tot_size < container.min_size_std_stream:
            sector = entry.first_SID
            while sector >= 0:
                if sector in seen:
                    raise ValueError("a circle of sectors")
                seen.add(sector)
                sector = container.SSAT[sector]
