"""Why a participant has no result that counts for an anemometer. The experts need this to judge an absence."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.db import models

from measnet_pt.rounds.models import Participation
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.slots import Slot


class Cause(models.TextChoices):
    WITHDRAWN = "withdrawn", "Withdrawn from the round"
    EXCLUDED = "excluded", "Result excluded"
    REFUSED = "refused", "Late result refused"
    NEVER_REACHED = "never_reached", "Not asked for: the replacement never reached the laboratory"
    SKIPPED = "skipped", "Skipped"
    NOT_RECEIVED = "not_received", "No result, and no arrival is recorded"
    NOT_SUBMITTED = "not_submitted", "No result"


@dataclass(frozen=True)
class MissedResult:
    anemometer: str
    """Its label."""
    cause: Cause
    reason: str = ""
    """As the laboratory gave it, or whoever refused its late result."""


def missed_results(
    round_state: RoundState, participations: Sequence[Participation]
) -> dict[int, list[MissedResult]]:
    """Return, by participation, what each lacks of the anemometers that are not discarded."""
    missed: dict[int, list[MissedResult]] = {each.pk: [] for each in participations}
    for slot in round_state.slots_of(participations).values():
        if slot.scored and slot.counted is None and slot.anemometer not in round_state.discarded:
            missed[slot.participation.pk].append(
                MissedResult(slot.anemometer.label, *_cause(round_state, slot))
            )
    return missed


def _cause(round_state: RoundState, slot: Slot) -> tuple[Cause, str]:
    participation, anemometer = slot.participation.pk, slot.anemometer.pk
    if slot.withdrawn:
        return Cause.WITHDRAWN, round_state.withdrawals[participation].reason
    if slot.excluded:
        return Cause.EXCLUDED, ""
    if refusals := [each.late_decision for each in slot.revisions if hasattr(each, "late_decision")]:
        return Cause.REFUSED, refusals[-1].reason

    # Where a laboratory has no shipment at all, its shipments may just not have been recorded.
    sent = [
        each for each in round_state.shipments if each.recipient_id == participation and not each.cancelled
    ]
    recorded = bool(sent) and participation != round_state.round.providing_laboratory_id
    of_this_one = [each for each in sent if each.anemometer_id == anemometer]
    received = any(each.received_on for each in of_this_one)
    replacement = round_state.replacements.get(anemometer)
    if replacement and (participation in replacement.passed or (recorded and not of_this_one)):
        return Cause.NEVER_REACHED, ""
    if skip := round_state.skips.get((participation, anemometer)):
        return Cause.SKIPPED, skip.reason
    return Cause.NOT_RECEIVED if recorded and not received else Cause.NOT_SUBMITTED, ""
