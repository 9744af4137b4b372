"""An order from its form to its calibrations, and corrections on the way."""

import io
import re
import zipfile
from functools import partial

import pytest
from django.urls import reverse
from django_tasks_db.models import DBTaskResult

from measnet_pt import worker
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory import order_progress
from measnet_pt.laboratory.models import Anemometer, Calibration, Customer, Order, OrderFile
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS
from measnet_pt.laboratory.services import (
    agents,
    calibrations,
    certificates,
    order_items,
    order_uploads,
    orders,
)
from measnet_pt.records.files import Upload
from measnet_pt.records.table_imports import TableInput
from measnet_pt.records.tasks import TaskName
from tests.measnet_pt.outcomes import CONFLICT, OK, leaves, outcome
from tests.workshop import Workshop, picture, posted, run_csv
from tests.world import day

API = "/api/v1/laboratory/orders/"


def order_of(shop, serial_numbers="0101\n0102", **values):
    items = order_items.NewItems(TableInput(pasted=serial_numbers), like=shop.anemometer)
    usual = {"customer": shop.customer, "reference": "PO-1", "tube_diameter_mm": 33.7}
    return orders.create(items=items, **{"user": shop.technician} | usual | values)


def send(shop, order, files, **values):
    uploads = [Upload(name, content) for name, content in files.items()]
    made = order_uploads.upload(user=shop.technician, pk=order.pk, files=uploads, **values)
    return {each.name: each for each in made.files.all()}


def state_of(shop, order):
    return order_progress.order_with_progress(Workspace(shop.head), order.pk).state


def zipped(files):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return out.getvalue()


def test_two_forms_lead_from_a_new_customer_to_calibrations_that_only_lack_their_check(shop):
    browser = shop.world.browser("lab-technician")
    typed = {
        **{"name": "Oak Wind", "address": "1 Oak Lane", "email": "oak@example.org", "reference": "PO-7"},
        **{
            "received_on": day(-2),
            "pasted": "0101\n0102;Bent cup",
            "condition": "New",
            "remarks": "Heater off.",
        },
        **{"manufacturer": "Synthetic", "model": "Cup 47", "tube_diameter_mm": "33,7"},
    }
    refused = browser.post(reverse("lab-add-order"), typed | {"pasted": "0101\n101"})
    assert (refused.status_code, Order.objects.count(), Customer.objects.count()) == (400, 0, 1)
    assert "“101” is nearly “0101”" in refused.text
    browser.post(reverse("lab-add-order"), typed)
    order = Order.objects.get()
    assert "Order PO-7 of Oak Wind: 2 without a run." in browser.get("/").text
    photos = {"0101.png": picture(size=(41, 30)), "0102_front.png": picture(size=(42, 30))}
    files = [
        posted(run_csv("Serial number,0101\n", slope=0.046), "first.csv"),
        posted(zipped({"day 1/0102_a.csv": run_csv(slope=0.047), "__MACOSX/._x": b"x", **photos}), "all.zip"),
    ]
    page = browser.post(reverse("lab-upload-to-order", args=[order.pk]), {"files": files}, follow=True).text
    assert (page.count("Calculated"), page.count("Attached"), page.count("Refused")) == (2, 2, 0)
    planted = zip(order.items.all(), (0.046, 0.047), ("New", "Bent cup"), photos.items(), strict=True)
    for item, slope, condition, photo in planted:
        seen = shop.look(item.calibrations.get().pk)
        on = seen.record.particulars
        assert seen.calibration.slope == pytest.approx(slope, rel=2e-3)
        assert seen.calibration.photo_original_id == Upload(*photo).sha256
        assert (on.customer_address, on.order, on.received_on) == ("1 Oak Lane", "PO-7", day(-2))
        assert (on.model, on.condition, on.remarks) == ("Cup 47", condition, "Heater off.")
        assert (seen.record.setup.tube_diameter_mm, seen.obstacles) == (33.7, ["It has to be checked first."])
    assert order.customer.email == "oak@example.org"


