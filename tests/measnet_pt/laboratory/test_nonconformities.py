"""A loss of control: what opens a nonconformity, which certificates it lists, and how it ends."""

import io
from functools import cache

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django_tasks_db.models import DBTaskResult
from openpyxl import load_workbook

from calibration.reports.kit import pdf
from calibration.reports.tunnel import certificate
from calibration.studies.catalogue import KINDS
from measnet_pt import worker
from measnet_pt.laboratory.models import ControlRecord, Failure, Nonconformity, NonconformityDecision
from measnet_pt.laboratory.nonconformity_state import NonconformityState
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import (
    certificates,
    control_runs,
    details,
    failures,
    nonconformities,
    registers,
    studies,
)
from measnet_pt.records.files import Upload
from measnet_pt.records.models import EvidenceError, Mail
from measnet_pt.records.tasks import TaskName
from measnet_pt.rounds.services import corrective_actions, reports
from tests import rig
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, OK, leaves, outcome
from tests.measnet_pt.rounds.shortcuts import RESPONSE, reevaluate
from tests.support import pdf_text
from tests.workshop import Workshop, run_csv
from tests.world import day, days_later

LIST = "/api/v1/laboratory/nonconformities/"


@cache
def _blank_pdf():
    return pdf.typeset([], kind="Synthetic", title="Blank", footer="", date=day(0))


@pytest.fixture(autouse=True)
def _no_typesetting(monkeypatch):
    """The certificates' own PDFs are not the subject here, and take most of an approval's time."""
    monkeypatch.setattr(certificate, "cached_plot", lambda *given, **named: b"")
    monkeypatch.setattr(certificate, "certificate_pdf", lambda *given, **named: _blank_pdf())


def state_of(shop, found=None):
    return NonconformityState(Workspace(shop.head), (found or Nonconformity.objects.get()).pk)


def issue_on(shop, *days, **values):
    return [shop.issue(shop.perform(date=day(n), **values)) for n in days]


def listed(shop, found=None):
    return [each.calibration for each in state_of(shop, found).certificates]


def spans(shop):
    return [(each.span.since, each.span.until) for each in state_of(shop).failures]


def by_hand(shop, **values):
    return failures.open_by_hand(user=shop.head, **{"title": "A leak", "description": "Found."} | values)


def decide(shop, found, disposition, *chosen, **values):
    values = {"selection": "chosen" if chosen else "undecided", "reason": "So."} | values
    return nonconformities.decide(
        user=shop.head, pk=found.pk, disposition=disposition, calibrations=chosen, **values
    )


def work_off_reports():
    queued = DBTaskResult.objects.filter(task_path=TaskName.REPORT_ISSUED)
    for task in queued:
        worker.TASKS[task.task_path](*task.args_kwargs["args"])
    queued.delete()


def with_baseline(shop):
    shop.control(range(-200, -100), [0.05, -0.05] * 50)


def test_a_failed_control_run_lists_the_certificates_between_two_passing_runs(shop):
    with_baseline(shop)
    _, first, between, _ = issue_on(shop, -11, -10, -8, -4)
    waiting = shop.perform(date=day(-9))
    with leaves("control.imported", "nonconformity.opened", locks="Laboratory", mails="lab lab-technician"):
        shop.control([-10, -7, -5], [0, 1.5, 0])
    assert (spans(shop), listed(shop), state_of(shop).in_progress) == (
        [(day(-10), day(-5))],
        [first, between],
        1,
    )
    shop.issue(waiting)
    assert listed(shop) == [first, waiting, between]
    errors = state_of(shop).certificates[0].errors
    assert [each.error for each in errors] == pytest.approx([0.06, 0.15, 0.24], abs=2e-4)
    assert "Nonconformity 1 is open" in shop.world.browser("lab-technician").get("/").text


def test_the_estimate_from_a_control_run_has_the_sign_of_the_certificates_true_error(shop):
    """The reference reads 1 % low, so the control run and the customer's anemometer both get too low a line."""
    rows = rig.samples(rate=1)
    heading = next(name for name in rows[0] if name.startswith("dp"))
    low = [row | {heading: row[heading] * 0.99**2} for row in rows]
    made = shop.look(shop.issue(shop.perform(run_csv(rows=low)))).calibration
    control_runs.add_run(**shop.acting, file=Upload("control.csv", run_csv(rows=low)))
    true_error = made.slope * (10 - rig.OFFSET) / rig.SLOPE + made.offset - 10
    assert true_error == pytest.approx(-0.1, abs=0.005)
    assert state_of(shop).certificates[0].errors[1].error == pytest.approx(true_error, abs=0.005)


