"""The service that decides on several late results at once."""

from collections.abc import Sequence
from dataclasses import dataclass

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.refusals import RowError
from measnet_pt.rounds import notices
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.models import LateDecision
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.rounds.services.submissions import record_late_decision


@dataclass(frozen=True)
class LateChoice:
    submission: int
    accept: bool
    reason: str


@transaction.atomic
def decide_late_results(*, user: User, round_id: int, choices: Sequence[LateChoice]) -> list[LateDecision]:
    """Accept or refuse late results, unseen. Either all are decided or none, and a laboratory gets one mail."""
    view = RoundView(lock(user, round_id, "decide_late"))
    if not choices or len({each.submission for each in choices}) < len(choices):
        raise ValidationError("Decide on at least one late result, and on each only once.")
    decisions, institutions = [], []
    for choice in choices:
        submission = view.submission(choice.submission)
        participation = submission.participation
        if not choice.reason.strip():
            raise RowError(participation.pk, "reason", f"Say why you decide so for {participation}.")
        decisions.append(record_late_decision(view, submission, choice.accept, choice.reason))
        institutions.append(participation.institution)
    for institution in dict.fromkeys(institutions):
        notices.decided(view.round, institution, "your late results", "submissions")
    return decisions