def test_a_bad_or_ambiguous_file_is_refused_and_keeps_no_other_out(shop):
    order, good = order_of(shop, "A1\nA1_2\nB1\nB2"), run_csv()
    files = {
        "B1.csv": good,
        "B1_again.csv": good,
        "A1_2_run.csv": run_csv(),
        "B2.csv": run_csv("Serial number,B1\n"),
        "other.csv": run_csv("Serial number,S-1\n"),
        "B2_damaged.csv": b"hello",
        "B2_empty.csv": b"",
        "B1_a.png": picture(),
        "B1_b.png": picture(size=(9, 9)),
        "B2.jpg": b"no picture",
        "IMG_B22.png": picture(),
        "cut.zip": zipped({"B2.csv": good})[:-30],
    }
    found = send(shop, order, files)
    assert [found.pop(name).outcome for name in ("B1.csv", "B1_again.csv")] == ["calculated", "known"]
    causes = ("Several items", "is named for", "not an item", "columns", "empty", "Several photos")
    causes += ("Several photos", "not a picture", "stands apart", "damaged")
    for name, cause in zip(list(files)[2:], causes, strict=True):
        assert (found[name].outcome, cause in found[name].messages[0]) == ("refused", True), name
    assert Calibration.objects.count() == 1


def test_photos_may_come_after_their_runs_and_an_items_own_comes_first(shop):
    order, own, common = order_of(shop), picture(size=(50, 30)), Upload("all.png", picture())
    runs = send(shop, order, {"0101.csv": run_csv(), "0102.csv": run_csv()})
    send(shop, order, {"0101.png": own})
    send(shop, order, {}, photo=common)
    seen = [shop.look(runs[name].calibration_id) for name in ("0101.csv", "0102.csv")]
    assert [each.calibration.photo_original_id for each in seen] == [Upload("", own).sha256, common.sha256]
    assert [each.obstacles for each in seen] == [["It has to be checked first."]] * 2


def test_a_large_upload_is_a_task_with_progress(shop, monkeypatch):
    monkeypatch.setattr(order_uploads, "AT_ONCE", 1)
    order, api = order_of(shop), shop.world.api("lab")
    files = [posted(run_csv(), f"{name}.csv") for name in ("0101", "0102")]
    answer = api.post(f"{API}{order.pk}/uploads/", {"files": files})
    assert (answer.status_code, answer.json()["waiting"], Calibration.objects.count()) == (202, 2, 0)
    address = reverse("lab-order-upload", args=[order.pk, answer.json()["id"]])
    assert "0 of 2 are done" in shop.world.browser("lab").get(address).text
    OrderFile.objects.filter(name="0101.csv").update(attempts=3)  # It has killed the worker each time.
    queued = DBTaskResult.objects.filter(task_path=TaskName.ORDER_UPLOAD)
    for seconds, queued_again in ((-1, 1), (600, 0)):  # The first turn is over before it begins.
        monkeypatch.setattr(order_uploads, "_TURN_SECONDS", seconds)
        task = queued.get()
        worker.TASKS[task.task_path](*task.args_kwargs["args"])
        task.delete()
        assert queued.count() == queued_again
    results = api.get(f"{API}{order.pk}/uploads/{answer.json()['id']}/").json()["results"]
    assert [each["outcome"] for each in results] == ["refused", "calculated"]


