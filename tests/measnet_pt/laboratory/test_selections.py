"""The review of an order, and steps for a selection of its calibrations."""

import html
import re

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django_tasks_db.models import DBTaskResult

from calibration.reports.tunnel import certificate
from measnet_pt import worker
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Calibration, IssuedCertificate, Selection
from measnet_pt.laboratory.order_review import next_calibration
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS, INSTRUMENTS
from measnet_pt.laboratory.services import calibrations, certificates, details, orders, selections, tunnels
from tests import rig
from tests.workshop import run_csv
from tests.world import day

pytestmark = pytest.mark.usefixtures("no_typesetting")  # The browser's test of an order makes real PDFs.


class Job:
    """An order in the workshop."""

    def __init__(self, shop):
        self.shop, self.count = shop, 0
        self.order = orders.create(user=shop.head, customer=shop.customer, reference="PO-7")
        self.url = f"/laboratory/orders/{self.order.pk}/"

    def add(self, content=None, model="Cup 46", **values):
        self.count += 1
        anemometer = self.shop.add(
            ANEMOMETERS, serial_number=f"N-{self.count}", manufacturer="Synthetic", model=model
        )
        return self.shop.perform(content, anemometer=anemometer, order_id=self.order.pk, **values)

    def checked(self, count):
        return [self.shop.check(self.add()) for _ in range(count)]

    def post(self, action, role="lab", **body):
        return self.shop.world.api(role).post(f"/api/v1{self.url}{action}/", body, format="json")

    def outcomes(self, action, role="lab", **body):
        return [each["outcome"] for each in self.post(action, role, **body).json()["results"]]

    def page(self, role="lab"):
        return html.unescape(self.shop.world.browser(role).get(self.url).text)

    def rows(self):
        return re.findall(r'name="rows" value="([^"]*)"', self.page())

    def submit(self, action, rows, **more):
        return self.shop.world.browser("lab").post(
            f"{self.url}review/", {"action": action, "rows": rows, **more}
        )

    def queue_approval(self):
        return selections.act(
            user=self.shop.head, pk=self.order.pk, action="approve", accept_findings=True, background=True
        )


@pytest.fixture
def job(shop):
    return Job(shop)


def states(*pks):
    return [Calibration.objects.get(pk=pk).state for pk in pks]


def entries(selection):
    return [(each.outcome, " ".join(each.reasons)) for each in selection.entries.all()]


def test_the_clean_ones_are_issued_within_the_request_and_the_others_say_why_not(job, shop):
    first, tilted, own, discarded, last = (
        job.add(),
        job.add(misalignment_deg=2),
        job.add(),
        job.add(),
        job.add(),
    )
    calibrations.change(user=shop.head, pk=own, tube_diameter_mm=35)
    certificates.discard(user=shop.head, pk=discarded, reason="Twice.")
    assert shop.world.api("lab-technician").post(f"/api/v1{job.url}check/").status_code == 200
    unchecked = job.add()
    answer = shop.world.api("lab").post(f"/api/v1{job.url}approve/", {"accept_findings": True})
    results = {each["id"]: each for each in answer.json()["results"]}
    assert (answer.status_code, list(results)) == (200, [first, tilted, own, last, unchecked])
    assert [(results[pk]["state"], results[pk]["number"][-4:]) for pk in (first, last)] == [
        ("issued", "0001"),
        ("issued", "0002"),
    ]
    page = job.page("lab-technician")
    for pk, reason in (
        (tilted, "no deviation is recorded"),
        (own, "cannot approve it"),
        (unchecked, "checked first"),
    ):
        assert (results[pk]["outcome"], reason in results[pk]["reasons"][0], reason in page) == (
            "refused",
            True,
            True,
        )
    assert "2 done, 3 refused" in page
    assert job.outcomes("approve", accept_findings=True) == [
        "skipped",
        "refused",
        "refused",
        "skipped",
        "refused",
    ]
    assert IssuedCertificate.objects.count() == 2


def test_a_selection_holds_only_calibrations_of_its_order(job, shop):
    first, second, elsewhere = job.add(), job.add(), shop.perform()
    for body in (
        {"ids": []},
        {"ids": [first, elsewhere]},
        {"versions": {"x": 1}},
        {"versions": {elsewhere: 1}},
    ):
        refused = job.post("check", **body)
        assert (refused.status_code, list(refused.json())) == (400, list(body))
    for rows, cause in (
        ([], "Tick at least one"),
        (["7; x"], "cannot be read"),
        (["7 1"], "not in this order"),
    ):
        refused = job.submit("check", rows)
        assert (refused.status_code, cause in refused.text) == (400, True)
    assert job.outcomes("check", ids=[second, second]) == ["done"]
    assert states(first, second, elsewhere) == ["performed", "checked", "performed"]


