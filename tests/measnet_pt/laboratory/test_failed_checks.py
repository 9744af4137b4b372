"""What has failed in a laboratory's records fails a check of the certificate, and needs a printed deviation."""

import io
import json

import openpyxl
import pypdf
import pytest

from calibration.studies.catalogue import KINDS, TUNNEL_TESTS
from measnet_pt.laboratory.models import Calibration
from measnet_pt.laboratory.registers import ANEMOMETERS, INSTRUMENTS
from measnet_pt.laboratory.services import calibrations, certificates, control_runs, studies, tunnels
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from tests import rig
from tests.workshop import TUNNEL, run_csv
from tests.world import day

STEEP = "nominal [m/s],left [Pa],right [Pa]\n8,38.4,38.7\n"  # 0.8 % against a limit of 0.2 %


def fetch(shop, pk, rest=""):
    return shop.world.api("lab").get(f"/api/v1/calibrations/{pk}/{rest}")


def check_of(shop, pk, code):
    return next(each for each in fetch(shop, pk).json()["result"]["checks"] if each["code"] == code)


def unanswered(shop, pk):
    return [check.code for check in shop.look(pk).failures_without_deviation]


def deviate(shop, pk, code, reason="Agreed with the customer."):
    certificates.record_deviation(user=shop.technician, pk=pk, check=code, reason=reason)


def first_page(shop, pk):
    page = pypdf.PdfReader(io.BytesIO(fetch(shop, pk, "certificate.pdf").content)).pages[0]
    return " ".join(page.extract_text().split())


def test_a_failed_test_and_a_failed_control_run_need_deviations_that_the_certificate_prints(shop):
    pk = shop.check()
    shop.study("gradient", STEEP)
    shop.control([0], [0.9])
    with pytest.raises(Conflict, match=r"Quality control anemometer.*Tests of the wind tunnel"):
        certificates.approve(user=shop.head, pk=pk, accept_findings=True)
    deviate(shop, pk, "control_run", "Its bearing was worn.")
    deviate(shop, pk, "flow_tests", "The budget covers it.")
    shop.issue(pk)
    notes = json.loads(fetch(shop, pk, "certificate.json").content)["setup"]["notes"]
    for text in (first_page(shop, pk), notes):
        assert f"Quality control anemometer: failed on {day(0)}." in text
        assert "Its bearing was worn." in text
        assert "Failed: horizontal gradient. The budget covers it." in text


def test_a_deviation_answers_one_failure_and_goes_with_it(shop):
    pk, steep = shop.perform(), shop.study("gradient", STEEP)
    deviate(shop, pk, "flow_tests")
    calibrations.change(user=shop.technician, pk=pk, order="8")
    assert unanswered(shop, pk) == []
    unsteady = shop.study("stability", options={"limit": 0.01})
    assert unanswered(shop, pk) == ["flow_tests"]
    for study in (steep, unsteady):
        studies.set_study_aside(user=shop.head, pk=study.pk, reason="Wrong probe.")
    assert (fetch(shop, shop.issue(pk)).json()["deviations"], "Agreed" in first_page(shop, pk)) == ({}, False)


def test_the_tests_pass_only_once_all_are_made_and_until_a_modification(shop):
    pk = shop.perform()
    first, *others = (name for name in KINDS if name in TUNNEL_TESTS and name != "operators")
    for name in others:
        shop.study(name)
    assert check_of(shop, pk, "flow_tests")["status"] == "not_checked"
    shop.study(first)
    assert check_of(shop, pk, "flow_tests")["status"] == "pass"
    tunnels.add_modification(**shop.acting, description="New screens.", tests=["gradient"])
    check = check_of(shop, pk, "flow_tests")
    assert (check["status"], check["found"]) == ("not_checked", "7 of 8 passed, 1 due again")


def test_a_failed_test_counts_from_its_day_and_a_modification_does_not_clear_it(shop):
    shop.study("gradient", STEEP, date=day(-5))
    tunnels.add_modification(**shop.acting, description="New screens.", date=day(-3))
    shop.study("gradient", date=day(-1))
    failed = [bool(unanswered(shop, shop.perform(date=day(n)))) for n in (-6, -5, -2, -1)]
    assert failed == [False, True, True, False]


def test_a_failed_control_run_stands_until_one_passes_and_a_missing_one_is_no_pass(shop):
    control_runs.start_series(**shop.acting, anemometer=shop.anemometer, reason="New bearings.")
    shop.control([-30, -29, -28, -27, -26, -20], [0, 0.01, 0.02, 0.03, 0.04, 0.9])
    shop.control([-15, -14, -13, -12, -11], [0, 0.01, 0.02, 0.03, 0.04])
    expected = {-40: "not_checked", -30: "not_checked", -26: "pass", -25: "not_checked", -20: "fail"}
    expected |= {-18: "fail", -11: "pass", 0: "pass"}  # Today's run is in the series before.
    pk = shop.perform()
    for days, status in expected.items():
        calibrations.change(user=shop.technician, pk=pk, date=day(days))
        assert (days, check_of(shop, pk, "control_run")["status"]) == (days, status)


def add_control_run(shop, **planted):
    return control_runs.add_run(**shop.acting, file=Upload("control.csv", run_csv(**planted)), date=day(0))[0]


def test_a_control_run_that_fails_its_own_checks_takes_the_days_pass_away(shop):
    pk, too_few_steps = shop.perform(), (4, 8, 12, 16)
    statuses = [check_of(shop, pk, "control_run")["status"]]
    for planted in ({"speeds": too_few_steps}, {"speeds": too_few_steps, "slope": 1.03 * rig.SLOPE}, {}):
        assert bool(add_control_run(shop, **planted).set_aside) == bool(planted)
        statuses.append(check_of(shop, pk, "control_run")["status"])
    assert statuses == ["pass", "not_checked", "fail", "pass"]


