"""A PDF's content, taken out by a separate process within limits on pages and time."""

import base64
import hashlib
import json
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from calibration.errors import InputError
from calibration.formats.certificates.pdf.pages import Page, page_of
from calibration.formats.files.source import MAX_FILE_BYTES

MAX_PAGES = 20
MAX_WORDS = 30_000
MAX_SECONDS = 20
_REMEMBERED = 8
_LOCKED = 3
"""The worker's exit status for a PDF with a password."""


class UnreadPdf(InputError):
    """The PDF may be a sound certificate, but its figures have to be given in another way."""


@dataclass(frozen=True)
class Document:
    pages: tuple[Page, ...]
    attached: tuple[bytes, ...]
    """The IEA Task 43 certificates that it carries. With one of them, its pages are not looked at."""


_recent: dict[bytes, Document] = {}


def document_of(pdf: bytes) -> Document:
    """Return what a PDF holds, or raise `UnreadPdf`."""
    digest = hashlib.sha256(pdf).digest()
    # The site reads one upload several times: to check it, to show it, and to submit it.
    if (document := _recent.get(digest)) is None:
        document = _recent[digest] = _extracted(pdf)
        for old in list(_recent)[:-_REMEMBERED]:
            _recent.pop(old, None)
    return document


def _extracted(pdf: bytes) -> Document:
    content = json.loads(_run(pdf, "content", MAX_PAGES, MAX_WORDS, MAX_FILE_BYTES))
    attached = tuple(dict.fromkeys(map(base64.b64decode, content.get("attached", ()))))
    if not attached and content["page_count"] > MAX_PAGES:
        raise UnreadPdf(f"This PDF has {content['page_count']} pages, and the limit is {MAX_PAGES}.")
    if content.get("too_many_words"):
        raise UnreadPdf(f"This PDF has more than the limit of {MAX_WORDS} words.")
    return Document(tuple(page_of(n, words) for n, words in enumerate(content["pages"], 1)), attached)


def pictures_of(pdf: bytes, count: int) -> list[bytes]:
    """Draw the first `count` pages as PNG, each so that its text stands upright. Raises `UnreadPdf`."""
    angles = {page.number: page.angle for page in document_of(pdf).pages if page.lines}
    drawn = _run(pdf, "pictures", *(angles.get(number, -1) for number in range(1, count + 1)))
    return [base64.b64decode(picture) for picture in json.loads(drawn)]


def _run(pdf: bytes, job: str, *numbers: int) -> bytes:
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py")), job, *map(str, numbers)]
    try:
        done = subprocess.run(command, input=pdf, capture_output=True, timeout=MAX_SECONDS, check=False)
    except subprocess.TimeoutExpired:
        raise UnreadPdf(f"This PDF could not be read within the limit of {MAX_SECONDS} seconds.") from None
    if done.returncode == _LOCKED:
        raise UnreadPdf("This PDF needs a password, so it cannot be read.")
    if done.returncode:
        raise UnreadPdf("This PDF is damaged, so it cannot be read.")
    return done.stdout
