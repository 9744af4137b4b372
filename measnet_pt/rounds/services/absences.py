"""Services for a laboratory that skips an anemometer, or withdraws from a round.

Both are possible only while the round is open, so nobody has seen the reference yet.
"""

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import Conflict, require, require_reason
from measnet_pt.rounds import notices, preconditions
from measnet_pt.rounds.access import Access, lock
from measnet_pt.rounds.models import Anemometer, Participation, Skip, Stage, Withdrawal
from measnet_pt.rounds.round_state import RoundState


def _own(access: Access, round_state: RoundState, participation: Participation | None) -> list[Participation]:
    """Return the participation that is named, or else all of the user's institution."""
    own = [each for each in round_state.participations if access.owns(each)]
    require(participation in (None, *own), "You can speak for your own institution only.")
    return [each for each in own if participation in (None, each)]


@transaction.atomic
def skip(
    *,
    user: User,
    round_id: int,
    anemometer: Anemometer,
    reason: str,
    participation: Participation | None = None,
) -> Skip:
    """Say that a tunnel will not calibrate an anemometer. It counts as missed, which the experts have to excuse."""
    access = lock(user, round_id, "skip")
    round_state = RoundState(access.round)
    if anemometer.round_id != round_id:
        raise ValidationError({"anemometer": "Choose one of this round's anemometers."})
    own = _own(access, round_state, participation)
    if len(own) > 1:
        raise ValidationError({"participant": "Several tunnels could be meant. Say which one skips."})
    reason = require_reason(reason, "Say why you skip this anemometer.")
    slot = round_state.slots_of(own)[own[0].pk, anemometer.pk, Stage.FIRST]
    preconditions.refuse_if(preconditions.against_skipping(round_state, slot))
    made: Skip = Skip.objects.create(participation=own[0], anemometer=anemometer, reason=reason, made_by=user)
    summary = f"Skipped {anemometer} for {own[0]}: {reason}"
    audit.record(user, access.round.scope, "anemometer.skipped", summary, readers=own[0].readers)
    notices.skipped(access.round, made)
    return made


@transaction.atomic
def withdraw(
    *, user: User, round_id: int, reason: str, participation: Participation | None = None
) -> list[Withdrawal]:
    """Withdraw one tunnel, or all of the institution's. Their results are neither scored nor in the reference."""
    access = lock(user, round_id, "withdraw")
    round_state = RoundState(access.round)
    leaving = [
        each for each in _own(access, round_state, participation) if each.pk not in round_state.withdrawals
    ]
    if not leaving:
        raise Conflict("You have withdrawn already.")
    return _record(access, leaving, require_reason(reason, "Say why you withdraw."), rejoins=False)


@transaction.atomic
def rejoin(
    *, user: User, round_id: int, reason: str, participation: Participation | None = None
) -> list[Withdrawal]:
    """Take a withdrawal back. Earlier results count again, and the deadlines are as they were."""
    access = lock(user, round_id, "withdraw")
    round_state = RoundState(access.round)
    returning = [
        each for each in _own(access, round_state, participation) if each.pk in round_state.withdrawals
    ]
    if not returning:
        raise Conflict("There is no withdrawal to take back.")
    return _record(access, returning, require_reason(reason, "Say why you take part again."), rejoins=True)


def _record(
    access: Access, participations: list[Participation], reason: str, *, rejoins: bool
) -> list[Withdrawal]:
    round, made = access.round, []
    for each in participations:
        made.append(
            Withdrawal.objects.create(participation=each, rejoins=rejoins, reason=reason, made_by=access.user)
        )
        action, verb = ("rejoined", "Took back the withdrawal of") if rejoins else ("withdrew", "Withdrew")
        audit.record(
            access.user,
            round.scope,
            f"participant.{action}",
            f"{verb} {each}: {reason}",
            readers=each.readers,
        )
    notices.withdrew(round, participations, rejoins=rejoins)
    return made
