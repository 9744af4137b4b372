"""What an upload to an order refuses, what it says of each file, and how it outlasts an interruption."""

import warnings
import zipfile
from functools import partial
from io import BytesIO

import pytest
from django_tasks_db.models import DBTaskResult

from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Calibration, OrderFile
from measnet_pt.laboratory.services import calibrations, certificates, order_items, order_uploads, orders
from measnet_pt.records.files import Upload
from measnet_pt.records.tasks import TaskName
from tests.measnet_pt.laboratory.test_orders import order_of, send, zipped
from tests.measnet_pt.laboratory.test_selections import Killed
from tests.measnet_pt.outcomes import OK, leaves, outcome, row_locks
from tests.workshop import picture, run_csv
from tests.world import day, days_later

pytestmark = pytest.mark.usefixtures("no_typesetting", "no_monte_carlo")


def said(file):
    file.refresh_from_db()
    return file.outcome, " ".join(file.messages)


def queued():
    tasks = DBTaskResult.objects.filter(task_path=TaskName.ORDER_UPLOAD)
    return [each.args_kwargs["args"][0] for each in tasks]


def test_an_upload_needs_some_files_a_past_day_and_for_runs_a_tunnel_of_ones_own(shop, monkeypatch):
    order, photo = order_of(shop), picture()
    attempt = partial(outcome, send, shop, order)
    monkeypatch.setattr(order_uploads, "_MOST_FILES", 2)
    assert [attempt({f"{n}.csv": b"" for n in range(count)}) for count in (0, 2, 3)] == ["files", OK, "files"]
    assert attempt({"0101.csv": b""}, date=day(2)) == "date"
    assert attempt({"0101.csv": b""}, tunnel=shop.world.tunnels["rival"]) == "tunnel"
    bare = shop.world.add_tunnel("lab", "Without settings")
    assert [attempt({"0101.csv": run_csv()}), attempt({"0101.png": photo, "0102.csv": b""})] == ["tunnel", OK]
    orders.change(user=shop.head, pk=order.pk, tunnel=bare)
    assert "no settings yet" in said(send(shop, order, {"0101.csv": run_csv()})["0101.csv"])[1]
    with leaves("order.uploaded", "order.photo", "calibration.performed"):  # The photo comes first.
        found = send(shop, order, {"0101.csv": run_csv(), "0101": photo}, tunnel=shop.tunnel, date=day(-3))
    run = found["0101.csv"]
    assert (said(run), said(found["0101"])) == (("calculated", ""), ("attached", ""))
    assert (run.calibration.date, run.calibration.photo_original_id) == (day(-3), Upload("", photo).sha256)


def test_a_zip_is_refused_if_it_is_empty_nested_or_has_a_name_twice(shop):
    with warnings.catch_warnings(action="ignore"), zipfile.ZipFile(twice := BytesIO(), "w") as archive:
        for _ in range(2):
            archive.writestr("0101.csv", "x")
    files = {
        "twice.zip": twice.getvalue(),
        "empty.zip": zipped({"Thumbs.db": "x", "a/._0101.csv": "x"}),
        "outer.zip": zipped({"inner.zip": zipped({"0101.csv": "x"})}),
    }
    order = order_of(shop)
    with leaves("order.uploaded", locks="Laboratory"):
        found = send(shop, order, files)
    causes = {"twice.zip": "same name", "empty.zip": "holds no files", "inner.zip": "within a zip"}
    assert {name: causes[name] in said(file)[1] for name, file in found.items()} == dict.fromkeys(
        causes, True
    )
    assert {(each.outcome, each.content) for each in found.values()} == {("refused", None)}


def test_an_items_second_run_is_remarked_on_unless_the_first_was_discarded(shop):
    order, (first, second) = order_of(shop), (run_csv("Serial number,0101\n") for _ in range(2))
    discarded = send(shop, order, {"0101.csv": run_csv()})["0101.csv"]
    certificates.discard(user=shop.head, pk=discarded.calibration_id, reason="Repeated.")
    found = send(shop, order, {"a.csv": first, "b.csv": second, "c.csv": second})
    assert list(map(said, found.values())) == [
        ("calculated", ""),
        ("calculated", "This item has another calibration too."),
        ("known", ""),
    ]