def test_a_control_run_that_fails_its_own_checks_clears_no_failure(shop):
    pk = shop.perform()
    shop.control([0], [0.9])
    add_control_run(shop, speeds=(4, 8, 12, 16))
    assert check_of(shop, pk, "control_run")["status"] == "fail"


def test_before_the_baseline_the_approver_is_told_of_a_zero_error(shop):
    def told():
        return [each.message for each in shop.look(pk).findings if each.code == "control_run"]

    pk = shop.perform()
    assert told() == []
    # This line meets the true one at 10 m/s, and lies 0.06 m/s above it at 4 m/s.
    table = f"date,slope,offset [m/s]\n{day(0)},{0.99 * rig.SLOPE},{0.99 * rig.OFFSET + 0.1}\n"
    control_runs.import_runs(**shop.acting, file=Upload("runs.csv", table.encode()))
    (message,) = told()
    assert "At 4 m/s the latest run lies +1.48 %" in message


def test_lists_count_the_failures_that_the_calibration_shows(shop):
    def counts():
        api = shop.world.api("lab")
        sheet = openpyxl.load_workbook(io.BytesIO(api.get("/api/v1/calibrations.xlsx").content)).active
        (listed,) = api.get("/api/v1/calibrations/").json()["results"]
        exported = dict(zip(*sheet.values, strict=True))["Failed checks"]
        badge = f">{exported} failed<" in shop.world.browser("lab").get("/laboratory/").text
        return {listed["failed_checks"], fetch(shop, pk).json()["failed_checks"], exported}, badge

    pk = shop.perform(misalignment_deg=2)
    shop.control([0], [0.9])
    assert counts() == ({2}, True)
    for code in ("alignment", "control_run"):
        deviate(shop, pk, code)
    assert counts() == ({2}, True)
    shop.issue(pk)
    assert counts() == ({2}, True)


def test_an_issued_certificate_stays_as_it_is_and_its_revision_is_judged_again(shop):
    pk = shop.issue()
    before = fetch(shop, pk).json(), fetch(shop, pk, "certificate.pdf").content
    shop.control([0], [0.9])
    assert (fetch(shop, pk).json(), fetch(shop, pk, "certificate.pdf").content) == before
    assert unanswered(shop, certificates.revise(user=shop.technician, pk=pk, reason="A typo.").pk) == [
        "control_run"
    ]


def in_metres_per_second():
    rows = rig.samples(rate=1)
    return run_csv(rows=rig.changed(rows, rig.OUTPUT, "output [m/s]", lambda row: rig.speed_of(row) - 0.02))


@pytest.mark.parametrize(
    ("described", "statuses"),
    [
        ({"kind": "Ultrasonic anemometer", "output_unit": "m/s"}, ["fail", "fail"]),
        ({"kind": "Ultraschallanemometer"}, ["fail", "fail"]),
        ({"kind": "Anemómetro ultrasónico"}, ["fail", "fail"]),
        ({"model": "WindSonic 2"}, ["fail", "fail"]),  # The kind was left at its default.
        ({"output_unit": "m/s"}, ["not_checked", "fail"]),
        ({"kind": "Sensor"}, ["not_checked", "not_checked"]),
        ({"kind": "Schalensternanemometer"}, ["not_applicable", "not_applicable"]),
    ],
)
def test_a_sonic_needs_its_orientation_and_configuration(shop, described, statuses):
    usual = {"serial_number": "U-1", "manufacturer": "Synthetic", "model": "W2", "customer": shop.customer}
    content = in_metres_per_second() if "output_unit" in described else None
    pk = shop.perform(content, anemometer=shop.add(ANEMOMETERS, **usual | described), orientation=" ")
    assert [check_of(shop, pk, code)["status"] for code in ("orientation", "configuration")] == statuses
    assert len(unanswered(shop, pk)) == statuses.count("fail")
    calibrations.change(
        user=shop.technician, pk=pk, orientation="North mark upstream.", configuration="4 Hz."
    )
    assert unanswered(shop, pk) == []


def test_an_overdue_instrument_fails_and_one_without_a_certificate_is_no_pass(shop):
    assert check_of(shop, shop.perform(), "traceability")["status"] == "pass"
    gauge = shop.add(INSTRUMENTS, name="Barometer", identity="2", tunnels=[shop.tunnel])
    assert check_of(shop, shop.perform(), "traceability")["status"] == "not_checked"
    shop.certify(gauge, -300, -1)
    assert [unanswered(shop, shop.perform(date=day(n))) for n in (-1, 0)] == [[], ["traceability"]]


def test_settings_that_state_too_much_turbulence_fail(shop):
    shop.add_settings(f"{TUNNEL}\nturbulence_percent = 2")
    assert unanswered(shop, shop.perform()) == ["turbulence"]


def test_a_calibration_in_progress_whose_u_has_no_blockage_term_must_be_updated(shop):
    shop.add_settings(f"{TUNNEL}\nsection = 'open'\nsection_area_m2 = 1")
    pk = shop.check()
    stored = Calibration.objects.get(pk=pk).document
    stored["result"]["budget"] = [line for line in stored["result"]["budget"] if line["applies_to"] != "k_b"]
    stored["further_checks"] = stored["further_checks"][:2]  # As format 1 has it.
    Calibration.objects.filter(pk=pk).update(document=stored)
    with pytest.raises(Conflict, match="Update it"):
        certificates.approve(user=shop.head, pk=pk, accept_findings=True)
    calibrations.change(user=shop.technician, pk=pk)
    assert "U assumes the largest allowed, 0.05." in first_page(shop, shop.issue(pk))
