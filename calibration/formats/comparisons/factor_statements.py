"""What titles, notes and symbols say of the coverage factor: for everyone, for one participant, or in words."""

import re
from collections import Counter
from collections.abc import Collection, Sequence

from calibration.errors import Fault
from calibration.formats import vocabulary as v
from calibration.formats.comparisons.picks import FACTOR_PICKS
from calibration.formats.comparisons.results import Doubt, Part, Results
from calibration.formats.comparisons.sections import names_in, quoted_list
from calibration.formats.tables.cells import Value, as_text
from calibration.formats.tables.columns import Heading, coverage_in
from calibration.input_findings import Finding

FACTOR = re.compile(r"(?<![^\W_])k ?= ?([1-3](?:[.,][0-9]+)?)(?![0-9])")
_SMALL_U = re.compile(r"(?<![^\W_])u(?:_?c)?(?![^\W\d_])")
_STANDARD = re.compile(r"(?i)standard|std|estándar|típica")
_ONE_SIGMA = re.compile(r"(?i)(?<![\w.,])(?:(?:1|one) ?-?(?:σ|sigma\b|standard dev)|68(?:[.,][0-9]+)? ?%)")
_EXPANDED = re.compile(r"(?i)(?<![\w.,])(?:2|two|95)(?![0-9])|expand")
# The noun alone, in languages whose headings are not known. Which kind it speaks of is then mostly open.
_FOREIGN_UNCERTAINTY = re.compile(
    r"(?i)incert(?!idumbre)|onzeker|osäker|epävarm|niepewn|nejist|неопредел|αβεβαι|belirsiz|不确定|不確"
)
_FOREIGN_STANDARD = re.compile(r"(?i)\bt[yi]p[eo]s?\b(?! [AB]\b)|standa|стандарт|标准|標準")
_MOST_STATEMENTS = 100
_HOW_TO_SAY = (
    "If the table has those, add a line “k = 1”. If not, add a line “k = 2”. Or pick one of the two as k."
)


def factors_in(text: str) -> set[float]:
    """Return the coverage factors that a remark states, as figures or in words."""
    stated = {float(k.replace(",", ".")) for k in FACTOR.findall(text)}
    if stated or _EXPANDED.search(text):
        return stated
    is_standard = (
        _ONE_SIGMA.search(text)
        or (_STANDARD.search(text) and coverage_in(text)[1] == 1)
        or (_FOREIGN_UNCERTAINTY.search(text) and _FOREIGN_STANDARD.search(text))
    )
    return {1.0} if is_standard else set()


def contradicts(part: Part, factors: Collection[float]) -> bool:
    """Whether one of `factors` is not the one at which the part's uncertainties are read."""
    if "k" in part.places:
        return False  # Each row has its own.
    common = v.optional_number(part.table.labelled, "k")
    used = {
        h.coverage_factor or common or (1 if _SMALL_U.search(h.text) else 2) for h in _uncertainties(part)
    }
    return bool(used) and not used.issuperset(factors)


def use_factors(results: Results, part: Part, lines: dict[int, str]) -> None:
    """Use a line such as `All at k = 1`, and refuse what leaves the factor open. `lines` are those around `part`."""
    if results.picks.factor:
        part.table.labelled["k"] = Value(results.picks.factor, Heading(v.COVERAGE_FACTOR, "k"), 0)
        message = f"k = {results.picks.factor:g} was picked for the uncertainties."
        results.findings.append(Finding("picked_column", message, "note"))
        return
    if (k := part.table.labelled.get("k")) and (line := part.line_numbered(k.row)):
        text = " ".join(map(as_text, line.filled))[:400]
        if line.number != part.header.line.number and _subjects(results, part, text):
            del part.table.labelled["k"]
            lines = {**lines, k.row: text if FACTOR.search(text) else f"{text} (k = {as_text(k.content)})"}
    stating = {row: text for row, text in lines.items() if factors_in(text)}
    if len(stating) > _MOST_STATEMENTS:
        _ask(results, part, Fault("Many lines state a coverage factor. Give each row's in a column “k”."))
        return
    subjects = {row: named for row, text in stating.items() if (named := _subjects(results, part, text))}
    if _is_open(part):
        _use_common_factor(results, part, {row: text for row, text in lines.items() if row not in subjects})
    for row, named in subjects.items():
        if contradicts(part, factors_in(lines[row])):
            cause = (
                f"“{lines[row][:80]}” states a coverage factor for {quoted_list(named)} alone. Give each row's "
                "factor in a column “k”. If the table has one factor throughout, pick that as k."
            )
            _ask(results, part, Fault(cause, row=row))