def test_old_failures_without_certificates_open_nothing_and_repeated_ones_join(shop):
    with_baseline(shop)
    shop.control(range(-90, -50), [2, 0] * 20)
    assert not Nonconformity.objects.exists()
    issue_on(shop, -20)
    shop.control([-21, -20, -19, -18], [0, 1, 2, 0])
    with leaves("control.imported", "nonconformity.joined"):
        shop.control([0], [-3])
    state = state_of(shop)
    assert [each.failure.date for each in state.failures] == [day(-20), day(-19), day(0)]
    assert state.certificates[0].errors[1].percent == pytest.approx(1, abs=0.01)
    assert state.still_stands


def test_setting_the_run_aside_shows_but_closes_nothing(shop):
    issue_on(shop, 0)
    shop.control([0], [2])
    control_runs.set_run_aside(**shop.acting, run=ControlRecord.objects.last().pk, reason="Door open.")
    state = state_of(shop)
    assert (state.closure, state.certificates[0].errors) == (None, ())
    page = shop.world.browser("lab").get(f"/laboratory/nonconformities/{state.nonconformity.pk}/").text
    assert "set aside: Door open." in page
    assert "not known" in page


def test_of_the_failures_from_before_the_upgrade_only_one_that_stands_is_taken_up(shop, monkeypatch):
    with_baseline(shop)
    issue_on(shop, -20)
    with monkeypatch.context() as before:
        before.setattr(failures, "_take_up", lambda *given: None)
        shop.control([-20, -19, 0], [2, 0, 2])
    failures.take_up_standing()
    assert [each.date for each in Failure.objects.all()] == [day(0)]
    nonconformities.close(user=shop.head, pk=Nonconformity.objects.get().pk, conclusion="Mended.")
    with leaves():
        failures.take_up_standing()


def test_a_failed_flow_test_reaches_back_to_the_last_pass_of_the_same_test(shop):
    _, within, _ = issue_on(shop, -40, -20, -2)
    shop.study("blockage", date=day(-30))
    shop.study("uniformity", date=day(-15))
    failed = shop.study("blockage", options={"section_area": 0.1}, date=day(-10))
    assert spans(shop) == [(day(-30), None)]
    shop.study("blockage", date=day(-5))
    assert (listed(shop), state_of(shop).certificates[0].errors) == ([within], ())
    studies.set_study_aside(user=shop.head, pk=failed.pk, reason="Wrong file.")
    assert state_of(shop).failures[0].span.lifted == "The study was set aside: Wrong file."


def test_a_failed_drift_study_and_a_finding_on_one_instrument_share_a_nonconformity(shop):
    made = issue_on(shop, -3)
    options = KINDS["drift"].example.options | {"limit": 1e-6}
    shop.study("drift", options=options, tunnel=None, instrument=shop.instrument, date=day(-1))
    assert (spans(shop), listed(shop)) == ([(day(-800), None)], made)
    for percent in (20, 2):  # The second corrects a slip.
        error = {"quantity": "dp", "percent": percent}
        failures.record_out_of_tolerance(
            user=shop.technician, pk=shop.instrument.pk, date=day(0), description="High.", error=error
        )
    assert state_of(shop).certificates[0].errors[1].percent == pytest.approx(0.995, abs=0.001)


def test_an_instrument_is_found_in_the_certificates_of_a_tunnel_that_it_has_left(shop):
    gauge = shop.add(
        INSTRUMENTS, name="Barometer", identity="B 1", tunnels=[shop.tunnel], in_service_from=day(-30)
    )
    shop.certify(gauge, -50, 100)
    _, used, _ = issue_on(shop, -40, -20, -2)
    registers.save_entry(user=shop.head, register=INSTRUMENTS, pk=gauge.pk, tunnels=[])
    form = {"number": "C-2", "calibrated_on": day(-5), "due_on": day(300), "error_offset": "10,0"}
    browser, address = shop.world.browser("lab"), f"/laboratory/instruments/{gauge.pk}/certificates/add/"
    assert "Say what the instrument measures." in browser.post(address, form).text
    assert "Say what was found." in browser.post(address, form | {"quantity": "pressure"}).text
    assert gauge.certificates.count() == 1
    page = browser.post(address, form | {"quantity": "pressure", "description": "High."}, follow=True)
    assert (spans(shop), listed(shop)) == ([(day(-50), day(-5))], [used])
    assert "Air pressure: +10 hPa" in page.text
    assert state_of(shop).certificates[0].errors[1].percent == pytest.approx(-0.5, abs=0.02)