def test_what_changed_since_the_page_was_shown_is_not_signed(job, shop):
    changed, same = job.add(), job.add()
    rows = job.rows()
    calibrations.exclude_step(user=shop.technician, pk=changed, step="3", reason="A door opened.")
    assert job.outcomes("check", ids=[changed], versions={changed: 1}) == ["refused"]
    job.submit("check", rows)
    assert (states(changed, same), "has changed meanwhile" in job.page()) == (["performed", "checked"], True)


def test_only_findings_that_were_shown_are_accepted(job, shop):
    shop.study("uniformity", date=day(-5))
    first, second, third = (shop.check(job.add(date=day(-1))) for _ in range(3))
    rows, browser = job.rows(), shop.world.browser("lab")
    listed = shop.world.api("lab").get(f"/api/v1{job.url}review/").json()["results"]
    keys = {each["id"]: [finding["key"] for finding in each["findings"]] for each in listed}
    single = f"/laboratory/calibrations/{third}/approve/"

    def form_on(page):
        return {
            "accept_findings": "on",
            "shown_findings": re.search(r'name="shown_findings" value="([^"]*)"', page.text)[1],
        }

    form = form_on(browser.get(single))
    job.submit("approve", rows)
    assert "Confirm that you have read" in job.page()
    tunnels.add_modification(**shop.acting, description="New screen.", tests=["uniformity"], date=day(-2))
    job.submit("approve", rows, accept_findings="on")
    assert "findings that you were not shown. On that day these tests" in job.page()
    assert job.outcomes("approve", accept_findings=True, shown_findings=keys) == ["refused"] * 3
    refused = browser.post(single, form)
    assert states(first, second, third) == ["checked"] * 3
    browser.post(single, form_on(refused))
    job.submit("approve", job.rows()[:1], accept_findings="on")
    assert states(first, second, third) == ["issued", "checked", "issued"]


def test_one_deviation_is_recorded_for_those_that_failed_that_check(job, shop):
    tilted, sound = job.add(misalignment_deg=2), shop.check(job.add())
    assert job.submit("deviation", job.rows(), check="alignment", reason=" ").status_code == 400
    job.submit("deviation", job.rows(), check="alignment", reason="As mounted on site.")
    assert (list(shop.look(tilted).record.deviations), states(sound)) == (["alignment"], ["checked"])
    assert ("As mounted on site." in job.page(), "1 done, 1 not needed" in job.page()) == (True, True)


def test_an_update_keeps_the_checks_for_a_new_reference_but_not_for_a_new_standard(job, shop):
    both = job.checked(2)
    assert 'value="update"' not in job.page()
    orders.change(user=shop.head, pk=job.order.pk, reference="PO-8", received_on=day(-3))
    job.submit("update", job.rows())
    assert (states(*both), shop.look(both[0]).record.particulars.order) == (["checked"] * 2, "PO-8")
    shop.certify(shop.instrument, -1, 300, "C-2")
    assert ['value="update"' in job.page(), 'value="approve"' in job.page()] == [True, False]
    assert job.outcomes("update") == ["done", "done"]
    assert [shop.look(pk).record.standards[0].certificate for pk in both] == ["C-2"] * 2
    assert states(*both) == ["performed"] * 2


def test_a_large_selection_is_a_task_that_takes_turns_and_shows_its_progress(job, shop, monkeypatch):
    six = job.checked(6)
    rows = job.rows()
    job.submit("approve", rows, accept_findings="on")
    assert (states(*six), "0 of 6" in job.page()) == (["checked"] * 6, True)
    assert job.submit("approve", rows, accept_findings="on").status_code == 409
    monkeypatch.setattr(selections, "TURN_SECONDS", 0)
    selections.work_on(Selection.objects.get().pk)
    progress = shop.world.api("lab").get(f"/api/v1{job.url}progress/").json()
    assert ("1 of 6" in job.page(), progress["progress"], progress["stage"]) == (True, 1 / 6, "waiting")
    work_off()
    assert (states(*six), "6 done" in job.page()) == (["issued"] * 6, True)


def work_off():
    while task := DBTaskResult.objects.filter(task_path="selection").first():
        task.delete()
        worker.TASKS[task.task_path](*task.args_kwargs["args"])


class Killed(BaseException):
    pass


def work_until_killed(selection):
    DBTaskResult.objects.all().delete()
    with pytest.raises(Killed):
        selections.work_on(selection.pk)
    worker.recover()


