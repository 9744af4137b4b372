"""Bytes as they arrive: what kind of file they are, and the text in them."""

import codecs
import re
import unicodedata

from calibration.errors import InputError
from calibration.input_findings import Finding

MAX_FILE_BYTES = 20 * 2**20
MAX_UNPACKED_BYTES = 100 * 2**20
MAX_ROWS = 100_000
MAX_COLUMNS = 256
MAX_CELLS = 5_000_000

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CONTROLS = bytes([*range(0x09), *range(0x0E, 0x1B)]).decode()
_NOT_A_TABLE = "This is not a table. Use CSV, text, xlsx, xls or ods."
READ_AS_WESTERN = Finding(
    "encoding",
    "The file is not UTF-8 and was read as Windows-1252. This can affect letters, not numbers.",
    "note",
)


def check_size(data: bytes | str) -> None:
    """Refuse a file that is empty, or larger than the limit."""
    if len(data) > MAX_FILE_BYTES:
        raise InputError(f"The file is larger than the limit of {MAX_FILE_BYTES // 2**20} MB.")
    if not data.strip():
        raise InputError("The file is empty.")


def is_pdf(data: bytes) -> bool:
    """Return whether the bytes begin as a PDF does."""
    return b"%PDF-" in data[:1024]


def is_workbook(data: bytes) -> bool:
    """Return whether the bytes begin as an xlsx, ods or xls file does."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_tdms(data: bytes) -> bool:
    """Return whether the bytes begin as a TDMS file or its index does."""
    return data.startswith((b"TDSm", b"TDSh"))


def decode(data: bytes | str) -> tuple[str, list[Finding]]:
    """The text with plain line ends, and a note if its encoding had to be assumed."""
    findings = []
    if isinstance(data, str):
        text = data
    elif is_pdf(data):
        raise InputError("This is a PDF, whose figures cannot be read. Use CSV, Excel or IEA Task 43 JSON.")
    else:
        encoding = _encoding(data)
        try:
            text = data.decode(encoding)
        except UnicodeDecodeError as error:
            if encoding != "utf-8":
                raise InputError(
                    f"The file is damaged: it starts as {encoding} and does not go on so."
                ) from None
            text, finding = _in_a_code_page(data, error.start)
            findings.append(finding)
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    # On a large file, a search for each character is much faster than one for the class.
    if any(character in text for character in _CONTROLS) or (
        isinstance(data, str) and re.search("[\ud800-\udfff]", text)
    ):
        raise InputError(_NOT_A_TABLE)
    text = re.sub(r"(?<!\r)\r++\n", "\n", text) if "\r\r" in text else text.replace("\r\n", "\n")
    return text.replace("\r", "\n"), findings


def tidy(text: str) -> str:
    """One spelling for text that looks the same: composed letters, plain single spaces, nothing invisible."""
    if text.isascii() and text.isprintable() and " " not in text:
        return text
    text = re.sub("[\x00-\x08\x0e-\x1b\u200b-\u200f\u2060\ufeff\u00ad\ud800-\udfff]", "", text)
    # Composing takes quadratic time on a long run of accents, and no name is that long.
    return " ".join((unicodedata.normalize("NFC", text) if len(text) < 500 else text).split())


def _in_a_code_page(data: bytes, start: int) -> tuple[str, Finding]:
    from calibration.formats.files import code_pages  # Most files do without it.

    text, page = code_pages.decode(data, start)
    if page is code_pages.WESTERN:
        return text, READ_AS_WESTERN
    message = (
        f"The file is not UTF-8. By its letters it was read as {page.name}. This can affect letters, not numbers. "
        "If a name looks wrong, save the file as UTF-8."
    )
    return text, Finding("encoding", message, "note")


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: in a table of figures, nearly every other byte is zero.
    head = data[:400]
    for start, encoding in ((1, "utf-16-le"), (0, "utf-16-be")):
        if head[start::2].count(0) > 0.4 * len(head):
            return encoding
    return "utf-8"