def test_a_converter_concerns_only_the_calibrations_that_chose_it(shop):
    converter = shop.add(INSTRUMENTS, name="Divider", identity="1", is_converter=True, tunnels=[shop.tunnel])
    conversion = {"gain": 1, "standard": 0.01, "reading_unit": "Hz"}
    shop.certify(converter, -50, 100, conversion=conversion)
    issue_on(shop, -3)
    used = issue_on(shop, -3, converter=converter)
    body = {"number": "2", "calibrated_on": day(0), "due_on": day(9), "conversion": conversion}
    body["out_of_tolerance"] = {"description": "Fast.", "error": {"quantity": "frequency", "percent": 1}}
    api = shop.world.api("lab")
    assert (
        api.post(
            f"/api/v1/laboratory/instruments/{converter.pk}/certificates/", body, format="json"
        ).status_code
        == 201
    )
    (row,) = api.get(f"{LIST}{Nonconformity.objects.get().pk}/certificates/").json()["results"]
    assert ([row["calibration"]], row["likely_error"][1]["percent"]) == (used, pytest.approx(-0.97, abs=0.01))


def test_a_failed_round_opens_one_only_once_published_and_tells_nobody_else(running):
    shop, _ = Workshop(running), Workshop(running, "rival")
    made = issue_on(shop, -3)
    running.submit_all().submit("lab", slope=0.047)
    running.judge().close().decide_all()
    failures.take_up_standing()
    assert not Nonconformity.objects.exists()
    running.publish()
    assert not Nonconformity.objects.exists()  # Nothing of it happens in the coordinator's request.
    work_off_reports()
    state = state_of(shop)
    assert (spans(shop), listed(shop)) == ([(None, None)], made)
    planted = [each.mean for each in running.score("lab").speeds]
    assert [each.percent for each in state.certificates[0].errors] == pytest.approx(planted)
    assert min(planted) > 0  # Its slope was the highest.
    told = Mail.objects.filter(subject__contains="Nonconformity")
    assert sorted(each.to.partition("@")[0] for each in told) == ["lab", "lab-technician"]
    for name in ("rival", "expert", "coordinator"):
        assert running.api(name).get(LIST).json()["count"] == 0
        assert "onconformity" not in running.browser(name).get("/").text

    running.rule("lab", "pass", "The appeal was upheld.")
    assert not state_of(shop).failures[0].span.lifted
    reports.amend_report(**running.by_coordinator, reason="An appeal.")
    work_off_reports()
    state = state_of(shop)
    assert "changed the decision to “Pass”" in state.failures[0].span.lifted
    assert (state.closure, state.certificates[0].errors) == (None, ())


def test_a_failed_rounds_span_runs_from_the_round_passed_before_to_the_closed_corrective_action(world):
    Workshop(world)
    with days_later(-60):
        world.plan(anemometers=1, title="Before").open()
    with days_later(-50):
        world.submit_all().judge().close().publish()
    with days_later(-20):
        world.plan(anemometers=1).open().submit_all().submit("lab", slope=0.045)
        world.judge().close().publish()
    failures.take_up_standing()  # As if the task had been lost.
    state = NonconformityState(Workspace(world.people["lab"]), Nonconformity.objects.get().pk)
    span = state.failures[0].span
    assert (span.since, span.until, max(span.percent_at.values()) < -1) == (day(-60), None, True)
    corrective_actions.respond(**world.on_case("lab"), **RESPONSE)
    reevaluate(world)
    assert NonconformityState(state.workspace, state.nonconformity.pk).failures[0].span.until == day(0)


def test_a_control_run_that_fails_its_own_checks_counts_if_its_line_is_beyond_the_limits(shop):
    for slope, opened in ((rig.SLOPE, 0), (1.02 * rig.SLOPE, 1)):
        file = Upload("short.csv", run_csv(slope=slope, speeds=(4, 8, 12, 16)))
        assert control_runs.add_run(**shop.acting, file=file)[0].is_unsound
        assert Nonconformity.objects.count() == opened


