"""An order's zip, the customer's link, and the notices that follow."""

import io
import json
import logging
import re
import zipfile
from types import SimpleNamespace

import openpyxl
import pytest
from django.core import mail
from django.test import Client
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from measnet_pt import worker
from measnet_pt.laboratory.documents.deliveries import file_stems
from measnet_pt.laboratory.forms.deliveries import AddressesField
from measnet_pt.laboratory.models import CustomerNotice, Delivery
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS
from measnet_pt.laboratory.services import calibrations, certificates, customer_notices, deliveries, orders
from measnet_pt.records import files
from measnet_pt.records.models import AuditEvent, Mail
from measnet_pt.records.tasks import TaskName
from tests import rig
from tests.measnet_pt.outcomes import CONFLICT, MISSING, leaves, outcome
from tests.workshop import run_csv
from tests.world import days_later

pytestmark = pytest.mark.usefixtures("no_typesetting")


@pytest.fixture
def order(shop):
    shop.customer.email = "office@willow.example"
    shop.customer.save()
    return orders.create(user=shop.head, customer=shop.customer, reference="PO/7")


def by_link(shop, order, **values):
    """Return the delivery, and the path of its link."""
    made, link = deliveries.deliver_by_link(user=shop.head, pk=order.pk, **values)
    return made, link[link.index("/delivery/") :]


def unpacked(response):
    assert response.status_code == 200
    with zipfile.ZipFile(io.BytesIO(response.getvalue())) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def fetched(path):
    """Return the PDFs that a link gives, without the year in their numbers."""
    names = unpacked(Client().get(f"{path}certificates.zip"))
    return [re.sub(r"\d{4}-", "", name) for name in names if name.endswith(".pdf")]


def mails_after_work():
    """Work off the tasks, without the worker's own handling of connections, and return what was mailed by address."""
    mail.outbox.clear()
    while task := DBTaskResult.objects.ready().first():
        worker.TASKS[task.task_path](*task.args_kwargs["args"])
        task.delete()
    found = [
        (each.to[0], f"{each.subject}\n{each.body}")
        for each in mail.outbox
        if "example.org" not in each.to[0]
    ]
    assert len(dict(found)) == len(found)
    return dict(found)


def revised(shop, pk, **changes):
    revision = certificates.revise(user=shop.head, pk=pk, reason="A private reason.").pk
    if changes:
        calibrations.change(user=shop.technician, pk=revision, **changes)
    return shop.issue(revision)


def test_the_zip_has_the_files_as_issued_and_a_workbook_of_what_they_state(shop, order):
    api, url = shop.world.api("lab"), f"/api/v1/laboratory/orders/{order.pk}/certificates.zip"
    assert api.get(url).status_code == 409
    pk = shop.perform_in(order, "=1+1/Ж", content=run_csv(speeds=(*rig.SPEEDS, 20)))
    certificates.record_deviation(user=shop.head, pk=pk, check="extended_range", reason="Few points.")
    shop.issue(pk)
    shop.perform_in(order, "in progress")
    shop.add(ANEMOMETERS, pk=shop.look(pk).calibration.anemometer_id, serial_number="Renamed since")
    issued, found = shop.look(pk).certificate, unpacked(api.get(url))
    book, stem = openpyxl.load_workbook(io.BytesIO(found.pop("results.xlsx"))), f"1-1-Ж_{issued.number}"
    assert found == {
        f"{stem}.pdf": files.read(issued.pdf_id),
        f"{stem}.json": files.read(issued.json_id),
        f"{stem}_extended-range.pdf": files.read(issued.extended_pdf_id),
    }
    headings, row = book["Results"].values
    stated = dict(zip(headings, row, strict=True))
    assert (book["Results"]["A2"].data_type, row[0], stated["File"]) == ("s", "=1+1/Ж", f"{stem}.pdf")
    assert (stated["Slope [(m/s)/unit]"], stated["Offset [m/s]"]) == pytest.approx(
        (rig.SLOPE, rig.OFFSET), 1e-3
    )
    assert stated["Deviations on the certificate"] == "Extended range"
    table = json.loads(found[f"{stem}.json"])["result"]["table"]
    in_json = {round(each["reference"]["value"]): each["deviation"]["uncertainty"]["value"] for each in table}
    in_json = {speed: float(f"{U:.2g}") for speed, U in in_json.items()}
    assert (stated["U (k = 2) [m/s]"], stated["U is at [m/s]"]) == (in_json[10], 10)
    assert {round(each[3]): each[6] for each in list(book["Points"].values)[1:]} == in_json


