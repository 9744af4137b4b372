"""The pages of an uploaded PDF as pictures, to show beside a form."""

import base64
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

from calibration.formats.files.source import is_pdf
from measnet_pt.records.files import Upload

PAGES_DRAWN = 6


@dataclass(frozen=True)
class PdfPage:
    number: int
    picture: str
    """As a data address: a draft has no route of its own."""
    is_shown: bool
    """The others are folded."""


def pdf_pages(pdf: Upload | None, shown: int | None = None) -> Callable[[], list[PdfPage]]:
    """The first pages of a PDF as pictures. They are drawn only if the page is shown."""

    @cache
    def draw() -> list[PdfPage]:
        from calibration.formats.certificates.pdf.document import UnreadPdf, pictures_of

        try:
            pictures = (
                pictures_of(pdf.content, max(PAGES_DRAWN, shown or 1)) if pdf and is_pdf(pdf.content) else []
            )
        except UnreadPdf:
            return []
        return [
            PdfPage(
                number, f"data:image/png;base64,{base64.b64encode(picture).decode()}", number == (shown or 1)
            )
            for number, picture in enumerate(pictures, 1)
        ]

    return draw
