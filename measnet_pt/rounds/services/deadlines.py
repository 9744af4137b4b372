"""What a change of dates entails, by whichever route the plan is changed. The caller has locked the round."""

from collections.abc import Collection

from django.core.exceptions import ValidationError

from measnet_pt.records import clock
from measnet_pt.rounds import circulation_notices, plan
from measnet_pt.rounds.access import Access
from measnet_pt.rounds.models import Participation, Round, Stage
from measnet_pt.rounds.round_state import Deadlines, RoundState
from measnet_pt.rounds.schedule import NOTICE


def admit_deadlines(access: Access, before: Deadlines, after: Deadlines) -> None:
    """Refuse a new deadline that would make a rival's result late, or one's own punctual.

    A shortened one needs notice. Its laboratory is told, and the former one is kept for `deadline_in_force`.
    """
    today = clock.today()
    shortened: Deadlines = {}
    for (participation, stage), new in after.items():
        old = before.get((participation, stage), today)
        earliest = min(old, today + NOTICE)
        if new < earliest:
            raise ValidationError(
                f"The deadline of {participation} cannot be before {earliest}: the round is open, and a shorter "
                f"deadline needs {NOTICE.days} days' notice."
            )
        if new > old and old < today and access.user.has_stake_in(participation.institution_id):
            raise ValidationError(
                f"Your own institution's deadline passed on {old}, and you cannot extend it. An uninvolved expert "
                "decides on its late results."
            )
        if new < old:
            shortened[participation, stage] = new
            if stage == Stage.FIRST:
                participation.former_deadline = max(old, participation.former_deadline or old)
                participation.save(update_fields=["former_deadline"])
            else:
                access.round.former_results_due = max(old, access.round.former_results_due or old)
                access.round.save(update_fields=["former_results_due"])
    circulation_notices.deadlines_shortened(access.round, shortened)


def keep_acceptances(round: Round, changed_items: Collection[str]) -> None:
    """Carry acceptances over to a draft's new version, if that only moves other participants' dates.

    The days on which all results and the verdicts are due may move with them, as they do after a delay.
    """
    changed = set(changed_items)
    own_items = {
        each: {f"{each}: {plan.label_of(Participation, name)}" for name in plan.PARTICIPANT_FIELDS}
        for each in RoundState(round).participations
    }
    moved = {each for each, items in own_items.items() if items & changed}
    results_due, report_due = (plan.label_of(Round, name) for name in ("results_due", "report_due"))
    if not moved or changed - {results_due, report_due}.union(*own_items.values()):
        return
    if results_due in changed:
        moved |= {each for each in own_items if each.deadline is None or len(round.stages_of(each)) > 1}
    standing = round.participations.filter(accepted_version=round.plan_version - 1)
    standing.exclude(pk__in=[each.pk for each in moved]).update(accepted_version=round.plan_version)
