"""Services for a round that is cancelled."""

from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import require_reason
from measnet_pt.rounds import notices, preconditions
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.models import Cancellation, Round, State


@transaction.atomic
def cancel_round(*, user: User, round_id: int, reason: str) -> Round:
    """Cancel a draft, an open round or an imported one, for good.

    Its results stay sealed from everyone but their own laboratory, and it counts in no standing.
    """
    access = lock(user, round_id, "cancel")
    round = access.round
    preconditions.refuse_if(preconditions.against_cancelling(access))
    reason = require_reason(reason, "Say why the round is cancelled.")
    NameGuard(round).require_fit_for_all({"reason": reason})
    if round.imported:
        release_title(round, "cancelled")
    record_cancellation(user, round, reason)
    notices.cancelled(round)
    return round


def release_title(round: Round, fate: str) -> None:
    """Rename an import, so that the right table can be imported under its title. The caller has locked the round."""
    round.title = f"{round.title[:115]} ({fate}, round {round.pk})"
    round.save(update_fields=["title"])


def record_cancellation(user: User, round: Round, reason: str, successor: Round | None = None) -> None:
    """Store the cancellation and its audit event. The caller has locked the round."""
    Cancellation.objects.create(round=round, reason=reason, successor=successor, made_by=user)
    round.state = State.CANCELLED
    round.save()
    audit.record(user, round.scope, "round.cancelled", f"Cancelled the round: {reason}", for_everyone=True)
