"""Results in words, the same on every page and in the terminal."""

from calibration import display
from calibration.proficiency import Conventions
from calibration.proficiency.firmness import Difference, Outcome
from calibration.proficiency.scores import ParticipantScore

_FAILURES = {"compliance_factor": "compliance factor above 1 %", "compatibility_index": "E above 1"}


def verdict_in_words(score: ParticipantScore) -> str:
    """Return what a participant's verdict rests on."""
    if score.failed:
        return " and ".join(_FAILURES[criterion] for criterion in score.failed)
    if score.verdict == "pass":
        return "both criteria met"
    if score.compliance_factor is None:
        return "no result at a point with a reference value"
    return "an uncertainty is missing"


def conventions_in_words(conventions: Conventions) -> str:
    """Return two sentences that say how U_PT and a participant's E are found."""
    u_pt = "U_PT = σ/√N, as Annex B prints it" if conventions.u_pt_factor == 1 else "U_PT = 2σ/√N"
    rule = "largest" if conventions.e_rule == "max" else "mean"
    return f"{u_pt}. A participant's E is the {rule} over its points."


def changes_in_words(difference: Difference) -> list[str]:
    """Return a sentence for each change between two evaluations, which says whom it concerns."""

    def outcome(each: Outcome | None) -> str:
        if each is None:
            return "no result"
        figures = (
            display.against_limit(value, 1, 3) for value in (each.compliance_factor, each.compatibility_index)
        )
        return "{} (compliance factor {} %, E {})".format(each.verdict, *figures)

    moved = ", ".join(dict.fromkeys(change.anemometer for change in difference.references))
    ordered = sorted(difference.scores, key=lambda change: not change.verdict_changed)
    return [
        *([f"The reference wind speeds of {moved} changed."] if moved else []),
        *(f"{each.participant}: from {outcome(each.before)} to {outcome(each.after)}." for each in ordered),
    ]
