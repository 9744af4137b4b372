"""Services for step 1 of Annex B: whether an anemometer is kept or discarded."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import RowError, require_reason
from measnet_pt.rounds import preconditions
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.models import Anemometer, IntegrityDecision
from measnet_pt.rounds.queries.rounds import by_pk
from measnet_pt.rounds.round_state import RoundState


@transaction.atomic
def decide_integrity(*, user: User, round_id: int, pk: int, keep: bool, reason: str) -> IntegrityDecision:
    """Keep or discard an anemometer in step 1.

    A lost anemometer can be discarded without a last calibration. Only an expert can keep one without it.
    """
    access = lock(user, round_id, "decide_integrity")
    round = access.round
    round_state = RoundState(round)
    anemometer = by_pk(round_state.anemometers, pk)
    evidence = next(each for each in round_state.integrity if each.anemometer == anemometer)
    preconditions.refuse_if(preconditions.against_step_1(round_state, anemometer))
    if keep:
        preconditions.refuse_if(preconditions.against_keeping(access, evidence))
    decision: IntegrityDecision = IntegrityDecision.objects.create(
        anemometer=anemometer,
        keep=keep,
        reason=require_reason(reason, "Say what you found."),
        first=evidence.first,
        last=evidence.last,
        decided_by=user,
    )
    assert round.providing_laboratory
    summary = f"Step 1: {anemometer} is {decision}."
    audit.record(user, round.scope, "integrity.decided", summary, readers=round.providing_laboratory.readers)
    return decision


@dataclass(frozen=True)
class IntegrityChoice:
    anemometer: Anemometer
    keep: bool
    reason: str


@transaction.atomic
def decide_step_1(
    *, user: User, round_id: int, choices: Sequence[IntegrityChoice]
) -> list[IntegrityDecision]:
    """Keep or discard several anemometers. Either all are decided or none."""
    lock(user, round_id, "decide_integrity")
    if not choices or len({each.anemometer for each in choices}) < len(choices):
        raise ValidationError("Decide on at least one anemometer, and on each only once.")
    for each in choices:
        if not each.reason.strip():
            raise RowError(each.anemometer.pk, "reason", f"Say what you found on {each.anemometer}.")
    return [
        decide_integrity(
            user=user, round_id=round_id, pk=each.anemometer.pk, keep=each.keep, reason=each.reason
        )
        for each in choices
    ]
