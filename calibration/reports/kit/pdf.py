"""Documents as lists of blocks, and their typesetting as PDF/A.

Text reaches Typst as JSON data, never as markup, so no name can be mistaken for an instruction.
"""

import datetime
import json
import tempfile
import unicodedata
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

from calibration.errors import InputError
from calibration.reports.kit import fonts

Block = dict[str, Any]


class Strong(str):
    """A table cell in bold."""


class Alert(str):
    """A table cell that is beyond its limit."""


class Paired(str):
    """A text with its translation, which is set below it or `inline` after it. As a string it is the text alone."""

    first: str
    second: str
    inline: bool

    def __new__(cls, first: str, second: str, *, inline: bool = False) -> "Paired":
        paired = super().__new__(cls, first)
        paired.first, paired.second, paired.inline = first, second, inline
        return paired


def heading(text: str, level: int = 1, *, new_page: bool = False, earliest_page: int = 1) -> Block:
    """Return a heading. Level 1 is the highest.

    It opens a new page if the text before it ends before its `earliest_page`.
    """
    return {"kind": "heading", "text": text, "level": level, "new_page": new_page, "earliest": earliest_page}


def contents() -> Block:
    """Return a table of contents."""
    return {"kind": "contents"}


def paragraph(text: str) -> Block:
    """Return a paragraph of plain text."""
    return {"kind": "paragraph", "text": text}


def note(text: str, *, sticky: bool = False, alone: bool = False) -> Block:
    """Return a note. It stays on the page of what precedes it, or if `sticky` of what follows, unless it is `alone`."""
    return {"kind": "note", "text": text, "sticky": sticky, "alone": alone}


def box(title: str, text: str) -> Block:
    """Return a text in a box, under its title."""
    return {"kind": "box", "title": title, "text": text}


def facts(items: Iterable[tuple[str, str]], label_mm: float = 52) -> Block:
    """Return labels with their texts, leaving out the empty ones. `label_mm` is the width of the labels."""
    return {"kind": "facts", "width": label_mm, "items": [[label, text] for label, text in items if text]}


def table(columns: Sequence[str], rows: Iterable[Sequence[str]], *, small: bool = False) -> Block:
    """Return a table of text.

    A column whose name starts with > is aligned right; one that starts with * takes the spare width.
    """
    return {
        "kind": "table",
        "small": small,
        "columns": [
            {"name": _without_prefix(c), "right": c.startswith(">"), "wide": c.startswith("*")}
            for c in columns
        ],
        "rows": [
            [_cell(cell, right=c.startswith(">")) for c, cell in zip(columns, row, strict=True)]
            for row in rows
        ],
    }


def _without_prefix(column: str) -> str:
    name = column.lstrip(">*")
    return Paired(name, column.second) if isinstance(column, Paired) else name


def _cell(text: str, *, right: bool) -> list[str]:
    if isinstance(text, Paired):
        return [type(text.first).__name__, text]
    return [type(text).__name__, text.replace("-", "−") if right else text]


def plot(svg: bytes, description: str) -> Block:
    """Return a plot. `description` is what a screen reader says of it."""
    return {"kind": "plot", "svg": svg.decode(), "description": description}


def picture(file: str, description: str, height_mm: float) -> Block:
    """Return a picture, as large as the page's width and `height_mm` allow.

    `file` is one of the named files that `typeset` is given.
    """
    return {"kind": "picture", "file": file, "description": description, "height": height_mm}


def beside(left: Sequence[Block], right: Sequence[Block], right_mm: float) -> Block:
    """Return two columns of blocks, side by side. `right_mm` is the width of the right one."""
    return {"kind": "beside", "left": list(left), "right": list(right), "width": right_mm}


def letterhead(name: str, text: str, logo: str | None) -> Block:
    """Return the head of a document. `logo` is one of the named files that `typeset` is given."""
    return {"name": name, "text": text, "logo": logo}