def test_a_run_from_elsewhere_joins_the_one_order_that_waits_for_it(shop):
    first, _ = order_of(shop, misalignment_deg=0.5), order_of(shop, "0102", reference="PO-2")
    token = agents.create_token(user=shop.technician, pk=shop.tunnel.pk)[0]

    def sent(serial_number, **values):
        file = Upload("run.csv", run_csv(f"Serial number,{serial_number}\n"))
        return agents.take_calibration(token=token, file=file, **values)[0]

    joined = sent("00101", tube_diameter_mm=25.0)
    assert (joined.item.order, joined.order, joined.misalignment_deg) == (first, "PO-1", 0.5)
    findings = shop.findings(joined.pk)
    assert findings["order"] == "As the mounting tube it states “25.0”, but its order “33.7”."
    assert "If zeros were lost" in findings["serial_number"]
    again = sent("0101")
    assert "has another calibration" in shop.findings(again.pk)["order"]
    certificates.discard(user=shop.head, pk=joined.pk, reason="Repeated.")
    assert "order" not in shop.findings(again.pk)
    assert sent("0102").item is None
    other = shop.add(CUSTOMERS, name="Other")
    assert shop.look(shop.perform(anemometer=joined.anemometer, customer=other)).calibration.item is None


def test_a_correction_reaches_calibrations_in_progress_and_never_an_issued_one(shop):
    order = order_of(shop, "0101\n0102\n0103", photo=Upload("all.png", picture()))
    runs = send(shop, order, {f"010{n}.csv": run_csv() for n in (1, 2, 3)})
    issued, following, own = (each.calibration_id for each in runs.values())
    before = shop.look(shop.issue(issued)).calibration.document
    calibrations.change(user=shop.technician, pk=own, tube_diameter_mm=30.0)
    orders.change(user=shop.technician, pk=order.pk, tube_diameter_mm=35.0)
    assert [shop.look(pk).outdated for pk in (issued, following, own)] == [False, True, False]
    orders.change(user=shop.technician, pk=order.pk, reference="PO-9")
    records = [calibrations.change(user=shop.technician, pk=pk).record for pk in (following, own)]
    assert [(e.particulars.order, e.setup.tube_diameter_mm) for e in records] == [("PO-9", 35), ("PO-9", 30)]
    assert (shop.look(following).outdated, shop.look(issued).calibration.document) == (False, before)
    revision = certificates.revise(user=shop.head, pk=issued, reason="The reference.")
    assert shop.findings(revision.pk) == {}
    assert (revision.item.order, shop.look(revision.pk).outdated) == (order, True)
    assert outcome(calibrations.change, user=shop.head, pk=revision.pk, order_id=None) == "order_id"
    other = shop.add(CUSTOMERS, name="Other")
    assert outcome(calibrations.change, user=shop.head, pk=following, customer=other) == "customer"


def test_an_order_finishes_when_each_item_is_issued_removed_or_not_calibrated(shop):
    writes = partial(leaves, locks="Laboratory")
    order = order_of(shop, "0101\n0102\n0103", photo=Upload("all.png", picture()))
    done, broken, mistaken = ({"user": shop.head, "pk": order.pk, "item": e.pk} for e in order.items.all())
    first, last = send(shop, order, {"0101.csv": run_csv(), "0103.csv": run_csv()}).values()
    shop.issue(first.calibration_id)
    assert outcome(order_items.remove, **mistaken) == outcome(order_items.remove, **done) == CONFLICT
    assert outcome(order_items.change, **done, not_calibrated="No.") == CONFLICT
    assert outcome(orders.remove, user=shop.head, pk=order.pk) == CONFLICT
    certificates.discard(user=shop.head, pk=last.calibration_id, reason="Not ordered.")
    with writes("order.item_removed"):
        order_items.remove(**mistaken)
    assert state_of(shop, order) == "open"
    with writes("order.item_changed"):
        order_items.change(**broken, not_calibrated="Its bearing is seized.")
    assert state_of(shop, order) == "finished"
    assert "Its bearing is seized." in send(shop, order, {"0102.csv": run_csv()})["0102.csv"].messages[0]
    api = shop.world.api("lab")
    assert [api.get(f"{API}?{q}").json()["count"] for q in ("state=open", "q=0102 willow", "q=0103")] == [
        0,
        1,
        0,
    ]
    assert outcome(orders.remove, user=shop.head, pk=order_of(shop).pk) == OK