def test_names_are_safe_and_differ_on_windows():
    serial_numbers = ["CON", "../a\\b: ", "a-B", "A?b", "***", "Ｘ.1.", "风" * 100, "风" * 99, "x\u202ey"]
    given = [SimpleNamespace(serial_number=each, number="K/1", revision=1) for each in serial_numbers]
    given.append(SimpleNamespace(serial_number="CON", number="K/1", revision=2))
    assert list(file_stems(given)) == [
        *("CON_K-1", "a-b_K-1", "a-B_K-1_2", "A-b_K-1_3", "anemometer_K-1", "X-1_K-1"),
        *("风" * 20 + "_K-1", "风" * 20 + "_K-1_2", "x-y_K-1", "CON_K-1_rev2"),
    ]


def test_one_submission_mails_a_link_that_is_kept_nowhere_and_ends_without_a_trace(shop, order):
    shop.issue(shop.perform_in(order, "A"))
    browser, stranger, page = shop.world.browser("lab"), Client(), f"/laboratory/orders/{order.pk}/"
    assert 'value="office@willow.example"' in browser.get(page).text
    refused = browser.post(f"{page}deliver/", {"addresses": "a@willow.example, b@", "days": 10})
    assert (refused.status_code, "“b@” is not a mail address" in refused.text) == (400, True)
    typed = {"addresses": "a@willow.example; b@willow.example, A@willow.example", "days": 10}
    assert browser.post(f"{page}deliver/", typed | {"customer": 1}).status_code == 409
    with leaves("delivery.added", locks="Laboratory", mails="A b"):
        path = re.search(r"/delivery/[\w-]{43}/", browser.post(f"{page}deliver/", typed).text)[0]
    assert [path in text for text in mails_after_work().values()] == [True, True]
    kept = [
        *Delivery.objects.values(),
        *AuditEvent.objects.values(),
        *Mail.objects.values(),
        browser.get(page).text,
    ]
    assert path.split("/")[2] not in str(kept)

    with leaves():  # Neither a mail scanner nor a colleague fetches it for the customer.
        shown = stranger.get(path)
        assert stranger.head(f"{path}certificates.zip").status_code == 200
        assert len(unpacked(browser.get(f"{path}certificates.zip"))) == 3
    assert re.findall(r'<a [^>]*href="([^"]+)', shown.text) == [f"{path}certificates.zip"]
    with days_later(10), leaves("delivery.fetched", locks="Laboratory"):
        assert fetched(path) == ["A_0001.pdf"]
    [listed] = shop.world.api("lab").get(f"/api/v1{page}deliveries/").json()["results"]
    assert (listed["fetches"], listed["certificates"][0]["fetched_at"]) == (1, listed["first_fetched_at"])

    answers = [stranger.get("/delivery/unknown/")]
    with days_later(11):
        answers += [stranger.get(path), stranger.get(f"{path}certificates.zip")]
    with leaves("delivery.revoked", locks="Laboratory"):
        browser.post(f"{page}deliveries/{listed['id']}/revoke/")
    answers += [stranger.get(path), stranger.get(f"{path}certificates.zip")]
    assert {(each.status_code, each.text) for each in answers} == {(404, answers[0].text)}
    for each in (shown, *answers):
        headers = each["Referrer-Policy"], each["X-Robots-Tag"], each["Cache-Control"]
        assert headers == ("no-referrer", "noindex, nofollow", "private, no-store")
    assert outcome(deliveries.revoke, user=shop.head, pk=order.pk, delivery=listed["id"]) == CONFLICT
    other = orders.create(user=shop.head, customer=shop.customer, reference="Other")
    assert outcome(deliveries.revoke, user=shop.head, pk=other.pk, delivery=listed["id"]) == MISSING


