"""What goes into a round's evaluation: now, or if a proposed change were approved."""

from collections.abc import Collection, Iterable

from calibration.formats.stored.documents import RoundInputs
from calibration.proficiency import Evaluation, Result
from measnet_pt.rounds.models import Change, Submission
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.slots import Slot

Counted = list[tuple[Slot, Submission]]


def counted_results(slots: Iterable[Slot]) -> Counted:
    return [(slot, slot.counted) for slot in slots if slot.counted]


def inputs_of(round_state: RoundState, counted: Counted, discard: Collection[str]) -> RoundInputs:
    """Return the inputs for these results, in which each participant appears by its code."""
    results = [
        Result.from_certificate(
            submission.certificate,
            participant=slot.participation.code,
            anemometer=slot.anemometer.label,
            contributes=slot.participation.contributes,
        )
        for slot, submission in counted
    ]
    calibrated = {result.anemometer for result in results}
    outputs = {
        a.label: a.fixed_outputs for a in round_state.anemometers if a.fixed_outputs and a.label in calibrated
    }
    return RoundInputs(
        # By code: the order of circulation would say who is who.
        results=tuple(sorted(results, key=lambda result: (result.participant, result.anemometer))),
        conventions=round_state.round.conventions(outputs),
        discard=tuple(sorted(calibrated.intersection(discard))),
    )


def discarded_after(round_state: RoundState, change: Change, before: Evaluation) -> set[str]:
    """Return the labels of the anemometers that are in no score once the change is approved."""
    discarded = {*before.discarded_anemometers, *(each.label for each in round_state.discarded)}
    label = change.anemometer.label
    if change.participation_id is not None:
        return discarded
    return discarded - {label} if change.reinstates else discarded | {label}


def inputs_if_approved(round_state: RoundState, change: Change, before: Evaluation) -> RoundInputs:
    """Return the inputs that approving the change would give. Nothing is stored."""

    def counted(slot: Slot) -> Submission | None:
        concerned = (slot.participation.pk, slot.anemometer.pk) == (
            change.participation_id,
            change.anemometer_id,
        )
        if not (concerned and slot.scored):
            return slot.counted
        if change.submission_id:
            return slot.counted and change.submission
        return slot.valid if change.reinstates else None

    results = [(slot, result) for slot in round_state.slots.values() if (result := counted(slot))]
    return inputs_of(round_state, results, discarded_after(round_state, change, before))
