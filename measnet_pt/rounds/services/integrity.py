"""Services for step 1 of Annex B: whether an anemometer is kept or discarded."""

from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import require_reason
from measnet_pt.rounds import preconditions
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.models import IntegrityDecision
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