def test_a_late_photo_reaches_only_its_items_calibration_and_says_what_follows(shop):
    order, photo = (
        order_of(shop, "0101\n0102\n0103", photo=Upload("all.png", picture())),
        picture(size=(9, 9)),
    )
    runs = send(shop, order, {f"010{n}.csv": run_csv() for n in (1, 2, 3)})
    issued, checked, untouched = (each.calibration_id for each in runs.values())
    elsewhere = shop.perform(
        anemometer=runs["0102.csv"].item.anemometer, order_id=order_of(shop, "0102", reference="2").pk
    )
    shop.issue(issued)
    calibrations.change(user=shop.technician, pk=checked, photo=Upload("own.png", picture(size=(7, 7))))
    shop.check(checked)
    found = send(shop, order, {"0101.png": photo, "0102.png": photo})
    assert said(found["0101.png"]) == ("attached", "Its certificate is issued, and stays as it is.")
    assert said(found["0102.png"]) == ("attached", f"{found['0102.png'].item} has to be checked again.")
    having = Calibration.objects.filter(photo_original=Upload("", photo).sha256)
    assert [each.pk for each in having] == [checked]
    shop.issue(checked)
    with leaves("order.uploaded"), row_locks() as locked:
        assert said(send(shop, order, {"0102.png": photo})["0102.png"]) == ("known", "")
    assert locked.count("Laboratory") == 2  # For the upload, and for its photo.
    common = Upload("new.png", picture(size=(8, 8)))
    assert said(send(shop, order, {}, photo=common)["new.png"]) == ("attached", "")
    assert [
        shop.look(pk).calibration.photo_original_id == common.sha256 for pk in (untouched, elsewhere)
    ] == [
        True,
        False,
    ]


def test_a_task_goes_by_what_holds_when_it_runs(shop, monkeypatch, caplog):
    order = order_of(shop)
    monkeypatch.setattr(order_uploads, "AT_ONCE", 0)
    photo, broken, late = (
        send(shop, order, {name: content})[name]
        for name, content in (("0102.png", picture()), ("0101.csv", run_csv()), ("0101.png", picture()))
    )
    order_items.remove(user=shop.head, pk=order.pk, item=photo.item_id)
    order_uploads.work_off(photo.upload_id)
    assert (said(photo), said(broken)) == (("refused", "Its item has been removed."), ("waiting", ""))
    monkeypatch.setattr(calibrations, "upload", lambda **values: 1 / 0)
    order_uploads.work_off(broken.upload_id)
    assert ("error of the site's own" in said(broken)[1], "ZeroDivisionError" in caplog.text) == (True, True)
    User.objects.filter(pk=shop.technician.pk).update(is_active=False)
    order_uploads.work_off(late.upload_id)
    assert "has left the laboratory" in said(late)[1]
    order.refresh_from_db()
    assert (order.photo, order.items.get().photo) == (None, None)


def test_only_an_upload_that_is_unfinished_and_no_longer_new_is_queued_again(shop, monkeypatch):
    order = order_of(shop)
    empty = {f"{n}.csv": b"" for n in range(19)}
    done = send(shop, order, {"0101.png": picture(), **empty})["0101.png"]
    assert (said(done), queued()) == (("attached", ""), [])
    pk = send(shop, order, {"0102.png": picture(), "0101.csv": b"x", **empty})["0102.png"].upload_id
    assert queued() == [pk]
    DBTaskResult.objects.all().delete()
    order_uploads.requeue_stranded()
    assert queued() == []
    with days_later(0.01):
        order_uploads.requeue_stranded()
    assert queued() == [pk]

    def killed(photo):
        raise Killed

    monkeypatch.setattr(orders, "picture_of", killed)
    for _ in range(3):
        with pytest.raises(Killed):
            order_uploads.work_off(pk)
    order_uploads.work_off(pk)
    photo, run = OrderFile.objects.filter(upload=pk, content__isnull=False)
    assert ("stopped each time" in said(photo)[1], "columns" in said(run)[1]) == (True, True)
