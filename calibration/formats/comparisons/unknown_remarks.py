"""Remarks whose meaning is not known. Arithmetic shows whether one could decide the result, and so needs a question."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache

from calibration.errors import Fault, InputError
from calibration.formats.comparisons.results import Doubt, Results
from calibration.formats.comparisons.sections import mentions
from calibration.formats.tables.columns import Column
from calibration.input_findings import Finding
from calibration.proficiency.evaluation import evaluate
from calibration.proficiency.inputs import Result

_ABOUT_COUNTING = Column("contribut", "includ, exclu, member, referen, consens, applicant, outlier")
"""Parts of the words with which people say who counts."""
_MOST_TRIALS = 30
"""Each takes a whole evaluation. Any further doubt is asked about."""
_AFTER_A_NAME = re.compile(r"(?<=\w)(?: ?[(\[]| [-–—] |, | ?[*†‡¹²]).*")


def is_about_counting(text: str) -> bool:
    """Return whether a remark speaks of who counts in the reference."""
    return mentions(text[:200], _ABOUT_COUNTING)


def exceptions_among(texts: Mapping[str, str]) -> dict[str, str]:
    """Return the participants' texts that set them apart: those beside empty ones, or beside a majority's."""
    counts = Counter(texts.values())
    usual, count = counts.most_common(1)[0]
    if 2 * count > len(texts) or (usual == "" and 3 * count >= len(texts)):
        return {name: text for name, text in texts.items() if text != usual}
    return {name: text for name, text in texts.items() if is_about_counting(text)}


def advice_on_counting(flag: str) -> str:
    """Return the sentence that says how to state who counts."""
    return f"If that says who counts, say it with yes or no in a column “{flag}”."


def doubt_names(results: Results, flag: str) -> None:
    """Note each name with an addition that the others lack, such as `L07 (applicant)` or `L07*`."""
    firsts = {entry.participant: entry for entry in reversed(results.entries) if entry.row}
    additions = {name: found[0] if (found := _AFTER_A_NAME.search(name)) else "" for name in firsts}
    if not any(additions.values()):
        return
    stems = Counter(name.removesuffix(addition) for name, addition in additions.items())
    for name, addition in exceptions_among(additions).items():
        is_telling = is_about_counting(addition)
        # Otherwise, the addition tells the tunnels of one laboratory apart.
        if is_telling or stems[name.removesuffix(addition)] == 1:
            entry = firsts[name]
            what = (
                f"“{name}” has “{addition.strip(' ,')}” in its name, unlike the other participants."
                if addition
                else f"“{name}” lacks what the other participants have after their names."
            )
            cause = f"{what} {advice_on_counting(flag)} If not, pick “-” as {flag}."
            results.doubts.append(
                Doubt(entry.part, what, Fault(cause, row=entry.line.number), frozenset([name]), is_telling)
            )


def settle_doubts(results: Results, could_decide: Callable[[frozenset[str]], bool]) -> None:
    """Ask about each doubt that could decide the result, and warn of the others.

    `could_decide` is given the participants that might not count; or none, if the uncertainties might be at k = 1.
    """
    trial = cache(could_decide)
    is_sound = not results.faults and not any(part.table.faults for part in results.parts)
    for doubt in results.doubts:
        if not doubt.is_telling and not is_sound:
            continue  # The results are not whole, so they show nothing yet.
        names = doubt.participants
        # Of several participants, only one may be meant.
        cases = dict.fromkeys([names, *(frozenset([name]) for name in sorted(names))])
        if (
            doubt.is_telling
            or trial.cache_info().currsize + len(cases) > _MOST_TRIALS
            or any(map(trial, cases))
        ):
            doubt.part.table.faults.append(doubt.question)
            results.offer(doubt.answers)
            continue
        assumed = f"{', '.join(sorted(names))} counted as the others do" if names else "k = 2 was assumed"
        message = f"{doubt.subject} It changes no verdict whatever it means, so {assumed}."
        doubt.part.table.findings.append(Finding("unused_text" if names else "coverage_factor", message))


def could_change_a_verdict(results: Sequence[Result], left_out: frozenset[str]) -> bool:
    """Whether a round's verdicts change without these participants; or, without names, if its U were at k = 1."""
    if left_out:
        changed = [replace(each, contributes=each.participant not in left_out) for each in results]
    else:
        changed = [replace(r, U7=_twice(r.U7), U10=_twice(r.U10), U13=_twice(r.U13)) for r in results]
    return _verdicts(results) != _verdicts(changed)


def _twice(U: float | None) -> float | None:
    return None if U is None else 2 * U


def _verdicts(results: Iterable[Result]) -> list[str] | None:
    with suppress(InputError):
        return [score.verdict for score in evaluate(results).participants]
    return None
