"""A target that a table of values states for the scores, in a line or in a column."""

import re
from collections.abc import Collection, Mapping
from itertools import pairwise
from statistics import fmean, median

from calibration import units
from calibration.errors import Fault, InputError
from calibration.formats import vocabulary as v
from calibration.formats.comparisons.factor_statements import FACTOR
from calibration.formats.comparisons.results import Entry, Part, Results
from calibration.formats.comparisons.sections import figure_in, last_digit, mentions
from calibration.formats.comparisons.statements import lines_around
from calibration.formats.tables.cells import Value, as_text, is_figure
from calibration.formats.tables.columns import Column, recognise
from calibration.formats.tables.grids import Cell, Line
from calibration.input_findings import Finding
from calibration.proficiency.consensus import Target

_SIZE = (1e-30, 1e30)
_DECIMAL = re.compile(r"(?<![0-9.,])[0-9]+[.,][0-9]+(?![.,]?[0-9])")


def _unit(text: str) -> units.Unit:
    """In `Assigned value: 10`, what follows the first word is no unit."""
    if re.search(r"[:=]|^[0-9]", text):
        raise InputError(f"“{text[:60]}” is not a unit.")
    return units.as_written(text)


TARGET = Column(
    "target",
    "target value, assigned, assigned value, reference value",
    quantity=_unit,
    bounds=(-1e30, 1e30),
)
_U_TARGET = Column(
    "u_target",
    "u assigned, u assigned value, u reference value",
    quantity=_unit,
    bounds=_SIZE,
    uncertainty=True,
)
_SIGMA = Column("sigma", "sigma pt, σ, σ pt", quantity=_unit, bounds=_SIZE)
LABELS = (TARGET, _U_TARGET, _SIGMA)


def target_of(table: Results, values: Mapping[Entry, float]) -> Target:
    """Return the target, with a finding if there is one. Refuse a line that could be one under another name."""
    (part,) = table.parts
    for entry in values:
        if not entry.participant[-1].isdigit() and recognise(entry.participant, LABELS):
            entry.refuse(
                "participant",
                f"“{entry.participant}” would count as a participant. Write it above the header.",
            )
    stated = dict(part.table.labelled)
    for row in part.table.rows if "target" in part.places else ():
        if "target" in row and stated.setdefault("target", row["target"]).content != row["target"].content:
            part.table.refuse(
                row["target"], f"Row {stated['target'].row} gives another target. Give one at a time."
            )
    _check_lines(part, values.values())
    _check_sentences(part, stated)
    stated = {name: value for name, value in stated.items() if name != "k"}
    if not stated:
        return Target()
    unit = next((row["value"].unit for row in part.table.rows), None)
    for value in stated.values():
        if value.unit and value.unit != unit:  # In “Target SD”, the second word is no unit at all.
            cause = f"“{value.unit.symbol}” is not the unit that the values state. Write the same for both, or none."
            part.table.refuse(value, cause)
    _check_rest_of_lines(part, stated)
    u = 0.0
    if uncertainty := stated.get("u_target"):
        heading = uncertainty.heading
        if "target" not in stated:
            part.table.refuse(uncertainty, "There is an uncertainty of the target, but no line “Target”.")
        if not heading.coverage_factor and not re.match(r"u(?![a-z])", heading.text):
            part.table.refuse(uncertainty, "State its coverage factor, as in “U target (k=2)”.")
        u = v.number(stated, "u_target") / (heading.coverage_factor or 1)
    target = Target(v.optional_number(stated, "target"), u, v.optional_number(stated, "sigma"))
    table.findings.append(Finding("target", _in_words(target, stated)))
    return target


