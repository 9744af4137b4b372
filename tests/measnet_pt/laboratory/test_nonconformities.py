"""A loss of control: what opens a nonconformity, which certificates it lists, and how it ends."""

import html
import io
import re
from dataclasses import replace
from functools import cache
from urllib.parse import urlsplit

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django_tasks_db.models import DBTaskResult
from openpyxl import load_workbook

from calibration.reports.kit import pdf
from calibration.reports.tunnel import certificate
from calibration.studies.catalogue import KINDS
from calibration.tunnel.statements import traceability_in_words
from measnet_pt import worker
from measnet_pt.laboratory.models import (
    ControlRecord,
    CustomerNotice,
    Failure,
    Nonconformity,
    NonconformityDecision,
)
from measnet_pt.laboratory.nonconformity_state import NonconformityState
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import (
    calibrations,
    certificates,
    control_runs,
    deliveries,
    details,
    failures,
    nonconformities,
    orders,
    registers,
    studies,
    tunnels,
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


def found_high(shop, percent, **values):
    values = {
        "date": day(0),
        "description": "High.",
        "error": {"quantity": "dp", "percent": percent},
    } | values
    return failures.record_out_of_tolerance(user=shop.technician, pk=shop.instrument.pk, **values)


def page_of(found):
    return f"/laboratory/nonconformities/{found.pk}/"


def confirm(browser, address, asked):
    """Send the form of a page that asks for a confirmation."""
    form = asked.text[asked.text.rindex("<form") :]
    fields = {}
    for name, value in re.findall(r'<input type="hidden" name="(\w+)" value="([^"]*)"', form):
        fields.setdefault(name, []).append(html.unescape(value))
    return browser.post(address, fields, follow=True)


def record_text(shop, found):
    return " ".join(pdf_text(shop.world.api("lab").get(f"{LIST}{found.pk}/record.pdf").content).split())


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
    found_high(shop, 2)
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

    page = running.browser("lab").get(page_of(state.nonconformity)).text
    shown = (
        page
        + record_text(shop, state.nonconformity)
        + running.api("lab").get(f"{LIST}{state.nonconformity.pk}/").text
    )
    assert "has the decision “Fail”" in page
    assert running.people["rival"].institution.name not in shown
    assert (
        running.browser("lab").get(re.search(r'href="([^"]+)">See the decision', page)[1]).status_code == 200
    )
    assert "Failed round" in shop.findings(shop.perform())["nonconformity"]
    assert (
        outcome(
            nonconformities.retract,
            user=shop.head,
            pk=state.nonconformity.pk,
            failure=state.failures[0].failure.pk,
            reason="No.",
        )
        == CONFLICT
    )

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
    decide(shop, found, "unaffected", void, accept_beyond_U=True)
    result = decide(shop, found, "withdraw", revised, void)
    assert [(each.calibration, "under way" in why) for each, why in result.refused] == [(revised, True)]
    assert [each.calibration for each in decide(shop, found, "unaffected", accept_beyond_U=True).decided] == [
        kept
    ]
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
    text = record_text(shop, found)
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
            lambda: decide(shop, found, "unaffected", accept_beyond_U=True),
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


def deviate(shop, pk):
    certificates.record_deviation(user=shop.head, pk=pk, check="instrument_tolerance", reason="Known.")
    return pk


def test_an_instrument_out_of_tolerance_gives_no_clean_certificate(shop):
    before, within = shop.perform(date=day(-9)), shop.check(shop.perform(date=day(-3)))
    found, browser = found_high(shop, 2, since=day(-5), date=day(-2)), shop.world.browser("lab")
    assert shop.look(before).record.failed == []
    assert outcome(certificates.approve, user=shop.head, pk=within, accept_findings=True) == CONFLICT
    assert "nonconformity 1 (" in shop.findings(within)["nonconformity"]
    for address in ("/laboratory/instruments/", f"/laboratory/instruments/{shop.instrument.pk}/"):
        assert ">Out of tolerance<" in browser.get(address).text

    def failed_checks():
        return shop.world.api("lab").get("/api/v1/calibrations/").json()["results"][0]["failed_checks"]

    assert (failed_checks(), deviate(shop, within), failed_checks()) == (1, within, 1)
    record = shop.look(shop.issue(within)).record
    assert re.search(
        "is not established. Found out of tolerance .*: Transducer", traceability_in_words(record)
    )
    assert "traceability" not in [each.code for each in record.checks if each.status == "pass"]

    late = shop.perform(date=day(-3))
    shop.certify(shop.instrument, -1, 300, "C-2")
    assert ">Valid<" in browser.get("/laboratory/instruments/").text
    assert shop.look(shop.perform()).record.failed == []
    decide(shop, found, "withdraw")
    nonconformities.close(user=shop.head, pk=found.pk, conclusion="Adjusted.")
    assert shop.look(deviate(shop, late)).record.failed
    nonconformities.retract(user=shop.head, pk=found.pk, failure=found.failures.get().pk, reason="Another.")
    record = shop.look(late).record
    assert (record.failed, record.deviations, listed(shop)) == ([], {}, [within])
    assert traceability_in_words(record).startswith("The results are traceable")


def test_a_revision_shows_whether_it_has_corrected_the_error(shop):
    """The transducer reads 4.04 % high, so all speeds are 2 % high. A factor of 1 / 1.0404 on it corrects that."""
    (first,) = issue_on(shop, -3)
    found, browser = found_high(shop, 4.04), shop.world.browser("lab")
    decide(shop, found, "revise")
    second = deviate(shop, shop.look(first).successor.pk)
    assert "still those of revision 1" in shop.findings(second)["uncorrected"]
    assert "not established" in traceability_in_words(shop.look(shop.issue(second)).record)
    page = browser.get(page_of(found)).text
    assert ("Revision 2 did not change the figures." in page, "badge revised" in page) == (True, False)
    assert "Revised without a change to the figures: 1." in record_text(shop, found)

    decide(shop, found, "revise", second)
    third = shop.look(second).successor.pk
    for factor, corrected in ((1.0404, False), (1 / 1.0404, True)):
        facility = shop.settings.facility
        facility = replace(facility, tunnel=replace(facility.tunnel, k_c=(factor,), k_c_basis="pressure"))
        settings = tunnels.add_settings(**shop.acting, facility=facility, reason="Corrected.")
        calibrations.change(user=shop.technician, pk=third, settings=settings)
        assert ("uncorrected" in shop.findings(third)) != corrected
        assert ("are corrected for" in traceability_in_words(shop.look(third).record)) == corrected
    assert traceability_in_words(shop.look(shop.issue(deviate(shop, third))).record).startswith(
        "The results are"
    )
    nonconformities.close(user=shop.head, pk=found.pk, conclusion="Corrected.")
    (row,) = shop.world.api("lab").get(f"{LIST}{found.pk}/certificates/").json()["results"]
    assert (row["revision"], row["error_revision"], row["correction"]["figures_changed"]) == (3, 1, True)
    assert row["likely_error"][1]["percent"] == pytest.approx(2, abs=0.001)
    assert row["correction"]["moved"][1]["percent"] == pytest.approx(100 / 1.02 - 100, abs=0.001)
    said = "The error is that of revision 1. Revision 3 moved the result by −1.96 %"
    assert (said in browser.get(page_of(found)).text, said in record_text(shop, found)) == (True, True)


def test_a_slip_is_retracted_and_stays_on_record(shop):
    early, late = issue_on(shop, -20, -3)
    found = found_high(shop, 5, since=day(-30), description="A slip.")
    found_high(shop, 0.5, since=day(-5))
    slip, right = (f"{found.pk}/failures/{each.pk}/retract/" for each in found.failures.all())
    assert listed(shop) == [early, late]
    details.change_laboratory(user=shop.head, signatories=[shop.head])
    assert shop.world.api("lab-technician").post(LIST + slip, {"reason": "So."}).status_code == 403
    api = shop.world.api("lab")
    assert api.post(LIST + slip, {"reason": " "}).status_code == 400
    with leaves("nonconformity.retracted", locks="Laboratory"):
        answer = api.post(LIST + slip, {"reason": "Wrong figure."}).json()
    assert [each["retraction"] and each["retraction"]["reason"] for each in answer["failures"]] == [
        "Wrong figure.",
        None,
    ]
    assert api.post(LIST + slip, {"reason": "Again."}).status_code == 409
    (left,) = state_of(shop).certificates
    assert (left.calibration, left.errors[1].percent) == (late, pytest.approx(0.25, abs=0.001))

    browser = shop.world.browser("lab")
    page = browser.post(
        f"/laboratory/nonconformities/{right}", {"reason": "The other one."}, follow=True
    ).text
    assert ("A slip." in page, page.count("Retracted by"), ">Retract<" in page) == (True, 2, False)
    assert (listed(shop), shop.findings(shop.perform())) == ([], {})
    nonconformities.close(user=shop.head, pk=found.pk, conclusion="A mistake.")
    assert "Wrong figure." in record_text(shop, found)


def test_the_page_withdraws_only_what_it_has_shown(shop):
    first, second = issue_on(shop, -3, -2)
    found, browser = by_hand(shop), shop.world.browser("lab")
    form = {"disposition": "withdraw", "reason": 'Far "off"\n<b>', "selection": "undecided"}
    with leaves():
        asked = browser.post(page_of(found), form)
    assert "Withdraw 2 certificates?" in asked.text
    assert str(shop.look(second).certificate) in asked.text
    issue_on(shop, -1)
    with leaves():
        asked = confirm(browser, page_of(found), asked)
    assert "Withdraw 3 certificates?" in asked.text
    assert "3 withdrawn" in confirm(browser, page_of(found), asked).text
    assert shop.look(first).calibration.end_reason == form["reason"]


def test_unaffected_beyond_U_takes_a_confirmation_that_the_record_shows(shop):
    first, second = issue_on(shop, -3, -2)
    found, browser, api = found_high(shop, 6), shop.world.browser("lab"), shop.world.api("lab")
    body, address = (
        {"disposition": "unaffected", "reason": "So.", "calibrations": [first]},
        f"{LIST}{found.pk}/decisions/",
    )
    with leaves():
        assert list(api.post(address, body, format="json").json()) == ["accept_beyond_U"]
        asked = browser.post(page_of(found), body | {"selection": "chosen", "calibrations": [second]})
    assert api.post(address, body | {"accept_beyond_U": True}, format="json").json()["decided"] == [first]
    said = "confirmed this although the likely error exceeds U"
    assert confirm(browser, page_of(found), asked).text.count(said) == 2
    assert [each["accepted_beyond_U"] for each in api.get(address).json()["results"]] == [True, True]
    assert said in record_text(shop, found)
    found_high(shop, 12)
    assert len(state_of(shop).undecided) == 2


def test_a_long_decision_pauses_without_the_lock_and_a_break_loses_nothing(shop, monkeypatch):
    issue_on(shop, -3, -2, -1)
    found, outside, depths = by_hand(shop), len(connection.atomic_blocks), []
    monkeypatch.setattr(nonconformities, "TURN_SECONDS", 0)
    monkeypatch.setattr(
        nonconformities.time, "sleep", lambda seconds: depths.append(len(connection.atomic_blocks))
    )

    def break_at_the_second(*given, real=nonconformities.record_event):
        if len(depths) == 2:
            raise KeyboardInterrupt
        real(*given)

    monkeypatch.setattr(nonconformities, "record_event", break_at_the_second)
    with pytest.raises(KeyboardInterrupt):
        decide(shop, found, "withdraw")
    assert [each.status for each in state_of(shop).certificates] == ["withdrawn", "undecided", "undecided"]
    assert len(decide(shop, found, "withdraw").decided) == 2
    assert (depths, NonconformityDecision.objects.count(), CustomerNotice.objects.count()) == (
        [outside] * 4,
        3,
        3,
    )


def test_the_home_page_and_the_link_say_what_became_of_a_certificate(shop):
    order = orders.create(user=shop.head, customer=shop.customer, reference="O-1")
    void, revised = (shop.issue(shop.perform_in(order, name)) for name in "AB")
    link, found = deliveries.deliver_by_link(user=shop.head, pk=order.pk)[1], by_hand(shop)
    decide(shop, found, "withdraw", void)
    decide(shop, found, "revise", revised)
    shop.issue(shop.look(revised).successor.pk)
    home = shop.world.browser("lab").get("/").text
    assert "1 issued, 1 withdrawn." in home
    assert "Urgent</span> Nonconformity 1" in home
    assert ", revision 1, for B: superseded" in shop.world.browser("anonymous").get(urlsplit(link).path).text
