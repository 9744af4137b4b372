"""What a delivery refuses and counts, and who is told when a certificate ends."""

from functools import partial

import pytest
from django.core.exceptions import ValidationError
from django_tasks_db.models import DBTaskResult

from measnet_pt.laboratory.models import CustomerNotice, DeliveredCertificate, DeliveryFetch
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.laboratory.services import certificates, customer_notices, deliveries, orders
from measnet_pt.records.models import Mail
from measnet_pt.records.tasks import TaskName
from tests.measnet_pt.laboratory.test_deliveries import mails_after_work, revised
from tests.measnet_pt.laboratory.test_guards import meanwhile
from tests.measnet_pt.outcomes import CONFLICT, MISSING, OK, leaves, outcome
from tests.world import day, days_later

pytestmark = pytest.mark.usefixtures("no_typesetting", "no_monte_carlo")


def issued_order(shop, *serial_numbers, customer=None):
    """Return the arguments for a delivery, and the ids of the order's issued calibrations."""
    order = orders.create(user=shop.head, customer=customer or shop.customer, reference="1")
    return {"user": shop.head, "pk": order.pk}, *(
        shop.issue(shop.perform_in(order, n)) for n in serial_numbers
    )


def linked(of_order, *names, **values):
    addresses = [f"{name}@willow.example" for name in names]
    made, link = deliveries.deliver_by_link(**of_order, addresses=addresses, **values)
    return made, link.split("/")[-2]


def withdraw(shop, *pks):
    for pk in pks:
        certificates.withdraw(user=shop.head, pk=pk, reason="Void.")


def take_tasks():
    queued = DBTaskResult.objects.filter(task_path=TaskName.CUSTOMER_NOTICES)
    found = sorted(each.args_kwargs["args"][0] for each in queued)
    queued.delete()
    return found


def test_a_link_goes_to_ten_addresses_at_most_each_of_a_usual_length():
    ten = [f"{n}@x.example" for n in range(10)]
    assert deliveries.checked_addresses([*ten, " 0@x.example "]) == ten
    with pytest.raises(ValidationError, match="at most 10"):
        deliveries.checked_addresses([*ten, "10@x.example"])
    longest = "@x.example".rjust(254, "a")  # RFC 5321, 4.5.3.1.3
    assert deliveries.checked_addresses([longest]) == [longest]
    with pytest.raises(ValidationError, match="not a mail address"):
        deliveries.checked_addresses([f"a{longest}"])


def test_a_link_lasts_up_to_a_year_and_gives_nothing_that_ended_while_it_was_packed(shop, monkeypatch):
    of_order, first, _ = issued_order(shop, "A", "B")
    assert outcome(deliveries.deliver_by_link, **issued_order(shop)[0]) == CONFLICT
    lasting = partial(outcome, deliveries.deliver_by_link, **of_order)
    assert [lasting(days=n) for n in (0, 1, 365, 366)] == ["days", OK, OK, "days"]
    assert outcome(deliveries.record_delivery, **of_order, note=" ") == "note"
    (made, key), (_, other_key) = linked(of_order), linked(of_order)
    assert made.valid_until == day(30)
    for change, refusal in (
        (partial(deliveries.revoke, **of_order, delivery=made.pk), MISSING),
        (partial(withdraw, shop, first), CONFLICT),
    ):
        meanwhile(monkeypatch, deliveries, "certificates_zip", change)
        assert outcome(deliveries.fetch, key=key) == refusal
    assert not DeliveryFetch.objects.exists()

    withdraw(shop, first)
    deliveries.fetch(key=key)
    first_time = DeliveryFetch.objects.get().at
    DeliveryFetch.objects.bulk_create(DeliveryFetch(delivery=made) for _ in range(18))
    meanwhile(
        monkeypatch, deliveries, "certificates_zip", partial(deliveries.fetch, key=key)
    )  # The twentieth.
    with pytest.raises(deliveries.TooManyFetches):
        deliveries.fetch(key=key)
    assert DeliveryFetch.objects.count() == 20
    assert [each.fetched_at for each in made.contents.order_by("sequence")] == [None, first_time]
    with days_later(0.9 / 24), pytest.raises(deliveries.TooManyFetches):
        deliveries.fetch(key=key, counts=False)
    with days_later(1.1 / 24):
        assert outcome(deliveries.fetch, key=key) == OK
    assert outcome(deliveries.fetch, key=other_key) == OK