def _in_words(target: Target, stated: Mapping[str, Value]) -> str:
    sentences = []
    if target.value is not None:
        source = f"“{stated['target'].heading.text}” in row {stated['target'].row}"
        sentences.append(
            f"The scores are against the target {target.value:.15g}, from {source}, not against Algorithm A."
        )
        if target.u:
            sentences.append(
                f"Its standard uncertainty is {target.u:.6g}, from row {stated['u_target'].row}."
            )
        else:
            sentences.append("It was taken to be exact: a line “u target” gives its standard uncertainty.")
    if target.sigma:
        sentences.append(f"The scores use σ = {target.sigma:.15g}, from row {stated['sigma'].row}.")
    else:
        sentences.append("σ is Algorithm A's standard deviation: a line “sigma” gives another.")
    return " ".join(sentences)


def _figures(line: Line) -> list[Cell]:
    """Return the figures of a line that has a label, whether in cells of their own or after a colon."""
    text = re.sub(r"\bk \| ", "k=", " | ".join(as_text(cell)[:200] for cell in line.filled))
    text = re.sub(r"\( ?\)", "", FACTOR.sub("", text))
    pieces = [piece.strip(" ,;") for piece in re.split(r"[:=±|]|\+/-", text)]
    if is_figure(pieces[0]):
        return []
    return [piece for piece in pieces if is_figure(piece)]


def _check_rest_of_lines(part: Part, stated: Mapping[str, Value]) -> None:
    """Refuse an uncertainty beside the target, since nothing says its coverage factor."""
    rows = {line.number for line in part.table.lines}
    for line in part.header.grid.lines:
        used = [each for name, each in part.table.labelled.items() if each.row == line.number and name != "k"]
        is_stated = any(value.row == line.number for value in stated.values()) and line.number not in rows
        if is_stated and used and len(_figures(line)) > len(used):
            cause = (
                "A further figure stands beside it. If that is its uncertainty, state the coverage factor, as in "
                "“± 0.02 (k=2)”, or give it in a line “u target”."
            )
            part.table.refuse(used[0], cause)


def _check_sentences(part: Part, stated: Mapping[str, Value]) -> None:
    """Refuse a target within a sentence, and an uncertainty that may be the target's."""
    refused = {fault.row for fault in part.table.faults}
    for line in lines_around(part):
        text = " ".join(map(as_text, line.filled))[:200]
        if line.number in refused or not _DECIMAL.search(FACTOR.sub("", text)):
            continue
        if "target" not in stated and mentions(text, TARGET):
            cause = (
                "speaks of a target. If the scores are to be against it, write it in a line “Target: figure”."
            )
        elif "target" in stated and "u_target" not in stated and re.match(r"[Uu]\b", text):
            cause = "may be the target's uncertainty. If so, write it directly under the target."
        else:
            continue
        part.table.faults.append(Fault(f"“{text[:80]}” {cause} If not, remove the line.", row=line.number))


def _check_lines(part: Part, values: Collection[float]) -> None:
    header = part.header.line
    # A label and its figure may also stand in the header's row, beside the table.
    beside = [
        Line(header.number, pair) for pair in pairwise(header.cells) if is_figure(pair[1]) and pair[0] != ""
    ]
    lines = [(line, figures[0]) for line in (*lines_around(part), *beside) if (figures := _figures(line))]
    if not lines or not values:
        return
    centre = median(values)
    spread = median(abs(value - centre) for value in values)
    for line, cell in lines:
        label, figure = re.split("[:=]", as_text(line.filled[0]))[0].strip(), figure_in(cell)
        if figure is None or recognise(label, v.DETAILS):
            continue
        if not (min(values) <= figure <= max(values) or abs(figure - centre) <= 6 * spread):
            continue
        if abs(figure - fmean(values)) <= last_digit(cell) / 2 < spread / 100:
            message = f"“{label}” in row {line.number} is the mean of the values, and was not used."
            part.table.findings.append(Finding("summary_row", message, "note"))
        else:
            cause = (
                f"“{label[:60]}” has a figure among the values, {as_text(cell)}, so it could be a target. "
                "If the scores are to be against it, write it in a line “Target” above the header. If not, remove it."
            )
            part.table.faults.append(Fault(cause, row=line.number))
