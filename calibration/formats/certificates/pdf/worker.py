"""Take the words and attachments out of a PDF, or draw its pages.

This is a program of its own, which `document.py` starts: PDFium cannot be used from several threads, and
a damaged file must not stall or crash its caller. The PDF comes on standard input. It imports nothing of
this package, so that it starts quickly.
"""

import base64
import ctypes
import io
import json
import math
import sys
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import pypdfium2 as pdfium
import pypdfium2.raw as raw

MOST_MEMORY = 2 * 2**30
PICTURE_PIXELS = 1300
"""Along a page's longer side."""
_BREAKING_SPACES = " \t\r\n\u3000"


def words_of(page: Any) -> Iterator[list[Any]]:
    """Yield each word as text, left, right, baseline, size, angle, lightness and whether it is invisible.

    Positions are in points, in the direction in which the word is written, and the baseline counts downwards.
    """
    text_page = page.get_textpage()
    handle, matrix, box = text_page.raw, raw.FS_MATRIX(), raw.FS_RECTF()
    x, y = ctypes.c_double(), ctypes.c_double()
    word: list[Any] = []
    is_raised = False
    for index in range(raw.FPDFText_CountChars(handle)):
        code = raw.FPDFText_GetUnicode(handle, index)
        letter = "-" if code in (2, 0xFFFE) else chr(code) if 0 < code < 0x110000 else "\ufffd"
        if letter in _BREAKING_SPACES:
            if word and not raw.FPDFText_IsGenerated(handle, index):
                yield word
                word = []
            continue
        raw.FPDFText_GetMatrix(handle, index, matrix)
        raw.FPDFText_GetCharOrigin(handle, index, x, y)
        raw.FPDFText_GetLooseCharBox(handle, index, box)
        size = abs(raw.FPDFText_GetFontSize(handle, index)) * math.hypot(matrix.c, matrix.d)
        angle = round(math.degrees(math.atan2(matrix.b, matrix.a))) % 360
        if angle % 90 or not 0 < size < 1000:
            continue  # A watermark.
        left, right, baseline = {
            0: (x.value, box.right, -y.value),
            90: (y.value, box.top, x.value),
            180: (-x.value, -box.left, y.value),
            270: (-y.value, -box.bottom, -x.value),
        }[angle]
        if word and word[5] == angle and _continues(word, left, baseline, size):
            raised = size < 0.9 * word[4] and baseline < word[3] - 0.15 * word[4]
            word[0] += f"^{letter}" if raised and not is_raised else letter
            word[2], is_raised = max(word[2], right), raised
            continue
        if word:
            yield word
        word, is_raised = [letter, left, right, baseline, size, angle, *_look(handle, index)], False
    if word:
        yield word


def _continues(word: list[Any], left: float, baseline: float, size: float) -> bool:
    """Whether a letter stands right after a word: on its line, or as a subscript or a superscript."""
    _, start, end, words_baseline, words_size = word[:5]
    allowed = 0.6 if size < 0.95 * words_size else 0.15
    is_next = start - 0.01 <= left and -words_size < left - end < 0.13 * words_size
    return bool(is_next and abs(baseline - words_baseline) < allowed * words_size and size < 1.6 * words_size)


def _look(handle: Any, index: int) -> tuple[float, bool]:
    colour = [ctypes.c_uint() for _ in range(4)]
    lightness = 0.0
    if raw.FPDFText_GetFillColor(handle, index, *colour):
        red, green, blue, opacity = (each.value / 255 for each in colour)
        lightness = 1 - opacity * (1 - (0.3 * red + 0.59 * green + 0.11 * blue))
    mode = raw.FPDFTextObj_GetTextRenderMode(raw.FPDFText_GetTextObject(handle, index))
    return lightness, mode == raw.FPDF_TEXTRENDERMODE_INVISIBLE


def content_of(pdf: Any, most_pages: int, most_words: int, most_bytes: int) -> dict[str, Any]:
    """Return what the reader needs of a PDF, its JSON attachments and its words, within the limits."""
    attached: list[str] = []
    for index in range(min(pdf.count_attachments(), 100)):
        with suppress(pdfium.PdfiumError):
            attachment = pdf.get_attachment(index)
            if attachment.get_name().lower().endswith(".json"):
                data = bytes(attachment.get_data())
                if b'"linear_regression"' in data and len(attached) < 6:
                    attached.append(base64.b64encode(data[: most_bytes + 1]).decode())
    pages: list[list[list[Any]]] = []
    for index in range(len(pdf) if len(pdf) <= most_pages and not attached else 0):
        pages.append(list(words_of(pdf[index])))
        if sum(map(len, pages)) > most_words:
            return {"page_count": len(pdf), "too_many_words": True}
    return {"page_count": len(pdf), "attached": attached, "pages": pages}


def picture_of(page: Any, angle: int) -> bytes:
    """Draw a page as a PNG, turned so that text which is written at `angle` stands upright."""
    scale = PICTURE_PIXELS / max(*page.get_size(), 1)
    rotation = (angle - page.get_rotation()) % 360 if angle >= 0 else 0
    out = io.BytesIO()
    page.render(scale=scale, rotation=rotation).to_pil().quantize(64, method=2).save(out, "PNG")
    return out.getvalue()


def main(job: str, *numbers: str) -> None:
    """Do one job on a PDF in this process, under a limit on its memory."""
    if sys.platform == "linux":
        import resource

        allowed, _ = resource.getrlimit(resource.RLIMIT_AS)
        if allowed == resource.RLIM_INFINITY or allowed > MOST_MEMORY:  # A stricter limit cannot be raised.
            resource.setrlimit(resource.RLIMIT_AS, (MOST_MEMORY, MOST_MEMORY))
    try:
        pdf = pdfium.PdfDocument(sys.stdin.buffer.read())
    except pdfium.PdfiumError as error:
        sys.exit(3 if getattr(error, "err_code", None) == raw.FPDF_ERR_PASSWORD else 1)
    if job == "pictures":
        pictures = (picture_of(pdf[index], int(angle)) for index, angle in enumerate(numbers[: len(pdf)]))
        sys.stdout.write(json.dumps([base64.b64encode(picture).decode() for picture in pictures]))
    else:
        sys.stdout.write(json.dumps(content_of(pdf, *map(int, numbers)), allow_nan=False))


if __name__ == "__main__":
    main(*sys.argv[1:])
