"""The service with which a participant marks amendments as read."""

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.rounds.access import lock
from measnet_pt.rounds.models import AmendmentsRead


@transaction.atomic
def mark_amendments_read(*, user: User, round_id: int, number: int) -> None:
    """Take the amendments up to this number off the user's home page."""
    round = lock(user, round_id, "read_amendments").round
    if not round.amendments.filter(number=number).exists():
        raise ValidationError({"number": "The plan has no amendment with this number."})
    if not AmendmentsRead.objects.filter(round=round, person=user, number__gte=number).exists():
        AmendmentsRead.objects.update_or_create(round=round, person=user, defaults={"number": number})
        audit.record(user, round.scope, "amendments.read", f"Read the amendments up to number {number}.")