def test_a_link_follows_revisions_but_takes_no_later_certificate_and_one_mail_tells_all(
    shop, order, monkeypatch
):
    first, second = (shop.issue(shop.perform_in(order, each)) for each in "AB")
    path = by_link(shop, order, addresses=["buyer@willow.example"])[1]
    later = shop.issue(shop.perform_in(order, "C"))
    mails_after_work()
    revised(shop, first)
    certificates.withdraw(user=shop.head, pk=second, reason="A private reason.")
    assert fetched(path) == ["A_0001_rev2.pdf"]
    assert "1 not yet delivered" in shop.world.browser("lab").get(f"/laboratory/orders/{order.pk}/").text
    certificates.withdraw(user=shop.head, pk=later, reason="Never delivered.")
    assert DBTaskResult.objects.filter(task_path=TaskName.CUSTOMER_NOTICES).delete()[0] == 1
    worker.recover()  # As after a restore, which brings no tasks.
    told = mails_after_work()
    assert sorted(told) == ["buyer@willow.example", "office@willow.example"]
    for text in told.values():
        assert "2 calibration certificates no longer valid" in text
        assert "anemometer A\nIt is replaced by revision 2. The link that you were given has it" in text
        assert "anemometer B\nIt is withdrawn" in text
        assert ("private" in text, "anemometer C" in text) == (False, False)
    assert [bool(each.settled_at) for each in CustomerNotice.objects.all()] == [True, True, False]
    assert re.findall(r"for (\w): (\w+)", Client().get(path).text) == [
        ("A", "superseded"),
        ("B", "withdrawn"),
    ]
    monkeypatch.setattr(deliveries, "FETCHES_AN_HOUR", 1)
    assert Client().get(f"{path}certificates.zip").status_code == 429
    with days_later(1):
        assert fetched(path) == ["A_0001_rev2.pdf"]


def test_a_customer_never_gets_anothers_certificate(shop, order):
    first, _ = (shop.issue(shop.perform_in(order, each)) for each in "AB")
    willows = by_link(shop, order)[1]
    assert fetched(willows) == ["A_0001.pdf", "B_0002.pdf"]
    mails_after_work()
    yew = shop.add(CUSTOMERS, name="Yew", address="1 Yew Lane")
    orders.change(user=shop.head, pk=order.pk, customer=yew)
    assert Client().get(willows).status_code == 404
    assert outcome(deliveries.deliver_by_link, user=shop.head, pk=order.pk) == CONFLICT

    revised(shop, first, customer=yew)
    [(address, text)] = mails_after_work().items()
    assert (address, "It is superseded." in text, "Yew" in text) == ("office@willow.example", True, False)
    assert fetched(by_link(shop, order)[1]) == ["A_0001_rev2.pdf"]
    own = unpacked(shop.world.api("lab").get(f"/api/v1/laboratory/orders/{order.pk}/certificates.zip"))
    assert sorted(name[0] for name in own) == ["A", "A", "r"]
    assert "not issued to Yew" in shop.world.browser("lab").get(f"/laboratory/orders/{order.pk}/").text
    orders.change(user=shop.head, pk=order.pk, customer=shop.customer)
    assert fetched(willows) == ["B_0002.pdf"]


def test_a_revision_for_a_renamed_customer_needs_a_new_delivery(shop, order):
    pk = shop.issue(shop.perform_in(order, "A"))
    path = by_link(shop, order)[1]
    shop.add(CUSTOMERS, pk=shop.customer.pk, name="Another Company")
    revised(shop, pk, remarks="Renamed.")
    assert (Client().get(f"{path}certificates.zip").status_code, "Another" in Client().get(path).text) == (
        404,
        False,
    )
    browser, step = shop.world.browser("lab"), "Deliver what was revised in the order PO/7."
    assert step in browser.get("/").text
    with leaves("delivery.added", locks="Laboratory"):
        browser.post(f"/laboratory/orders/{order.pk}/deliveries/sent/", {"note": "By courier."})
    assert step not in browser.get("/").text