def test_it_closes_once_every_certificate_is_decided_and_every_revision_approved(shop):
    kept, revised, void = issue_on(shop, -3, -2, -1)
    found, late = by_hand(shop, since=day(-5), percent=2), shop.perform(date=day(-1))
    closing = {"user": shop.head, "pk": found.pk, "conclusion": "Sealed."}
    details.change_laboratory(user=shop.head, signatories=[shop.head])
    assert outcome(nonconformities.close, **closing | {"user": shop.technician}) == FORBIDDEN
    with leaves("calibration.revised", "nonconformity.decided", locks="Laboratory"):
        decide(shop, found, "revise", revised)
    decide(shop, found, "unaffected", void)
    result = decide(shop, found, "withdraw", revised, void)
    assert [(each.calibration, "under way" in why) for each, why in result.refused] == [(revised, True)]
    assert [each.calibration for each in decide(shop, found, "unaffected").decided] == [kept]
    assert outcome(nonconformities.close, **closing) == CONFLICT

    certificates.discard(user=shop.head, pk=shop.look(revised).successor.pk, reason="No.")
    assert [each.status for each in state_of(shop).certificates] == ["unaffected", "undecided", "withdrawn"]
    decide(shop, found, "revise")
    revision = shop.issue(shop.look(revised).successor.pk)
    assert [each.status for each in state_of(shop).certificates] == ["unaffected", "revised", "withdrawn"]
    assert outcome(nonconformities.close, **closing | {"conclusion": " "}) == "conclusion"
    assert outcome(nonconformities.close, **closing) == OK
    with leaves("nonconformity.closed", locks="Laboratory"):
        nonconformities.close(**closing)

    assert "span of nonconformity 1" in shop.findings(late)["nonconformity"]
    shop.issue(late)
    assert (listed(shop), spans(shop)) == ([kept, revision, void], [(day(-5), day(0))])
    assert outcome(decide, shop, found, "unaffected", kept) == CONFLICT
    assert "is open" not in shop.world.browser("lab").get("/").text
    assert NonconformityDecision.objects.count() == 5
    with pytest.raises(EvidenceError):
        NonconformityDecision.objects.update(reason="Other.")
    text = " ".join(pdf_text(shop.world.api("lab").get(f"{LIST}{found.pk}/record.pdf").content).split())
    assert [each for each in ("Sealed.", "+2.00", "withdrawn", "Withdraw, by") if each not in text] == []


def test_unaffected_lapses_when_the_error_comes_to_exceed_U(shop):
    issue_on(shop, -1)
    statement = {"user": shop.head, "pk": shop.instrument.pk, "date": day(0), "description": "High."}
    found = failures.record_out_of_tolerance(**statement)
    decide(shop, found, "unaffected")
    for percent, undecided in ((0.01, 0), (10, 1)):
        failures.record_out_of_tolerance(**statement, error={"quantity": "dp", "percent": percent})
        assert len(state_of(shop).undecided) == undecided


def test_one_submission_decides_for_all_but_not_for_one_that_the_signatory_has_not_seen(shop):
    issue_on(shop, -8, -8)
    found, browser = by_hand(shop, title="=1+1 <b>", percent=0.01), shop.world.browser("lab")
    address, form = (
        f"/laboratory/nonconformities/{found.pk}/",
        {"disposition": "unaffected", "reason": "=Small"},
    )
    assert browser.post(address, form | {"selection": "undecided", "undecided": 1}).status_code == 409
    for bad in (
        {"selection": "beyond_U"},
        {"selection": "chosen"},
        {"selection": "chosen", "calibrations": 5},
    ):
        assert browser.post(address, form | bad).status_code == 400
    page = browser.post(address, form | {"selection": "within_U", "undecided": 2}, follow=True)
    assert "2 unaffected" in page.text
    assert "<b>" not in page.text
    book = load_workbook(io.BytesIO(browser.get(f"{LIST}{found.pk}/record.xlsx").content))
    assert (book["Decisions"]["C2"].value, book["Decisions"]["C2"].data_type) == ("=Small", "s")
    assert book["Certificates"]["G2"].value == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"since": "2999-01-01"}, "since"),
        ({"since": "2020-02-01", "until": "2020-01-01"}, "since"),
        ({"percent": 90}, "percent"),
        ({"tunnel": 999}, "tunnel"),
    ],
)
def test_a_bad_statement_is_refused_with_its_field(world, values, field):
    answer = world.api("lab").post(LIST, {"title": "A", "description": "B"} | values, format="json")
    assert (answer.status_code, list(answer.json()), Nonconformity.objects.count()) == (400, [field], 0)


def test_more_certificates_and_failures_need_no_more_queries(shop):
    with_baseline(shop)
    issue_on(shop, -8)
    shop.control([-5], [2])
    found, browser = Nonconformity.objects.get(), shop.world.browser("lab")

    def counts():
        issue_on(shop, -8, -8)
        numbers = []
        for step in (
            lambda: decide(shop, found, "unaffected"),
            *(lambda to=to: browser.get(f"{LIST}{found.pk}/{to}") for to in ("certificates/", "record.xlsx")),
            lambda: browser.get(f"/laboratory/nonconformities/{found.pk}/"),
        ):
            connection.queries_log.clear()
            with CaptureQueriesContext(connection) as queries:
                step()
            numbers.append(len(queries))
        shop.control([-4], [2 + Failure.objects.count() / 100])
        return numbers

    assert counts() == counts()
