"""Services for a round's deputy coordinator."""

from django.core.exceptions import ValidationError
from guardian.shortcuts import assign_perm, remove_perm

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import Conflict, require
from measnet_pt.rounds import notices
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services.plans import changing_plan


def nominate_deputy(*, user: User, round_id: int, deputy: User | None, reason: str = "") -> Round:
    """Name a deputy, who has all the rights of the coordinator. With None, the round no longer has one."""
    with changing_plan(user, round_id, reason, "nominate") as round:
        before = round.deputy
        if deputy is None and before is None:
            raise Conflict("This round has no deputy.")
        if deputy and not deputy.is_active:
            raise ValidationError({"deputy": "This person can no longer sign in."})
        if deputy == round.coordinator:
            raise ValidationError({"deputy": "This person is the coordinator. Choose another."})
        round.deputy, round.deputy_nominated_by = deputy, user if deputy else None
        require(
            RoundState(round).deputy_nominated,
            "Their institution takes part, so an expert from another one nominates them.",
        )
        round.save()
        if before:
            remove_perm("coordinate", before, round)
        if deputy:
            assign_perm("coordinate", deputy, round)
        summary = (
            f"Nominated {deputy.signature} as deputy coordinator."
            if deputy
            else f"Ended the role of {before} as deputy coordinator."
        )
        audit.record(user, round.scope, "deputy.nominated", summary, for_everyone=True)
        if deputy != before:
            notices.deputy_changed(round, before)
    return round