def _use_common_factor(results: Results, part: Part, lines: dict[int, str]) -> None:
    factors = {k: row for row, text in lines.items() if FACTOR.search(text) for k in factors_in(text)}
    in_words = [row for row, text in lines.items() if factors_in(text)]
    if len(factors) > 1:
        cause = (
            "The lines around the table state several coverage factors. State each in its column's heading."
        )
        part.table.faults.append(Fault(cause, row=min(factors.values())))
    elif factors:
        ((k, row),) = factors.items()
        _use(part, k, row, f"k = {k:g}")
    elif in_words and all(_SMALL_U.search(heading.text) for heading in _uncertainties(part)):
        _use(part, 1.0, in_words[0], "k = 1 in words")
    elif in_words:
        cause = f"“{lines[in_words[0]][:80]}” speaks of standard uncertainties. {_HOW_TO_SAY}"
        _ask(results, part, Fault(cause, row=in_words[0]))
    else:
        for row, text in lines.items():
            if _FOREIGN_UNCERTAINTY.search(text) and not _EXPANDED.search(text):
                what = f"“{text[:80]}” may speak of standard uncertainties."
                question = Fault(f"{what} {_HOW_TO_SAY}", row=row)
                results.doubts.append(Doubt(part, what, question, answers=FACTOR_PICKS))


def _use(part: Part, k: float, row: int, how: str) -> None:
    part.table.labelled["k"] = Value(k, Heading(v.COVERAGE_FACTOR, "k"), row)
    unused = f"Row {row} was not used"
    part.table.findings = [each for each in part.table.findings if not each.message.startswith(unused)]
    message = f"Row {row} says {how}, which was used for the uncertainties."
    part.table.findings.append(Finding("coverage_factor", message, "note" if k == 2 else "warning"))


def _subjects(results: Results, part: Part, text: str) -> list[str]:
    """Return the participants, anemometers or columns that a line singles out among those of its table."""
    entries = [entry for entry in results.entries if entry.part is part]
    participants = {entry.participant for entry in entries}
    # A note may say WindGuard for Deutsche WindGuard.
    owners = [
        (word, name) for name in participants for word in re.findall(r"\w{3,}", name) if word[0].isupper()
    ]
    counts = Counter(word for word, _ in owners)
    words = set(re.findall(r"\w+", text))
    named = {name for word, name in owners if counts[word] == 1 and word in words}
    anemometers = {entry.anemometer for entry in entries}
    # A line with several factors is refused as such.
    columns = {heading.column.name for heading in _uncertainties(part) if len(factors_in(text)) < 2}
    for names, found in (
        (participants, named.union(names_in(text, participants))),
        (anemometers, names_in(text, anemometers)),
        (columns, names_in(text, columns)),
    ):
        if 0 < len(found) < len(names):
            return sorted(found)
    return []


def check_common_factor(parts: Sequence[Part]) -> None:
    """Refuse a line at one of several tables, which may be meant for that table, or for all."""
    if not any(map(_is_open, parts)):
        return
    for part in parts:
        if (k := part.table.labelled.get("k")) and k.content != 2:
            cause = (
                f"k = {as_text(k.content)} is stated here, and no coverage factor for another of the tables. "
                "State it in each table's headings, as in “U10 (k=1)”."
            )
            part.table.faults.append(Fault(cause, row=k.row))
            return


def doubt_small_u(results: Results) -> None:
    """Note a round's `u7`: by convention it is a standard uncertainty, but a round's are usually expanded."""
    for part in results.parts:
        if "k" in part.places or "k" in part.table.labelled:
            continue
        # Beside U7, the figures show what u7 is.
        settled = {
            heading.column.name
            for heading in (*_uncertainties(part), *part.twins.values())
            if heading.coverage_factor or not _SMALL_U.search(heading.text)
        }
        if small := [heading for heading in _uncertainties(part) if heading.column.name not in settled]:
            heading = part.as_written(small[0].text)
            what = f"“{heading}” has a small u, which usually means a standard uncertainty."
            cause = f"{what} State the coverage factor, as in “U7 (k=1)”, or pick “k = 1” or “k = 2” as k."
            question = Fault(cause, row=part.header.line.number, column=small[0].text)
            # Where every heading is in small letters, the u may say nothing.
            names = (re.split(r"[(\[]", each.text)[0] for each in part.header.headings.values())
            is_chosen = any(name != name.lower() for name in names)
            results.doubts.append(Doubt(part, what, question, is_telling=is_chosen, answers=FACTOR_PICKS))
            return


def _uncertainties(part: Part) -> list[Heading]:
    return [heading for heading in part.header.headings.values() if heading.column.uncertainty]


def _is_open(part: Part) -> bool:
    """Whether it has uncertainties, and nothing so far gives their coverage factor."""
    uncertainties = _uncertainties(part)
    is_stated = "k" in part.places or "k" in part.table.labelled
    return bool(uncertainties) and not is_stated and not any(each.coverage_factor for each in uncertainties)


def _ask(results: Results, part: Part, question: Fault) -> None:
    part.table.faults.append(question)
    results.offer(FACTOR_PICKS)