def test_the_api_needs_a_customer_and_a_reference_and_a_calibration_joins_by_order_id(shop):
    api, rival = shop.world.api("lab"), Workshop(shop.world, "rival")
    made = api.post(API, {"customer": shop.customer.pk, "reference": "PO-1"}, format="json")
    assert (made.status_code, made.json()["state"], made.json()["items"]) == (201, "open", [])
    pk, loose = made.json()["id"], shop.perform(anemometer=shop.add_anemometer("S-2"))
    run = {"file": posted(run_csv()), "anemometer": shop.anemometer.pk, "order_id": pk}
    uploaded = api.post("/api/v1/calibrations/", run).json()
    change = partial(api.patch, f"/api/v1/calibrations/{loose}/", format="json")
    changed = change({"order_id": pk}).json()
    assert [(each["order_id"], each["order"]) for each in (uploaded, changed)] == [(pk, "PO-1")] * 2
    assert changed["tube_diameter_mm"] == 33.7
    assert api.get(f"/api/v1/calibrations/?order_id={pk}").json()["count"] == 2
    assert change({"order_id": order_of(rival).pk}).json() == {"order_id": ["Choose one of your own."]}
    assert change({"order_id": None}).json()["order_id"] is None
    add = partial(api.post, f"{API}{pk}/items/", format="json")
    assert add({"items": [{"serial_number": 7}], "like": shop.anemometer.pk}).status_code == 400
    assert add({"pasted": "07", "like": rival.anemometer.pk}).status_code == 400
    items = add({"items": [{"serial_number": "07"}], "like": shop.anemometer.pk}).json()["items"]
    found = [(each["serial_number"], each["state"]) for each in items]
    assert found == [("S-1", "in_progress"), ("S-2", "waiting"), ("07", "waiting")]
    new = api.post(API, {"new_customer": {"name": "Elm"}, "reference": "2", "pasted": "S-1"}, format="json")
    assert [each["code"] for each in new.json()["findings"]] == ["customer"]
    assert api.post(API, {"customer": shop.customer.pk, "reference": "As form data"}).status_code == 201


@pytest.mark.parametrize(
    ("pasted", "cause"),
    [
        ("S-1\ns-1", "in this order already"),
        ("S1", "nearly “S-1”"),
        ("Serial number;Type\nS-1;Sonic", "as the type “Cup 46”"),
        ("S-9", "State its manufacturer and type"),
    ],
)
def test_an_item_that_contradicts_the_list_is_refused(shop, pasted, cause):
    answer = shop.world.api("lab").post(
        API, {"customer": shop.customer.pk, "reference": "1", "pasted": pasted}
    )
    assert cause in answer.json()["detail"]
    assert (Order.objects.count(), Anemometer.objects.count()) == (0, 1)


def test_files_find_an_item_with_a_slash_or_by_their_folder_and_a_doubtful_name_is_told(shop):
    order = order_of(shop, "12/345\nK 7")
    files = {
        "12-345.csv": run_csv(),
        "K 7 B.csv": run_csv(),
        "all.zip": zipped({"12345/IMG_1.png": picture()}),
    }
    found = send(shop, order, files)
    assert {
        name: (each.item.anemometer.serial_number, len(each.messages)) for name, each in found.items()
    } == {
        "12345/IMG_1.png": ("12/345", 0),
        "12-345.csv": ("12/345", 0),
        "K 7 B.csv": ("K 7", 1),
    }
    doubtful, browser = found["K 7 B.csv"], shop.world.browser("lab-technician")
    address = reverse("lab-edit-item", args=[order.pk, doubtful.item_id])
    assert browser.post(address, {"condition": "Bent", "photo": posted(b"x", "a.png")}).status_code == 400
    assert order.items.get(pk=doubtful.item_id).condition == ""
    browser.post(address, {"photo": posted(own := picture(size=(44, 30)), "12345.png")})
    seen = shop.look(doubtful.calibration_id)
    assert seen.calibration.photo_original_id == Upload("", own).sha256
    assert any("“B” could be part of one" in each.message for each in seen.warnings)


