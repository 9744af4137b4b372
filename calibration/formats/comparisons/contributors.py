"""Who contributes to the reference, from a column of words or marks that is read as a whole.

One entry does not say what it means: x is a yes among empty cells, and a no beside ✓.
"""

from collections import Counter
from collections.abc import Collection, Mapping

from calibration.formats import vocabulary as v
from calibration.formats.comparisons.picks import PickedEntries, entry_picks, same
from calibration.formats.comparisons.results import Entry, Results
from calibration.formats.comparisons.sections import quoted_list
from calibration.formats.tables.cells import as_text, damage_of
from calibration.formats.tables.columns import key
from calibration.formats.tables.values import is_flag, parse_flag
from calibration.input_findings import Finding

_TICKS = frozenset("✓✔☑✅√🗸+")
_CROSSES = frozenset("x×✕✖☒⊠χх")  # With the Greek and the Cyrillic letter.
_REJECTING_CROSSES = frozenset("✗✘❌")
_DASHES = frozenset("-–—−☐□")


def mark_of(text: str) -> str:
    """Return an entry without what does not count: its case, and the selector that colours an emoji."""
    return text.casefold().replace("\ufe0f", "")


def is_mark(mark: str) -> bool:
    """Return whether a cell's text is a yes or no, a tick, a cross or a dash."""
    return is_flag(mark) or any(mark in marks for marks in (_TICKS, _CROSSES, _REJECTING_CROSSES, _DASHES))


def names_a_contributor(text: str) -> bool:
    """Whether an entry is what the column itself might be called, such as `member`."""
    return key(text) in v.CONTRIBUTES.keys or key(text) in ("include", "included")


def meanings(marks: Collection[str]) -> dict[str, bool]:
    """Return what each of a column's entries means. Those that the column does not settle are missing."""
    crosses = [mark for mark in marks if mark in _CROSSES or mark in _REJECTING_CROSSES]
    found: dict[str, bool] = {}
    for mark in marks:
        if mark in _TICKS or mark in _DASHES:
            found[mark] = mark in _TICKS
        elif mark not in crosses and is_flag(mark):
            found[mark] = parse_flag(mark)
        elif names_a_contributor(mark):
            found[mark] = True
    if any(mark in _TICKS for mark in marks):
        found |= dict.fromkeys(crosses, False)
    elif True in found.values():  # Beside the word yes, an x may be anyone's yes or no.
        found |= {mark: False for mark in crosses if mark in _REJECTING_CROSSES}
    elif not any(mark in _REJECTING_CROSSES for mark in crosses):
        found |= dict.fromkeys(crosses, True)
    words = [mark for mark in marks if mark not in found and mark not in crosses]
    if len(marks) == 2 and len(words) == 1 and any(map(names_a_contributor, marks)):
        found[words[0]] = False  # The other of two states, such as applicant beside member.
    elif crosses and words:  # In Japan, × beside ○ is a no.
        found = {mark: meaning for mark, meaning in found.items() if mark not in crosses}
    return found


def contributors(results: Results, column: str, verb: str) -> dict[str, bool]:
    """Return for each participant what the column `column` says. `verb` is what a yes means, for findings."""
    everyone = dict.fromkeys((entry.participant for entry in results.entries), True)
    part = next((part for part in results.parts if column in part.places), None)
    if part is None:
        return everyone
    heading = part.heading_of(column)
    filled = [(entry, as_text(cell)) for entry in results.entries if (cell := entry.cell(column)) != ""]
    beside = as_text(part.header.line.at(part.places[column] + 1))
    if not filled and beside and is_mark(mark_of(beside)):
        cause = f"“{beside}” stands beside this heading, and nothing under it. Write yes or no in each row."
        results.ask(part, heading, cause)
    damaged = {
        text for text in {text for _, text in filled} if damage_of(text)
    }  # The table reader has said so.
    filled = [(entry, text) for entry, text in filled if text not in damaged]
    written = {mark_of(text): text for text in dict.fromkeys(text for _, text in filled)}
    picked = results.picks.entries
    meaning = meanings(written) if picked is None else {mark: _as_picked(mark, picked) for mark in written}
    for text in filter(None, picked.entries if picked else ()):
        if not any(same(mark, mark_of(text)) for mark in written):
            sense = "yes" if picked and picked.mean_yes else "no"
            cause = (
                f"“{text}” was picked to mean {sense}, but the column has {quoted_list(written.values())}."
            )
            results.ask(part, heading, cause, entry_picks(heading, list(written.values())[:10]))
    stated = _stated(filled, meaning, column)
    blank = [name for name in everyone if name not in stated]
    if len(meaning) < len(written):
        _ask_which_is_yes(results, column, filled, meaning, with_empty=bool(blank))
        return everyone
    # Where only the yes is ever written as a mark or a state, an empty cell is a no.
    only_ticks = bool(written) and all(meaning[m] and not (len(m) > 1 and is_flag(m)) for m in written)
    only_ticks &= not any(mark in ("y", "j") for mark in written)
    for_blank = not only_ticks if picked is None else _as_picked("", picked)
    if blank and picked is None:
        reading = "yes" if for_blank else "no, since the others are ticked"
        message = f"The column “{heading}” is empty for {', '.join(blank)}. That was read as {reading}."
        results.findings.append(Finding("reference_blank", message))
    found = {name: stated.get(name, for_blank) for name in everyone}
    inferred = [
        m for m in written if not meaning[m] and m not in _DASHES and (m in _CROSSES or not is_flag(m))
    ]
    if inferred or picked:
        pairs = [f"“{written[m]}” as {'yes' if meaning[m] else 'no'}" for m in list(written)[:10]]
        left_out = ", ".join(name for name, counts in found.items() if not counts) or "nobody"
        message = f"In “{heading}”, the entries were read so: {', '.join(pairs)}. Not {verb}: {left_out}."
        results.findings.append(Finding("reference_inferred", message, "note" if picked else "warning"))
    return found


def _as_picked(mark: str, picked: PickedEntries) -> bool:
    return any(same(mark, mark_of(entry)) for entry in picked.entries) == picked.mean_yes


def _stated(filled: list[tuple[Entry, str]], meaning: Mapping[str, bool], column: str) -> dict[str, bool]:
    first: dict[str, tuple[Entry, bool]] = {}
    for entry, text in filled:
        if (says := meaning.get(mark_of(text))) is not None:
            earlier, said = first.setdefault(entry.participant, (entry, says))
            if said != says:
                place = earlier.place_seen_from(entry)
                entry.refuse(column, f"R{place[1:]} says the opposite for {entry.participant}.")
    return {name: says for name, (_, says) in first.items()}


def _ask_which_is_yes(
    results: Results,
    column: str,
    filled: list[tuple[Entry, str]],
    meaning: Mapping[str, bool],
    *,
    with_empty: bool,
) -> None:
    entries = [text for text, _ in Counter(text for _, text in filled).most_common()]
    first = {text: entry for entry, text in reversed(filled) if mark_of(text) not in meaning}
    heading = filled[0][0].part.heading_of(column)
    for text, entry in first.items():
        cause = f"“{text[:60]}” is neither yes nor no."
        if is_mark(mark_of(text)):
            cause = f"“{text}” may mean yes or no here."
        if len(entries) > 1 or is_mark(mark_of(text)):
            cause += f" Write yes and no, or pick the entry that means yes as {column}: “{heading} = {entries[0]}”."
        entry.refuse(column, cause)
    results.offer(entry_picks(heading, [*entries[:10], *([""] if with_empty else [])]))
