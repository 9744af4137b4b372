"""Telling a customer that a certificate of theirs is superseded or withdrawn (ISO/IEC 17025, 7.8.8 and 7.10)."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Prefetch
from django.urls import reverse
from django.utils import timezone

from calibration.display import counted
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.delivery_state import certificates_where, has_reached, open_notices, status_of
from measnet_pt.laboratory.models import (
    Calibration,
    Customer,
    CustomerNotice,
    DeliveredCertificate,
    IssuedCertificate,
    State,
)
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import lock, record_event
from measnet_pt.laboratory.services.deliveries import checked_addresses
from measnet_pt.records import clock, mail
from measnet_pt.records.tasks import TaskName, enqueue, stranded
from measnet_pt.refusals import Conflict

_AFTER_OTHER_TASKS = -20
"""So that a task which ends forty certificates is over before the one mail about them is written."""
_LONGEST_HOLD = datetime.timedelta(minutes=10)
_held: ContextVar[set[int] | None] = ContextVar("customers whose mail is held", default=None)


@contextmanager
def in_one_mail() -> Iterator[None]:
    """Hold back the mail about certificates that the block ends, each in its own transaction, until it is over."""
    customers: set[int] = set()
    token = _held.set(customers)
    try:
        yield
    finally:
        _held.reset(token)
        for pk in customers:
            enqueue(TaskName.CUSTOMER_NOTICES, pk, priority=_AFTER_OTHER_TASKS)


def certificate_ended(workspace: Workspace, calibration: Calibration) -> None:
    """Note that the customer has to be told. Call it in the transaction that supersedes or withdraws.

    They are mailed if a delivery is on record. Otherwise the notice waits for the laboratory, which may have
    passed the certificate on without saying so.
    """
    if (customer := calibration.customer) is None:
        return
    certificate, today = calibration.certificate, workspace.today
    contents = certificate.delivered.select_related("delivery__order")
    deliveries = [each.delivery for each in contents if has_reached(each, today)]
    # A link may have been revoked because it went astray.
    addresses = [address for each in deliveries if not each.revoked_at for address in each.addresses]
    addresses += [customer.email] if deliveries and customer.email else []
    addresses = sorted({each.lower(): each for each in addresses}.values())
    if addresses:
        _queue_mail(customer)
    CustomerNotice.objects.create(
        institution=workspace.institution,
        customer=customer,
        certificate=certificate,
        addresses=addresses,
        awaits_mail=bool(addresses),
    )
    if revision := _revision_for_same_customer(calibration):
        DeliveredCertificate.objects.bulk_create(
            DeliveredCertificate(delivery=each, certificate=revision)
            for each in deliveries
            if status_of(each, today) == "working"
        )


def _revision_for_same_customer(calibration: Calibration) -> IssuedCertificate | None:
    """The printed names must agree too, since an entry in the list of customers can be given another's name."""
    found: IssuedCertificate | None = certificates_where(
        calibration__replaces=calibration, calibration__customer=calibration.customer_id
    ).first()
    if found and found.calibration.record.particulars.customer == calibration.record.particulars.customer:
        return found
    return None


def _queue_mail(customer: Customer) -> None:
    """Call it before a notice is marked as awaiting mail. One task takes all that wait."""
    if (held := _held.get()) is not None:
        held.add(customer.pk)
    if not CustomerNotice.objects.filter(customer=customer, awaits_mail=True).exists():
        # A held mail has a late task too, in case the process is killed before it lets go.
        later = None if held is None else timezone.now() + _LONGEST_HOLD
        enqueue(TaskName.CUSTOMER_NOTICES, customer.pk, priority=_AFTER_OTHER_TASKS, run_after=later)


@transaction.atomic
def mail_notices(customer_id: int) -> None:
    """Write one mail to each address, about all of a customer's notices that wait for it."""
    customer = Customer.objects.get(pk=customer_id)
    workspace = lock(User(institution=customer.institution))
    waiting = CustomerNotice.objects.filter(customer=customer, awaits_mail=True)
    notices = list(waiting.prefetch_related(Prefetch("certificate", certificates_where())))
    texts = {each: _text_of(workspace, each.certificate) for each in notices}
    for address in sorted({address for each in notices for address in each.addresses}):
        own = [texts[each] for each in notices if address in each.addresses]
        what = f"{counted(len(own), 'calibration certificate')} no longer valid"
        opening = f"Do not use the following, which {workspace.institution} issued to you. Ask there for the reason."
        mail.send([address], f"{workspace.institution}: {what}", "\n\n".join([opening, *own]), None)
    waiting.update(awaits_mail=False, settled_at=clock.now() if mail.has_server() else None)


def _text_of(workspace: Workspace, certificate: IssuedCertificate) -> str:
    """The laboratory's reason is left out: it is written for its own records, and may name another customer."""
    outcome = "It is withdrawn, and none takes its place."
    if certificate.calibration.state == State.SUPERSEDED:
        outcome = "It is superseded."
        if revision := _revision_for_same_customer(certificate.calibration):
            deliveries = (each.delivery for each in revision.delivered.select_related("delivery__order"))
            ends = [
                each.valid_until
                for each in deliveries
                if each.valid_until and status_of(each, workspace.today) == "working"
            ]
            where = f"The link that you were given has it until {max(ends)}." if ends else "Ask for it."
            outcome = f"It is replaced by revision {revision.revision}. {where}"
    address = settings.SITE_URL + reverse("verify", args=[certificate.key])
    serial_number = certificate.serial_number  # type: ignore[attr-defined]
    return f"Certificate {certificate.exact_name}, for the anemometer {serial_number}\n{outcome}\n{address}"


def requeue_stranded() -> None:
    waiting = Customer.objects.filter(
        pk__in=CustomerNotice.objects.filter(awaits_mail=True).values("customer")
    )
    for pk in stranded(waiting, TaskName.CUSTOMER_NOTICES):
        enqueue(TaskName.CUSTOMER_NOTICES, pk, priority=_AFTER_OTHER_TASKS)


@transaction.atomic
def settle(*, user: User, notices: Sequence[int], addresses: Sequence[str] = (), note: str = "") -> None:
    """Have one customer's open notices mailed to `addresses`, or record in `note` how they were dealt with."""
    workspace = lock(user)
    chosen = open_notices(workspace).filter(pk__in=notices)
    found = list(chosen.order_by("sequence"))
    if not found or len(found) != len(set(notices)):
        raise ValidationError({"notices": "Choose among the notices that are still open."})
    if len({each.customer_id for each in found}) > 1:
        raise ValidationError({"notices": "Choose the notices of one customer."})
    addresses, note, customer = checked_addresses(addresses), note.strip(), found[0].customer
    if bool(addresses) == bool(note):
        raise ValidationError({"note": "Either give an address to mail, or say how you told them."})
    numbers = "; ".join(each.certificate.exact_name for each in found)
    if addresses:
        if not mail.has_server():
            raise Conflict("This site has no mail server. Tell the customer yourself, and record that.")
        _queue_mail(customer)
        chosen.update(addresses=addresses, awaits_mail=True, settled_by=user)
        summary = f"Had the notice to {customer} about {numbers} mailed to {', '.join(addresses)}."
    else:
        chosen.update(note=note, settled_at=clock.now(), settled_by=user)
        summary = f"Settled the notice to {customer} about {numbers}: {note}"
    record_event(workspace, "notice.settled", summary)