def test_the_laboratory_is_shown_whom_the_site_could_not_tell(shop, order, settings):
    sent, astray = (shop.issue(shop.perform_in(order, each)) for each in "AB")
    api, browser = shop.world.api("lab"), shop.world.browser("lab")
    base = f"/api/v1/laboratory/orders/{order.pk}/deliveries/"
    made = api.post(base, {"addresses": ["wrong@yew.example"]}, format="json").json()
    assert api.post(f"{base}{made['id']}/revoke/").json()["status"] == "revoked"
    mails_after_work()
    certificates.withdraw(user=shop.head, pk=astray, reason="Void.")
    assert mails_after_work() == {}
    assert "Tell your customers about 1 superseded or withdrawn certificate." in browser.get("/").text
    [notice] = api.get("/api/v1/laboratory/notices/?open=true").json()["results"]
    settle = {"user": shop.head, "notices": [notice["id"]]}
    assert outcome(customer_notices.settle, **settle) == "note"
    assert (
        outcome(customer_notices.settle, **settle | {"user": shop.world.people["rival"]}, note="So.")
        == "notices"
    )
    with leaves("notice.settled", locks="Laboratory"):
        customer_notices.settle(**settle, addresses=["boss@willow.example"])
    assert list(mails_after_work()) == ["boss@willow.example"]
    assert outcome(customer_notices.settle, **settle, note="Again.") == "notices"

    assert api.post(f"{base}sent/", {"note": "By our own mail."}).json()["status"] == "sent"
    settings.EMAIL_BACKEND = (
        "django.core.mail.backends.dummy.EmailBackend"  # A mail that reaches nobody tells nobody.
    )
    certificates.withdraw(user=shop.head, pk=sent, reason="Void.")
    mails_after_work()
    assert "Willow Farms is still to be told about 1 certificate." in browser.get("/laboratory/notices/").text
    notice = CustomerNotice.objects.get(settled_at=None)
    assert notice.addresses == ["office@willow.example"]
    browser.post(
        f"/laboratory/customers/{shop.customer.pk}/notices/", {"notices": notice.pk, "note": "By phone."}
    )
    assert "By phone." in browser.get(f"/laboratory/orders/{order.pk}/").text
    assert "Tell your customers" not in browser.get("/").text


def test_a_withdrawal_of_many_is_one_mail_even_if_the_worker_looks_in_between(shop, order):
    issued = [shop.issue(shop.perform_in(order, each)) for each in "AB"]
    deliveries.record_delivery(user=shop.head, pk=order.pk, note="By post.")
    with customer_notices.in_one_mail():
        for pk in issued:
            certificates.withdraw(user=shop.head, pk=pk, reason="Void.")
            assert mails_after_work() == {}
    assert "2 calibration certificates" in mails_after_work()["office@willow.example"]
    DBTaskResult.objects.update(run_after=timezone.now())
    assert mails_after_work() == {}


def test_addresses_can_be_pasted_from_a_mail_program():
    typed = 'a@x.example, "Doe, J." <b@x.example>; C <c@x.example> d@x.example'
    assert AddressesField().clean(typed) == [f"{each}@x.example" for each in "abcd"]


@pytest.mark.parametrize("start", ["/delivery", "/api/v1/links", "/accounts/join"])
def test_the_log_names_no_key(start):
    [console] = [each for each in logging.root.handlers if each.name == "console"]
    failure = logging.makeLogRecord(
        {"msg": "Internal Server Error: %s", "args": (f"{start}/{'k' * 43}/a.zip",)}
    )
    assert console.format(failure) == f"Internal Server Error: {start}/KEY/a.zip"
