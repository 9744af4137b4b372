"""Telling a table's rows from what stands around them, and saying what of that was not used."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence

from calibration import units
from calibration.formats.tables import dates
from calibration.formats.tables.cells import as_text, damage_of, is_figure
from calibration.formats.tables.columns import Column, coverage_in, key
from calibration.formats.tables.grids import Line
from calibration.formats.tables.header import Header
from calibration.formats.tables.labels import labelled_cells
from calibration.formats.tables.values import is_flag
from calibration.input_findings import Finding

_SUMMARIES = Column(
    "mean",
    "average, avg, median, total, sum, min, max, minimum, maximum, stdev, std, std dev, reference, ref, mean value, "
    "average value, reference value, assigned value, consensus, consensus value, weighted mean, standard deviation, "
    "KCRV, "
    "Mittelwert, Mittel, Summe, Referenzwert, Standardabweichung, media, promedio, valor medio, valor de referencia, "
    "desviación estándar, desviación típica, gennemsnit, middel, middelværdi, referenceværdi, standardafvigelse",
).keys
_TELLING_HEADING = re.compile(r"(?i)\bu\b|^u[\d_]|unc|unsich|incert|usikk|^dp|^δp|pitot")
_RULE = re.compile(r"[-=_]{3}[-=_+| ]*")
_MAY_MATTER = re.compile(
    r"(?:slope|offset|gain|intercept|steigung|pendiente)\D{0,40}\d[.,]\d"  # a line under another name
    r"|\d[.,]\d+ ?[*x×·] ?\w.{0,20}[-+−] ?\d"  # its equation
    r"|(?:\bU\b|unc|unsich|incert|usikk).{0,30}%|%.{0,30}(?:\bU\b|unc)"  # uncertainties in percent
    r"|(?:^|\| )[(\[]?(?:%|mV|kHz|km/h|knots|mph)[)\]]?(?: \||$)"  # a unit on its own
    r"|\d[.,]\d+\D.*\d[.,]\d+",  # what may be a row of the table
    re.IGNORECASE,
)


def has_figures(header: Header, line: Line) -> bool:
    """Return whether a line has a figure in one of the columns of numbers."""
    return any(is_figure(line.at(place)) for place, h in header.headings.items() if h.column.kind == "number")


def split_body(header: Header, labels: Sequence[Column]) -> tuple[list[Line], list[Line]]:
    """Data and notes. A line that might be damaged data counts as data, so that it gets a fault."""
    required = {
        p: h.column.kind for p, h in header.headings.items() if h.column.name in header.layout.required
    }
    data, notes = [], []
    for line in header.body:
        first = as_text(line.filled[0])
        if line.cells == header.line.cells or (first[0] in "-=_" and _RULE.fullmatch(quoted(line, 2000))):
            continue
        whole = all(
            is_figure(line.at(p)) if kind == "number" else line.at(p) != "" for p, kind in required.items()
        )
        if whole and first[0].isdigit() and is_figure(first):  # No label starts with a figure.
            data.append(line)
            continue
        if _is_record(header, line):
            data.append(line)
            continue
        if len(line.filled) == 1 and "number" not in required.values() and _is_sentence(first):
            whole = False
        starts = Line(line.number, tuple(line.filled[:2]))
        labelled = any(labelled_cells([starts if whole else line], labels, header.grid.separator))
        if whole and not first.startswith("# ") and not (labelled and "text" not in required.values()):
            data.append(line)
        elif (
            line.filled == [line.filled[0]]
            and is_figure(first)
            and all(line.at(p) == "" for p in header.headings)
        ):
            continue  # A running number beside an unused row.
        elif labelled or _is_note(header, line, first):
            notes.append(line)
        else:
            data.append(line)
    end = len(data)
    while end and _is_postscript(header, data[end - 1], required):
        end -= 1
    if 0 < end < len(data) and data[end].number > data[end - 1].number + 1:
        return data[:end], sorted([*notes, *data[end:]], key=lambda line: line.number)
    return data, notes


def _is_postscript(header: Header, line: Line, required: Mapping[int, str]) -> bool:
    """Such as `Checked by | JS`, which counts as a note if it stands last and apart."""
    first = line.filled[0]
    if line.filled[2:] or not re.match(r"[^\W\d_]{5}", as_text(first)) or _is_record(header, line):
        return False
    too_short = len(line.filled) < len(required) and not any(map(is_figure, line.filled))
    return too_short or required.get(line.cells.index(first)) in ("number", "date")


def _is_record(header: Header, line: Line) -> bool:
    """It starts with a date or a time in the column for those, or with a spreadsheet's error in any."""
    heading, text = header.headings.get(line.cells.index(first := line.filled[0])), as_text(first)
    if heading is None or heading.column.informative:
        return False
    if heading.column.kind == "date" or heading.column.name == "time":
        day, rest = dates.split(text)
        if dates.time_of((rest or "0:00") if dates.is_day(day) else text):
            return True
    return damage_of(text) is not None and bool(text.strip("#") or line.filled[1:])


