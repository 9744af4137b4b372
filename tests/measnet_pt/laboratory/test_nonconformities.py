"""What opens a nonconformity, and which certificates it lists."""

import re

import pytest

from calibration.studies.catalogue import KINDS
from measnet_pt.laboratory.models import (
    ControlRecord,
    Failure,
    Nonconformity,
)
from measnet_pt.laboratory.nonconformity_state import NonconformityState
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import (
    control_runs,
    failures,
    nonconformities,
    registers,
    studies,
)
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Mail
from measnet_pt.rounds.services import corrective_actions, reports
from tests import rig
from tests.measnet_pt.laboratory.lost_control import (
    LIST,
    found_high,
    issue_on,
    listed,
    no_typesetting,  # noqa: F401
    page_of,
    record_text,
    spans,
    state_of,
    with_baseline,
    work_off_reports,
)
from tests.measnet_pt.outcomes import CONFLICT, leaves, outcome
from tests.measnet_pt.rounds.shortcuts import RESPONSE, reevaluate
from tests.workshop import Workshop, run_csv
from tests.world import day, days_later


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
