"""Handing an order's certificates to its customer, by a link or otherwise."""

import datetime
import secrets
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.core.validators import validate_email
from django.db import transaction
from django.http import Http404
from django.urls import reverse

from calibration.display import counted
from measnet_pt.accounts.models import User
from measnet_pt.accounts.queries import key_digest
from measnet_pt.laboratory.delivery_links import DeliveryLink
from measnet_pt.laboratory.delivery_state import OrderDeliveries
from measnet_pt.laboratory.documents.deliveries import certificates_zip
from measnet_pt.laboratory.models import (
    DeliveredCertificate,
    Delivery,
    DeliveryFetch,
    IssuedCertificate,
    State,
)
from measnet_pt.laboratory.services.base import lock, record_event
from measnet_pt.records import clock, mail
from measnet_pt.refusals import Conflict

USUAL_DAYS, MOST_DAYS = 30, 365
MOST_ADDRESSES = 10
FETCHES_AN_HOUR = 20
_LONGEST_ADDRESS = 254


class TooManyFetches(Exception):
    pass


def require_deliverable(state: OrderDeliveries) -> list[IssuedCertificate]:
    if not state.deliverable:
        raise Conflict(f"This order has no valid certificate that is issued to {state.order.customer}.")
    return state.deliverable


def checked_addresses(addresses: Iterable[str]) -> list[str]:
    """Return the mail addresses, each once."""
    found = list({each.strip().lower(): each.strip() for each in addresses}.values())
    if len(found) > MOST_ADDRESSES:
        raise ValidationError({"addresses": f"Give at most {MOST_ADDRESSES} addresses."})
    for address in found:
        try:
            validate_email(address if len(address) <= _LONGEST_ADDRESS else "")
        except ValidationError:
            raise ValidationError({"addresses": f"“{address[:80]}” is not a mail address."}) from None
    return found


def _state_to_deliver(user: User, pk: int, customer: int | None) -> OrderDeliveries:
    state = OrderDeliveries(lock(user), pk)
    if customer not in (None, state.order.customer_id):
        raise Conflict(f"The order's customer is now {state.order.customer}. Open the order again.")
    require_deliverable(state)
    return state


def _add(state: OrderDeliveries, how: str, **values: Any) -> Delivery:
    order, certificates = state.order, state.deliverable
    delivery = Delivery.objects.create(
        order=order, customer=order.customer, made_by=state.workspace.user, **values
    )
    DeliveredCertificate.objects.bulk_create(
        DeliveredCertificate(delivery=delivery, certificate=each) for each in certificates
    )
    what = f"{counted(len(certificates), 'certificate')} to {order.customer}"
    numbers = "; ".join(map(str, certificates))
    record_event(state.workspace, "delivery.added", f"{order}: delivered {what} ({numbers}), {how}")
    return delivery


@transaction.atomic
def deliver_by_link(
    *,
    user: User,
    pk: int,
    addresses: Sequence[str] | None = None,
    days: int = USUAL_DAYS,
    customer: int | None = None,
) -> tuple[Delivery, str]:
    """Make a link to the order's valid certificates, and mail it. Return the delivery, and the link, which is not kept.

    Without `addresses` it goes to the customer's own, and with an empty list to nobody.
    `customer` is the id of the one whom the user has in mind.
    """
    state = _state_to_deliver(user, pk, customer)
    order, workspace = state.order, state.workspace
    addresses = checked_addresses(filter(None, [order.customer.email]) if addresses is None else addresses)
    if not 1 <= days <= MOST_DAYS:
        raise ValidationError({"days": f"Choose from 1 to {MOST_DAYS} days."})
    key, until = secrets.token_urlsafe(32), workspace.today + datetime.timedelta(days)
    how = f"by a link that works until {until}, mailed to {', '.join(addresses) or 'nobody'}."
    delivery = _add(state, how, addresses=addresses, key_sha256=key_digest(key), valid_until=until)
    path = reverse("delivery", args=[key])
    mail.send(
        addresses,
        f"Your calibration certificates, order {order.reference}",
        f"{workspace.institution} has issued {counted(len(state.deliverable), 'calibration certificate')} "
        f"to {order.customer}, for the order {order.reference}.\n\n"
        f"If you have questions, write to {user} <{user.email}>.\n\n"
        f"The link below works until {until}, and needs no account. Whoever has it can download the files.",
        path,
    )
    return delivery, settings.SITE_URL + path


@transaction.atomic
def record_delivery(*, user: User, pk: int, note: str, customer: int | None = None) -> Delivery:
    """Record that the laboratory itself has sent the order's valid certificates. `note` says how."""
    state = _state_to_deliver(user, pk, customer)
    if not (note := note.strip()):
        raise ValidationError({"note": "Say how and to whom you sent them."})
    return _add(state, f"without a link: {note}", note=note)


@transaction.atomic
def revoke(*, user: User, pk: int, delivery: int) -> None:
    """End a link at once, or take back the record of a delivery that was not made."""
    state = OrderDeliveries(lock(user), pk)
    found = state.delivery(delivery)
    if not found.may_revoke:
        raise Conflict(f"It is {found.status} already.")
    found.delivery.revoked_at = clock.now()
    found.delivery.save(update_fields=["revoked_at"])
    day = state.workspace.day_of(found.delivery.made_at)
    record_event(state.workspace, "delivery.revoked", f"{state.order}: revoked {found.delivery} of {day}.")


def fetch(*, key: str, counts: bool = True) -> Iterator[bytes]:
    """Return the pieces of a link's zip, and record the download if it `counts` as the customer's."""
    link = DeliveryLink(key)
    _require_fetchable(link)
    pieces = certificates_zip(link.valid, link.today)
    if counts:
        with transaction.atomic():
            workspace = lock(User(name="The holder of a customer's link", institution=link.institution))
            now = DeliveryLink(key)
            _require_fetchable(now)
            if now.valid != link.valid:
                raise Conflict("The certificates have just changed. Open your link again.")
            delivery = link.delivery
            at = DeliveryFetch.objects.create(delivery=delivery).at
            delivery.contents.filter(certificate__calibration__state=State.ISSUED, fetched_at=None).update(
                fetched_at=at
            )
            summary = f"{delivery.order}: fetched {counted(len(link.valid), 'certificate')} of {delivery}."
            record_event(workspace, "delivery.fetched", summary)
    return pieces


def _require_fetchable(link: DeliveryLink) -> None:
    if not link.valid:
        raise Http404
    if (
        link.delivery.fetches.filter(at__gt=clock.now() - datetime.timedelta(hours=1)).count()
        >= FETCHES_AN_HOUR
    ):
        raise TooManyFetches(f"This link was used {FETCHES_AN_HOUR} times within an hour. Try again later.")
