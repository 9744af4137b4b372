"""The visible sheets of a workbook, as grids.

xlsx and ods are read as streams of tags. The libraries for them fill in the gaps of a sparse sheet before any
limit can act, or hide what changes a cell's meaning: its format, an error value, a formula without a result.
"""

import re

from calibration.errors import InputError
from calibration.formats.files.archives import Archive
from calibration.formats.tables.grids import Grid
from calibration.formats.tables.workbooks.book import NOT_READ, Book
from calibration.formats.tables.workbooks.ods import read_ods
from calibration.formats.tables.workbooks.xls import read_xls
from calibration.formats.tables.workbooks.xlsx import read_xlsx

__all__ = ["NOT_READ", "sheets"]

_PROTECTED = "The workbook is protected by a password. Save a copy without one."
_ODS_MANIFEST = "META-INF/manifest.xml"
_OTHER_KINDS = {
    "xl/workbook.bin": "This is a binary workbook (xlsb). Open it in Excel and save it as xlsx.",
    "Index/Document.iwa": "This is a file of Apple Numbers. Export it to Excel, as xlsx.",
    "word/document.xml": "This is a Word document. Copy its table into a spreadsheet and save it as xlsx.",
}
"""By a part that only they have."""


def sheets(data: bytes) -> list[Grid]:
    """Return a grid for each visible sheet of a workbook."""
    book = Book()
    try:
        if data.startswith(b"PK"):
            _read_zipped(Archive(data, "workbook"), book)
        elif "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(_PROTECTED)
        else:
            read_xls(data, book)
    except InputError:
        raise
    except Exception as error:  # The parsers raise whatever a damaged file happens to provoke.
        if re.search("password|encrypted", str(error), re.IGNORECASE):
            raise InputError(_PROTECTED) from None
        raise InputError("The file is damaged, or is not an xlsx, xls or ods workbook.") from error
    book.check_sizes()
    return book.grids


def _read_zipped(archive: Archive, book: Book) -> None:
    if advice := next((text for part, text in _OTHER_KINDS.items() if archive.find(part)), None):
        raise InputError(advice)
    if archive.find("_rels/.rels"):
        read_xlsx(archive, book)
    elif _ODS_MANIFEST in archive.names and b":encryption-data" in archive.read(_ODS_MANIFEST):
        raise InputError(_PROTECTED)
    elif any(name.endswith(".xml") for name in archive.names):
        read_ods(archive, book)
    else:
        raise InputError(
            "This is a zip archive, not an xlsx, xls or ods workbook. Unpack it and give its files."
        )
