"""The evaluation of a whole round, from results to verdicts."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

from calibration.errors import Fault, InputError
from calibration.frames import frame_of, is_frame, unknown_table
from calibration.proficiency.frame_input import results_of
from calibration.proficiency.inputs import NOMINAL_SPEEDS, Conventions, Result, natural_order
from calibration.proficiency.reference import ReferencePoint, output_value, reference_point
from calibration.proficiency.scores import ParticipantScore, PointScore, SpeedScore, score_participant

if TYPE_CHECKING:
    from pandas import DataFrame


@dataclass(frozen=True)
class Evaluation:
    """An evaluated round: the reference wind speed at each point, and each participant's scores.

    Points and participants are in the order of their names, whatever the order of the input.
    """

    points: tuple[ReferencePoint, ...]
    participants: tuple[ParticipantScore, ...]
    conventions: Conventions
    discarded_anemometers: tuple[str, ...]
    warnings: tuple[str, ...]

    @property
    def anemometers(self) -> tuple[str, ...]:
        """The names of the anemometers that were evaluated, without the discarded ones."""
        return tuple(dict.fromkeys(point.anemometer for point in self.points))

    def score_of(self, participant: str) -> ParticipantScore | None:
        """Return a participant's scores, or None if it has no result in this round."""
        return next((score for score in self.participants if score.participant == participant), None)

    def to_frame(
        self, table: Literal["participants", "speeds", "results", "points"] = "participants"
    ) -> "DataFrame":
        """Return one of the evaluation's tables as a pandas DataFrame, with the JSON keys as its columns.

        Args:
            table: `participants` has the verdicts; `speeds`, step 8 for each participant and nominal speed;
                `results`, each participant's deviation and E at each point; `points`, the reference wind speeds.
        """
        if table == "points":
            return frame_of(ReferencePoint, self.points, without=["passes"])
        if table == "participants":
            return frame_of(ParticipantScore, self.participants, without=["speeds", "results"])
        if table == "speeds":
            return _with_participants(
                SpeedScore, {each.participant: each.speeds for each in self.participants}
            )
        if table == "results":
            return _with_participants(
                PointScore, {each.participant: each.results for each in self.participants}
            )
        raise unknown_table(table, ("participants", "speeds", "results", "points"))


def _with_participants(kind: type, scores: Mapping[str, Sequence[object]]) -> "DataFrame":
    frame = frame_of(kind, (each for own in scores.values() for each in own))
    frame.insert(0, "participant", [name for name, own in scores.items() for _ in own])
    return frame


def evaluate(
    results: "Iterable[Result] | DataFrame",
    conventions: Conventions | None = None,
    *,
    discard: Iterable[str] = (),
) -> Evaluation:
    """Evaluate a round: find the reference wind speeds and score each participant (Annexes A and B).

    Args:
        results: One calibration for each participant and anemometer, as `Result` objects or as the rows of a
            DataFrame.
        conventions: The choices that the procedure leaves open. Without them, the defaults hold.
        discard: The names of the anemometers that step 1 removed.

    Raises:
        InputError: If the results contradict each other, name an unknown anemometer or leave nothing to
            evaluate.
    """
    conventions = conventions or Conventions()
    by_participant = _by_participant(results_of(results) if is_frame(results) else results)
    contributes = {name: next(iter(own.values())).contributes for name, own in by_participant.items()}
    anemometers = {anemometer for own in by_participant.values() for anemometer in own}
    discarded = set(discard)
    _check_anemometers(anemometers, discarded, conventions)

    points = []
    for anemometer in sorted(anemometers - discarded, key=natural_order):
        contributions = [
            own[anemometer] for name, own in by_participant.items() if contributes[name] and anemometer in own
        ]
        outputs = conventions.outputs.get(anemometer) or [
            output_value(contributions, speed) for speed in NOMINAL_SPEEDS
        ]
        points += [
            reference_point(anemometer, speed, output, contributions, conventions.u_pt_factor)
            for speed, output in zip(NOMINAL_SPEEDS, outputs, strict=True)
        ]
    participants = [
        score_participant(name, contributes[name], own, points, conventions.e_rule)
        for name, own in by_participant.items()
    ]
    return Evaluation(
        points=tuple(points),
        participants=tuple(participants),
        conventions=conventions,
        discarded_anemometers=tuple(sorted(discarded, key=natural_order)),
        warnings=(
            *_point_warnings(points),
            *_participant_warnings(participants),
            *_reference_warnings(points, participants),
        ),
    )


def _by_participant(results: Iterable[Result]) -> dict[str, dict[str, Result]]:
    grouped: dict[str, dict[str, Result]] = {}
    faults = []
    for result in results:
        own = grouped.setdefault(result.participant, {})
        if result.anemometer in own:
            faults.append(Fault(f"{result.participant} has two results for {result.anemometer}."))
        own[result.anemometer] = result
    faults += [
        Fault(f"{name} contributes to the reference with some results and not with others.")
        for name, own in grouped.items()
        if len({result.contributes for result in own.values()}) > 1
    ]
    if faults or not grouped:
        raise InputError(faults or "There are no results to evaluate.")
    return {name: grouped[name] for name in sorted(grouped, key=natural_order)}


def _check_anemometers(anemometers: set[str], discarded: set[str], conventions: Conventions) -> None:
    if unknown := (discarded | set(conventions.outputs)) - anemometers:
        names, known = (", ".join(sorted(group, key=natural_order)) for group in (unknown, anemometers))
        raise InputError(f"There is no anemometer {names}. The anemometers are {known}.")
    if discarded == anemometers:
        raise InputError("Every anemometer is discarded, so there is nothing to evaluate.")


def _point_warnings(points: Sequence[ReferencePoint]) -> Iterator[str]:
    for point in points:
        where = f"{point.anemometer} at {point.nominal_speed} m/s"
        if point.reference_speed is None:
            yield (
                f"{where} has no reference value, which takes two contributing results that agree. "
                "It is left out of all scores."
            )
        elif len(point.retained) < 3:
            yield f"{where} rests on two results. Such a point can hardly fail anyone."


def _participant_warnings(participants: Sequence[ParticipantScore]) -> Iterator[str]:
    for score in participants:
        if score.missed:
            yield f"{score.participant} has no result for {', '.join(score.missed)}, and is scored without."
        if bare := sum(each.deviation_percent is not None and each.E is None for each in score.results):
            yield f"{score.participant} has no uncertainty at {bare} of its points, so it cannot pass."


def _reference_warnings(
    points: Sequence[ReferencePoint], participants: Sequence[ParticipantScore]
) -> Iterator[str]:
    """Warn of a failing contributor among three: step 5 keeps one that lies up to about 1.7 % from the other two."""
    of_three = [point for point in points if len(point.retained) == 3 and point.reference_speed is not None]
    for score in participants:
        kept = [point.anemometer for point in of_three if score.participant in point.retained]
        if kept and score.verdict == "fail":
            yield (
                f"{score.participant} fails, but stays in the reference of {', '.join(dict.fromkeys(kept))} as one of "
                "only three contributors. It pulls the reference towards itself, which changes all other scores."
            )