def attachment(file: str, media_type: str, description: str) -> Block:
    """Return a file to embed in the PDF. It is one of the named files that `typeset` is given."""
    return {"name": file, "media_type": media_type, "description": description}


def typeset(
    blocks: Sequence[Block],
    *,
    kind: str,
    title: str,
    footer: str,
    date: datetime.date,
    end: str = "",
    head: Block | None = None,
    attachments: Sequence[Block] = (),
    named_files: Mapping[str, bytes] | None = None,
    marks: Sequence[Block] = (),
    page_words: str = "Page {page} of {pages}",
    second_language: str = "",
) -> bytes:
    """Typeset blocks as a PDF/A document.

    The same input gives the same bytes. The names of `named_files` must be ours, never a user's.
    `marks` are pictures beside the title. `second_language` is the code of the `Paired` texts' translations.
    """
    import typst  # Slow to import.

    document: Block = {"kind": kind, "title": title, "footer": footer, "end": end, "blocks": list(blocks)}
    document |= {"letterhead": head, "attachments": list(attachments), "marks": list(marks)}
    document |= {"page_words": page_words, "second_language": second_language.partition("-")[0] or "en"}
    require_printable(document)
    document = _plain(document)
    families, folders = [fonts.MAIN_FAMILY], [fonts.main_file().parent, *fonts.added_folders()]
    if east_asian := fonts.beyond_added("".join(_texts(document))):
        families.append(fonts.east_asian_family(east_asian))
        folders.append(fonts.east_asian_file().parent)
    template = (files("calibration.reports.kit") / "document.typ").read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {**(named_files or {}), "document.typ": template}.items():
            Path(folder, name).write_bytes(content)
        return typst.compile(
            str(Path(folder, "document.typ")),
            sys_inputs={"document": json.dumps(document | {"fonts": families})},
            font_paths=_font_book(*folders),
            ignore_system_fonts=True,
            pdf_standards=["a-3b"],
            timestamp=datetime.datetime(date.year, date.month, date.day, tzinfo=datetime.UTC),
        )


@cache
def _font_book(*folders: Path) -> Any:
    """Search the folders for fonts once, and not for each document."""
    import typst

    return typst.Fonts(include_system_fonts=False, font_paths=list(map(str, folders)))


def require_printable(content: Any) -> None:
    """Refuse text with a character that none of the fonts has, rather than print a box for it."""
    for text in _texts(content):
        if message := why_unprintable(text):
            raise InputError(message)


def why_unprintable(text: str, field: str = "") -> str:
    """Name the text's first character that no font has, or return an empty text. `field` says where it stands."""
    if text.isascii() or not (missing := fonts.without_font(text := _plain(text))):
        return ""
    place = min(map(text.index, missing))
    before, after = text[:place].rpartition("\n")[2][-30:], text[place:].partition("\n")[0][:30]
    return (
        f"No font has the character “{text[place]}” (U+{ord(text[place]):04X}) in "
        f"{field and f'{field}: '}“{before}{after}”. "
        "Write it another way, or have whoever runs the program set MEASNET_FONTS to a folder with a font that has it."
    )


def _plain(node: Any) -> Any:
    """Without control and formatting characters, which have no glyph and need none."""
    if isinstance(node, Paired):
        return {"first": _plain(node.first), "second": _plain(node.second), "inline": node.inline}
    if isinstance(node, dict):
        return {key: value if key == "svg" else _plain(value) for key, value in node.items()}
    if isinstance(node, list | tuple):
        return [_plain(item) for item in node]
    if isinstance(node, str) and not (node.isascii() and node.isprintable()):
        text = unicodedata.normalize("NFC", node.replace("\t", " "))
        return "".join(c for c in text if c == "\n" or unicodedata.category(c) not in ("Cc", "Cf"))
    return node


def _texts(node: Any) -> Iterator[str]:
    if isinstance(node, str):
        yield node
    elif isinstance(node, dict | list | tuple):
        for item in (
            [value for key, value in node.items() if key != "svg"] if isinstance(node, dict) else node
        ):
            yield from _texts(item)
