"""How much a verdict depends on choices, and what differs between two evaluations."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from calibration.limit_comparison import exceeds
from calibration.proficiency.evaluation import Evaluation, evaluate
from calibration.proficiency.inputs import Conventions, Result
from calibration.proficiency.scores import ParticipantScore, Verdict


@dataclass(frozen=True)
class Outcome:
    """A participant's compliance factor in percent, its compatibility index E, and its verdict."""

    compliance_factor: float | None
    compatibility_index: float | None
    verdict: Verdict

    @classmethod
    def from_score(cls, score: ParticipantScore) -> "Outcome":
        """Return the outcome within a participant's full scores."""
        return cls(score.compliance_factor, score.compatibility_index, score.verdict)


@dataclass(frozen=True)
class Variant:
    """Each participant's outcome when one choice of the evaluation is made differently."""

    kind: Literal["reading", "anemometer", "contributor"]
    name: str
    outcomes: dict[str, Outcome]


def variants(
    results: Sequence[Result], conventions: Conventions, discard: Collection[str] = ()
) -> Iterator[Variant]:
    """Evaluate a round under the other readings of Annex B, and with each anemometer and contributor left out.

    A contributor is left out of the reference only, and still scored. The arguments are those of `evaluate`.
    """

    def outcomes(evaluation: Evaluation) -> dict[str, Outcome]:
        return {score.participant: Outcome.from_score(score) for score in evaluation.participants}

    for factor in (1, 2):
        for rule in ("max", "mean"):
            other = replace(conventions, u_pt_factor=factor, e_rule=rule)
            if other != conventions:
                name = f"U_PT = {'2' if factor == 2 else ''}σ/√N, {'largest' if rule == 'max' else 'mean'} E"
                yield Variant("reading", name, outcomes(evaluate(results, other, discard=discard)))
    as_planned = evaluate(results, conventions, discard=discard)
    for name in as_planned.anemometers if len(as_planned.anemometers) > 1 else ():
        yield Variant("anemometer", name, outcomes(evaluate(results, conventions, discard=[*discard, name])))
    for name in (score.participant for score in as_planned.participants if score.contributes):
        without = [replace(each, contributes=False) if each.participant == name else each for each in results]
        yield Variant("contributor", name, outcomes(evaluate(without, conventions, discard=discard)))


@dataclass(frozen=True)
class ScoreChange:
    """A participant's outcome in two evaluations. It is None in one that does not have the participant."""

    participant: str
    before: Outcome | None
    after: Outcome | None

    @property
    def verdict_changed(self) -> bool:
        """Whether the verdict differs between the two evaluations."""
        return (self.before and self.before.verdict) != (self.after and self.after.verdict)


@dataclass(frozen=True)
class ReferenceChange:
    """One point's reference wind speed in two evaluations, in m/s.

    The output value of step 2 may have moved too, so the two speeds need not be at the same output.
    """

    anemometer: str
    nominal_speed: int
    before: float | None
    after: float | None


@dataclass(frozen=True)
class Difference:
    """The outcomes and the reference wind speeds that differ between two evaluations."""

    scores: tuple[ScoreChange, ...]
    references: tuple[ReferenceChange, ...]


def compare(before: Evaluation, after: Evaluation) -> Difference:
    """Return the outcomes and the reference wind speeds that changed from one evaluation to another."""

    def moved(old: float | None, new: float | None) -> bool:
        return old is not new if old is None or new is None else exceeds(abs(new - old), 0)

    def changed(old: Outcome | None, new: Outcome | None) -> bool:
        if old is None or new is None or old.verdict != new.verdict:
            return True
        return moved(old.compliance_factor, new.compliance_factor) or moved(
            old.compatibility_index, new.compatibility_index
        )

    old, new = ({s.participant: Outcome.from_score(s) for s in each.participants} for each in (before, after))
    was, now = (
        {(p.anemometer, p.nominal_speed): p.reference_speed for p in each.points} for each in (before, after)
    )
    return Difference(
        tuple(
            ScoreChange(name, old.get(name), new.get(name))
            for name in old | new
            if changed(old.get(name), new.get(name))
        ),
        tuple(
            ReferenceChange(*at, was.get(at), now.get(at))
            for at in was | now
            if moved(was.get(at), now.get(at))
        ),
    )
