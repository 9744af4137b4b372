"""The table of labels that a laboratory downloads, edits and uploads."""

import re
from collections.abc import Iterable, Sequence

from openpyxl.styles import Alignment

from calibration.errors import Fault, InputError
from calibration.formats.files.source import tidy
from calibration.formats.tables.grids import UNCALCULATED, Line
from calibration.formats.tables.reader import grids_of
from calibration.input_findings import Finding
from calibration.reports.kit import pdf, sheets
from calibration.reports.tunnel.languages.labels import (
    ENGLISH,
    PLACEHOLDER,
    SHIPPED,
    Language,
    english_labels,
    findings_on_labels,
    language_of,
    some_of,
)

FORMAT, VERSION = "measnet-pt labels, version", 1
MAX_LABELS, MAX_LENGTH = 1000, 3000
_CODE, _NAME, _HEADINGS = "Language code", "Language name", ("English", "Translation", "Part")
_ADVICE = (
    "Edit the column Translation. Keep every {placeholder} and figure. Add a row for any text of your own, such as "
    "a condition on receipt. The translations that come with measnet-pt are machine translations: check them."
)


def labels_workbook(language: Language | None, own_texts: Iterable[str] = ()) -> bytes:
    """Return a language's labels to edit, with rows for the laboratory's own texts. Without one it is blank."""
    labels = language.labels if language else {}
    own = [text for text in (*map(tidy, own_texts), *labels) if text not in english_labels()]
    parts = dict.fromkeys(own, "Your own texts") | dict(english_labels())
    rows: list[Sequence[str | int]] = [
        (FORMAT, VERSION),
        (_CODE, language.code if language else "", "Such as fr or pt-BR"),
        (_NAME, language.name if language else "", "Such as Français"),
        (_ADVICE,),
        _HEADINGS,
        *((english, labels.get(english, ""), part) for english, part in parts.items()),
    ]
    workbook = sheets.new_workbook()
    sheet = sheets.add_sheet(workbook, "Labels", [70, 70, 26])
    wrapped = Alignment(wrap_text=True, vertical="top", horizontal="left")
    for number, row in enumerate(rows, 1):
        for column, value in enumerate(row, 1):
            sheets.write(sheet, number, column, value, sheets.BOLD if row is _HEADINGS else None)
            sheet.cell(number, column).alignment = wrapped
    sheet.freeze_panes = "A6"
    return sheets.to_bytes(workbook)


def read_labels(data: bytes, name: str, own_texts: Iterable[str] = ()) -> tuple[Language, list[Finding]]:
    """Read a table of labels. In a language that we ship, ours stand in for those that it leaves out.

    Raises:
        InputError: If it is no such table, or a translation has lost a placeholder or a figure.
    """
    try:
        grids, findings = grids_of(data)
        tables = [grid.lines for grid in grids if any(map(_is_heading, grid.lines))]
        if not tables:
            raise InputError("This is no table of labels: it lacks the headings English and Translation.")
        if tables[1:] and grids[0].sheet:
            raise InputError("It has labels on several sheets. Give one language at a time.")
        start = next(place for place, line in enumerate(tables[0]) if _is_heading(line))
        code, title = _language_named(tables[0][:start])
        # In a text file, a cell beyond the headings is the rest of a translation that was split.
        width = len(tables[0][start].cells) if grids[0].separator else None
        labels = _labels(tables[0][start + 1 :], width)
    except InputError as error:
        raise error.in_file(name) from None
    language, own = language_of(code, title, labels), list(map(tidy, own_texts))
    if unknown := [text for text in labels if text not in english_labels() and text not in own]:
        message = (
            f"Not among our labels, and used only where someone types these very words: {some_of(unknown)}."
        )
        findings.append(Finding("other_labels", message, "note"))
    return language, [*findings, *findings_on_labels(language, own)]


def _texts(line: Line) -> tuple[str, str]:
    first, second = (f"{c:g}" if isinstance(c, float) else str(c) for c in (line.at(0), line.at(1)))
    return first, second


def _is_heading(line: Line) -> bool:
    return tuple(text.capitalize() for text in _texts(line)) == _HEADINGS[:2]


def _language_named(lines: Sequence[Line]) -> tuple[str, str]:
    stated = dict(map(_texts, lines))
    if FORMAT not in stated:
        raise InputError(f"The line “{FORMAT}” is missing. Start from a table that you have downloaded.")
    if stated[FORMAT] != str(VERSION):
        raise InputError(f"Version “{stated[FORMAT][:20]}” of the labels is not known to this measnet-pt.")
    code = stated.get(_CODE, "").lower().replace("_", "-")
    if not re.fullmatch(r"[a-z]{2,3}(-[a-z0-9]{2,8})?", code) or code == ENGLISH:
        raise InputError(
            f"Beside “{_CODE}”, give that of a language other than English, such as fr or pt-BR."
        )
    name = stated.get(_NAME) or SHIPPED.get(code, "")
    if not 0 < len(name) <= 50:
        raise InputError(f"Beside “{_NAME}”, give its name in up to 50 characters.")
    return code, name


def _labels(lines: Sequence[Line], width: int | None) -> dict[str, str]:
    if len(lines) > MAX_LABELS:
        raise InputError(f"A language can have up to {MAX_LABELS} labels.")
    labels: dict[str, str] = {}
    faults = []
    for line in lines:
        english, translation = _texts(line)
        if not translation:
            continue
        cause = _fault_in(english, translation)
        if width and len(line.cells) > width:
            cause = "There is other text beside it. In a CSV file, put a text with a separator into quotes."
        if labels.setdefault(english, translation) != translation:
            cause = "An earlier row translates the same text otherwise."
        if cause:
            faults.append(Fault(cause, row=line.number, column=_HEADINGS[1]))
    if faults:
        raise InputError(faults[:20])
    if not labels:
        raise InputError("The column Translation is empty.")
    return labels


def _fault_in(english: str, translation: str) -> str:
    if not english:
        return "It has no English text beside it."
    if max(len(english), len(translation)) > MAX_LENGTH:
        return f"A text can have up to {MAX_LENGTH} characters."
    if translation == UNCALCULATED or re.fullmatch(r"#[A-Z/0]+[!?]?", translation):
        return "This is a formula without a result. Give the text itself."
    if english in english_labels():
        wanted, bare = set(PLACEHOLDER.findall(english)), PLACEHOLDER.sub(" ", translation)
        if set(PLACEHOLDER.findall(translation)) != wanted or re.search("[{}]", bare):
            listed = ", ".join(f"{{{name}}}" for name in sorted(wanted))
            if not wanted:
                return "The English text has no placeholders, so this can have none in { }."
            return f"It must have the placeholders of the English text, and no other: {listed}."
        if lost := sorted(_figures(PLACEHOLDER.sub(" ", english)) - _figures(bare)):
            return f"It must have the figures of the English text, written alike: {', '.join(lost)}."
    try:
        pdf.require_printable(translation)
    except InputError as error:
        return str(error)
    return ""


def _figures(text: str) -> set[str]:
    return set(re.findall(r"[0-9]+(?:\.[0-9]+)?", text))