def test_a_revision_follows_only_links_that_work_and_a_revoked_link_gets_no_notice(shop):
    of_order, first, second = issued_order(shop, "A", "B")
    for name, days in (("expired", 1), ("astray", 90)):
        made, key = linked(of_order, name, days=days)
        deliveries.fetch(key=key)
    deliveries.revoke(**of_order, delivery=made.pk)
    mails_after_work()
    with days_later(2):
        revised(shop, first)
        [(address, text)] = mails_after_work().items()
        assert (address, "replaced by revision 2. Ask for it." in text) == ("expired@willow.example", True)
        assert not DeliveredCertificate.objects.filter(certificate__revision=2).exists()
        longer, *_ = [linked(of_order, "buyer", days=days)[0] for days in (9, 5, 7)]
        revision = revised(shop, second)
        deliveries.revoke(**of_order, delivery=longer.pk)
        deliveries.record_delivery(**of_order, note="By post.")
        customer_notices.mail_notices(shop.customer.pk)
    told = shop.look(second).certificate.notice
    assert told.addresses == ["buyer@willow.example", "expired@willow.example"]
    assert shop.look(revision).certificate.delivered.count() == 4
    assert f"has it until {day(9)}." in Mail.objects.latest("pk").body


def test_each_address_hears_only_of_its_own_certificates_and_each_customer_only_once(shop):
    elm = shop.add(CUSTOMERS, name="Elm", address="1 Elm Lane")
    made = {name: issued_order(shop, name, customer=elm if name == "C" else None) for name in "ABC"}
    for name, (of_order, _) in made.items():
        linked(of_order, name, "all")
    withdraw(shop, made["A"][1], made["C"][1])
    assert take_tasks() == sorted([shop.customer.pk, elm.pk])
    withdraw(shop, made["B"][1])
    assert take_tasks() == []  # The one for A would have taken it along.
    with leaves(locks="Laboratory", mails="A B all"):
        customer_notices.mail_notices(shop.customer.pk)
    told = {
        each.to.partition("@")[0]: "".join(name for name in "ABC" if f"anemometer {name}\n" in each.body)
        for each in Mail.objects.filter(subject__endswith="no longer valid")
    }
    assert told == {"A": "A", "B": "B", "all": "AB"}
    with leaves():
        customer_notices.mail_notices(shop.customer.pk)
    customer_notices.requeue_stranded()
    assert take_tasks() == [elm.pk]


def test_notices_are_settled_for_one_customer_at_a_time_and_by_mail_only_with_a_server(shop, settings):
    elm = shop.add(CUSTOMERS, name="Elm", address="1 Elm Lane")
    withdraw(shop, *issued_order(shop, "A", "B")[1:], issued_order(shop, "C", customer=elm)[1])
    first, second, elms = (each.pk for each in CustomerNotice.objects.order_by("sequence"))
    settle = partial(outcome, customer_notices.settle, user=shop.head, note="By phone.")
    assert [settle(notices=each) for each in ([], [first, elms], [first, 7])] == ["notices"] * 3
    assert settle(notices=[first], addresses=["a@willow.example"]) == "note"
    customer_notices.settle(user=shop.head, notices=[first], note="By phone.")
    customer_notices.settle(user=shop.technician, notices=[second], addresses=["a@willow.example"])
    found = CustomerNotice.objects.order_by("sequence")
    assert [(each.settled_by, bool(each.settled_at), each.awaits_mail) for each in found] == [
        (shop.head, True, False),
        (shop.technician, False, True),
        (None, False, False),
    ]
    assert take_tasks() == [shop.customer.pk]
    settings.EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
    assert settle(notices=[elms], note="", addresses=["a@elm.example"]) == CONFLICT