def _is_sentence(text: str) -> bool:
    return not text[0].isdigit() and (": " in text or len(text.split()) >= 5)


def _is_note(header: Header, line: Line, first: str) -> bool:
    if all(line.at(place) == "" for place in header.headings) or re.match(r"[#*] |//", first):
        return True
    if header.grid.separator == " " and len(line.cells) != len(header.line.cells):
        return first.endswith(":") or not any(map(is_figure, line.cells[:3]))
    prose = ":" in first or len(first.split()) >= 5
    if len(line.filled) >= max(3, len(header.layout.required)) and header.grid.separator != " ":
        return prose and not any(is_figure(cell) or str(cell).startswith("#") for cell in line.filled)
    return prose or (len(line.filled) == 1 and not is_figure(first))


def summary_word(line: Line) -> str | None:
    """`Mean` or `Total` at the start of a row of figures."""
    first = as_text(line.filled[0])
    return first if key(first) in _SUMMARIES else None


def beside(header: Header, line: Line) -> Line:
    """What a line has to the right of the table."""
    return Line(line.number, line.cells[max(header.headings) + 1 + _unknown_at_the_end(header) :])


def _unknown_at_the_end(header: Header) -> int:
    rest = header.line.cells[max(header.headings) + 1 :]
    return rest.index("") if "" in rest else len(rest)


def unused(
    header: Header, data: Sequence[Line], notes: Sequence[Line], used_rows: Collection[int]
) -> Iterator[Finding]:
    """A warning for whatever was left out and could have changed a result, and a note for the rest."""
    yield from _unused_columns(header, data)
    harmless = []
    for line in (*header.grid.lines[: header.position], *notes):
        if line.number not in used_rows:
            if may_matter(line):
                yield not_used(line)
            elif line.number > header.line.number:
                harmless.append(line.number)
    if harmless:
        yield Finding("ignored_rows", f"Read as notes, not as data: row {_listed(harmless)}.", "note")
    if longer := [
        line.number for line in data if beside(header, line).filled and line.number not in used_rows
    ]:
        yield Finding(
            "unused_text",
            f"Cells without a heading were not used, in row {_listed(longer)}. Have columns slipped?",
        )


def not_used(line: Line) -> Finding:
    """Return the finding on a row that was not used."""
    return Finding(
        "unused_text", f"Row {line.number} was not used: “{quoted(line)}”. Check what was understood."
    )


def _unused_columns(header: Header, data: Sequence[Line]) -> Iterator[Finding]:
    found = {heading.column.name for heading in header.headings.values()}
    lacks_flag = any(column.kind == "flag" and column.name not in found for column in header.layout.columns)
    tests: list[Callable[[str], bool]] = [_is_other_unit]
    if lacks_flag:
        tests.append(is_flag)
    if any(h.column.kind == "date" and not h.column.informative for h in header.headings.values()):
        tests.append(lambda text: ":" in text and bool(dates.time_of(text)))
    names: dict[bool, list[str]] = {True: [], False: []}
    for place, cell in enumerate(header.line.cells):
        if cell != "" and place not in header.headings:
            values = [as_text(line.at(place)) for line in data if line.at(place) != ""]
            telling = bool(values) and any(all(map(test, values[:100])) for test in tests)
            names[telling or bool(_TELLING_HEADING.search(as_text(cell)))].append(f"“{cell}”")
    if names[True]:
        message = (
            f"These columns were not recognised, and so not used: {', '.join(names[True])}. Rename them "
            "if they count."
        )
        yield Finding("unknown_columns", message)
    if names[False]:
        yield Finding("ignored_columns", f"These columns were not used: {', '.join(names[False])}.", "note")


def _is_other_unit(text: str) -> bool:
    """One letter is more likely a label."""
    return (len(text) > 1 or text == "%") and text not in ("m/s", "Hz") and units.is_known(text)


def may_matter(line: Line) -> bool:
    """Return whether a line's words could change how the table is to be read."""
    text = quoted(line, 400)
    return bool(_MAY_MATTER.search(text)) or coverage_in(text)[1] not in (None, 2)


def quoted(line: Line, length: int = 80) -> str:
    """Return the start of a line, for a message."""
    text = " | ".join(map(as_text, line.filled))
    return text if len(text) <= length else f"{text[: length - 1]}…"


def _listed(rows: Sequence[int]) -> str:
    return ", ".join(map(str, rows[:10])) + (", …" if rows[10:] else "")