def test_a_corrected_customer_gets_the_anemometers_that_the_order_added(shop):
    order, third = order_of(shop, "S-1\n0101\n0102\n0103"), shop.add(CUSTOMERS, name="Third")
    order_of(shop, "0102", reference="PO-2")
    shop.add(ANEMOMETERS, pk=Anemometer.objects.get(serial_number="0103").pk, customer=third)
    assert shop.world.api("lab").patch(f"{API}{order.pk}/", {"customer": "Right"}).status_code == 200
    owners = dict(Anemometer.objects.values_list("serial_number", "customer__name"))
    assert owners == {"S-1": "Willow Farms", "0101": "Right", "0102": "Willow Farms", "0103": "Third"}


def test_a_file_of_another_order_and_a_step_without_calibrations_are_refused(shop):
    first, second, run = order_of(shop), order_of(shop, reference="PO-2"), run_csv()
    api = shop.world.api("lab")
    sent = [
        api.post("/api/v1/calibrations/", {"file": posted(run, "0101.csv"), "order_id": each.pk})
        for each in (first, first, second)
    ]
    assert [each.status_code for each in sent] == [201, 200, 400]
    assert "for Order PO-1" in sent[2].json()["order_id"][0]
    assert "for Order PO-1" in send(shop, second, {"0101.csv": run})["0101.csv"].messages[0]
    for step in ("check", "approve"):
        answer = api.post(f"{API}{second.pk}/{step}/")
        assert (answer.status_code, "no calibrations" in answer.json()["detail"]) == (409, True)


def test_the_api_takes_a_customer_by_name_and_digits_add_none(shop):
    api, foreign = shop.world.api("lab"), Workshop(shop.world, "rival", customer="Acme Wind").customer
    digits = shop.add(CUSTOMERS, name="3000")

    def answer(customer, **more):
        return api.post(API, {"customer": customer, "reference": "1", **more}, format="json").json()

    assert [answer(name)["customer"] for name in (" willow  FARMS", "3000")] == [shop.customer.pk, digits.pk]
    assert answer("Acme Wind")["customer"] == answer("acme wind")["customer"] != foreign.pk
    for each in (foreign.pk, str(foreign.pk), 3000, "4000", "9" * 30):
        assert answer(each) == {"customer": ["Choose one of your own."]}
    assert "id" not in answer("Elm", pasted="not listed 1")
    assert Customer.objects.filter(institution=shop.head.institution).count() == 3


def test_two_runs_of_one_item_are_told_apart_and_start_unticked(shop):
    order = order_of(shop)
    found = send(shop, order, {name: run_csv() for name in ("0101_1.csv", "0101_2.csv", "0102.csv")})
    page = shop.world.browser("lab").get(reverse("lab-order", args=[order.pk])).text
    assert re.findall(r'name="rows" value="(\d+)[^>]*checked>', page) == [
        str(found["0102.csv"].calibration_id)
    ]
    assert re.findall(r'"help">(\S+\.csv)<', page) == ["0101_1.csv", "0101_2.csv"]
    assert page.count("Not ticked at first") == 2


@pytest.mark.parametrize("route", ["lab-add-instrument", "lab-add-instruments"])
def test_a_new_instrument_is_for_the_only_tunnel_with_settings(shop, route):
    WindTunnel.objects.create(institution=shop.head.institution, name="Another")
    page = shop.world.browser("lab").get(reverse(route)).text
    assert re.findall(r'name="tunnels" value="(\d+)"[^>]*checked', page) == [str(shop.tunnel.pk)]