def test_a_worker_that_is_killed_after_an_issue_issues_nothing_twice(job, monkeypatch):
    job.checked(2)
    selection, decide = job.queue_approval(), selections._decide

    def decide_and_die(*arguments):
        decide(*arguments)
        raise Killed

    with monkeypatch.context() as patch:
        patch.setattr(selections, "_decide", decide_and_die)
        work_until_killed(selection)
    assert IssuedCertificate.objects.count() == 1
    work_off()
    assert (entries(selection), IssuedCertificate.objects.count()) == ([("done", "")] * 2, 2)


def test_a_calibration_that_kills_the_worker_or_meets_an_error_stops_no_other(job, monkeypatch):
    job.checked(3)

    def typeset(record, *more):
        if fault := {"N-1": Killed, "N-2": OSError}.get(record.particulars.serial_number):
            raise fault
        return b"%PDF"

    monkeypatch.setattr(certificate, "certificate_pdf", typeset)
    selection = job.queue_approval()
    for _ in range(3):
        work_until_killed(selection)
    work_off()
    assert [(outcome, why[:15]) for outcome, why in entries(selection)] == [
        ("refused", "It broke off 3 "),
        ("refused", "It met an error"),
        ("done", ""),
    ]
    assert IssuedCertificate.objects.get().number.endswith("0001")


@pytest.mark.parametrize("cause", ["signatories", "no longer has access", "stopped"])
def test_a_task_goes_by_what_holds_when_it_runs(job, shop, cause):
    job.checked(1)
    assert job.post("approve", accept_findings=True, background=True).status_code == 202
    if cause == "signatories":
        details.change_laboratory(user=shop.head, signatories=[shop.technician])
    elif cause == "stopped":
        shop.world.browser("lab-technician").post(f"{job.url}stop/")
    else:
        User.objects.filter(pk=shop.head.pk).update(is_active=False)
    work_off()
    ((outcome, why),) = entries(Selection.objects.get(stage="done"))
    assert (outcome, cause in why, IssuedCertificate.objects.count()) == ("refused", True, 0)


def test_an_odd_one_is_named_against_earlier_certificates_of_its_type_and_can_be_issued(job, shop):
    for n in range(4):
        shop.issue(shop.perform(anemometer=shop.add_anemometer(f"E-{n}")))
    shop.perform(anemometer=shop.add_anemometer("Not issued"))
    job.add()
    bent = job.add(run_csv(slope=rig.SLOPE * 1.02))
    job.add(run_csv(slope=rig.SLOPE * 1.04), model="Other")
    page = job.page()
    assert (page.count("Odd for its type"), "2.0 % more speed for the same output, at 16 m/s" in page) == (
        1,
        True,
    )
    assert "Cup 46:</strong> 2 in this order and 4 from other certificates" in page
    assert "Other:</strong> 1 in this order and none from other certificates. That is too few" in page
    shop.check(bent)
    assert job.outcomes("approve", ids=[bent], accept_findings=True) == ["done"]


def test_the_table_says_common_findings_once_and_needs_no_query_for_a_row(job, shop):
    browser = shop.world.browser("lab")
    converter = shop.add(INSTRUMENTS, name="F/V", identity="1", is_converter=True)
    shop.certify(converter, -90, 90, conversion={"gain": 1, "standard": 0.01, "reading_unit": "Hz"})

    def queries_after(*days):
        for n in days:
            shop.check(job.add(date=day(n), converter=converter))
            shop.issue(job.add(date=day(n), model=f"Type {n}"))
        job.post("update")
        browser.get(job.url)
        with CaptureQueriesContext(connection) as queries:
            browser.get(job.url)
        return len(queries)

    few = queries_after(-1)
    assert job.page().count("There is no passing control run") == 1
    assert queries_after(-2, -3) == few
    assert job.page().count("There is no passing control run") == 6


def test_next_is_the_next_of_the_order_and_then_what_needs_this_user(job, shop):
    def after(pk, user=shop.head):
        workspace = Workspace(user)
        return getattr(next_calibration(workspace, workspace.calibration(pk)), "pk", None)

    loose, first, second = shop.check(), job.add(), shop.issue(job.add())
    assert [after(first), after(second), after(loose)] == [second, loose, first]
    assert after(second, shop.technician) == first
    page = shop.world.browser("lab").post(f"/laboratory/calibrations/{first}/check/", follow=True).text
    assert f'rel="next" href="/laboratory/calibrations/{second}/"' in page
    assert after(second, shop.technician) is None
