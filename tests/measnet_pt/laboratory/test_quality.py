import json

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest import approx  # noqa: PT013

from calibration.facility_report.facts import FacilityFacts
from calibration.formats.stored.documents import from_document, to_document
from calibration.studies.catalogue import KINDS
from calibration.studies.templates import example_csv
from measnet_pt.laboratory.models import ControlRecord, StudyRecord
from measnet_pt.laboratory.services import control_runs, facility_reports, studies, tunnels
from measnet_pt.records.models import Mail
from measnet_pt.refusals import Conflict
from tests import rig
from tests.support import DATA, assert_meets, pdf_text
from tests.workshop import Workshop, posted, run_csv
from tests.world import day


def at(shop, rest):
    return f"/api/v1/laboratory/tunnels/{shop.tunnel.pk}/{rest}"


def statuses(shop):
    tests = shop.world.api("lab").get(at(shop, "tests/")).json()["results"]
    return {each["name"]: each["status"] for each in tests if each["status"] != "not_made"}


def test_every_kind_is_entered_on_its_page_and_shown_with_its_plot(shop):
    browser = shop.world.browser("lab-technician")
    for name in (name for name in KINDS if name != "control-chart"):
        url = f"/laboratory/studies/add/{name}/"
        typed = {field.name: field.value() or "" for field in browser.get(url).context["form"]}
        file = posted(browser.get(f"/api/v1/laboratory/examples/{name}.csv").content)
        options = {key: str(value).replace(".", ",") for key, value in KINDS[name].example.options.items()}
        page = browser.post(url, typed | options | {"file": file, "tunnel": shop.tunnel.pk}, follow=True)
        assert (name, page.context["record"].verdict in ("pass", "computed")) == (name, True)
        assert f"studies/{page.context['record'].pk}/plot.svg" in page.text
    assert set(statuses(shop).values()) == {"pass"}
    assert len(statuses(shop)) == 9


def test_the_api_takes_options_and_names_a_wrong_one(shop):
    def send(options, **more):
        body = {"kind": "stability", "tunnel": shop.tunnel.pk, "options": json.dumps(options)} | more
        file = posted(example_csv(KINDS["stability"]).encode())
        return shop.world.api("lab").post("/api/v1/laboratory/studies/", body | {"file": file}).json()

    assert [send(options)["verdict"] for options in ({}, {"limit": 1}, {"limit": 0.01})] == [
        "not_enough_data",
        "pass",
        "fail",
    ]
    assert [list(send(options)) for options in ({"limit": "x"}, {"limt": 1})] == [["limit"], ["limt"]]
    assert list(send({}, tunnel=Workshop(shop.world, "rival").tunnel.pk)) == ["tunnel"]


def test_a_modification_makes_tests_due_until_they_are_made_again(shop):
    for name in ("uniformity", "turbulence", "operators"):
        shop.study(name, date=day(-10))
    before = shop.perform(date=day(-6))
    tunnels.add_modification(**shop.acting, description="New screens.", date=day(-5))
    assert (statuses(shop)["uniformity"], statuses(shop)["operators"]) == ("due_again", "pass")
    assert "needs 8 tests again" in shop.world.browser("lab").get("/").text
    shop.study("turbulence", date=day(-7))
    assert statuses(shop)["turbulence"] == "due_again"
    again = shop.study("uniformity", date=day(-5))
    assert statuses(shop)["uniformity"] == "pass"
    assert (
        "flow_tests" in shop.findings(before),
        "turbulence intensity" in shop.findings(shop.perform())["flow_tests"],
    ) == (False, True)
    studies.set_study_aside(user=shop.head, pk=again.pk, reason="Wrong probe.")
    assert statuses(shop)["uniformity"] == "due_again"


def test_adopting_shows_the_changes_and_makes_a_new_version_that_later_runs_use(shop):
    earlier, study = shop.perform(), shop.study("calibration-factor")
    browser, url = shop.world.browser("lab"), f"/laboratory/studies/{study.pk}/adopt/"
    assert "Calibration factor k_c: from 1 to 1.004" in browser.get(url).text
    assert "version 2" in browser.post(url, {"valid_from": day(0), "based_on": 1}, follow=True).text
    slopes = [shop.look(pk).calibration.slope for pk in (earlier, shop.perform())]
    assert slopes == approx([rig.SLOPE, rig.SLOPE * study.study.result.k_c**0.5], rel=1e-6)
    with pytest.raises(Conflict, match="already"):
        studies.adopt_study(user=shop.head, pk=study.pk)


def test_a_channel_is_compared_with_the_one_before_and_adopted_for_a_column(shop):
    first = shop.study("channel", tunnel=None, instrument=shop.instrument)
    second = shop.study("channel", "reading,reference\n0,0\n5,130\n10,260.1\n", before=first)
    assert (first.verdict, second.verdict) == ("computed", "fail")
    body = {"tunnel": shop.tunnel.pk, "column": "dp"}
    version = shop.world.api("lab").post(f"/api/v1/laboratory/studies/{first.pk}/adopt/", body).json()
    assert version["facility"]["transducer"][0]["coefficients"] == approx([-0.05, 25.02], abs=0.01)


def test_a_calibration_has_a_finding_until_its_day_has_a_passing_control_run(shop):
    def finding(pk):
        return shop.findings(pk, but="").get("control_run")

    control_runs.start_series(**shop.acting, anemometer=shop.anemometer, reason="New bearings.")
    pk = shop.perform(date=day(-1))
    assert finding(pk) == f"There is no passing control run on {day(-1)} (F.1)."
    shop.control([-1], [0])
    assert "too few runs" in finding(pk)
    shop.control(range(-5, -1), [0.1, 0, 0.05, 0])
    assert finding(pk) is None
    shop.control([-1], [0.7])
    assert "last run failed" in finding(pk)
    assert "control run of Tunnel 1 failed" in shop.world.browser("lab").get("/").text
    control_runs.set_run_aside(
        **shop.acting, run=ControlRecord.objects.latest("sequence").pk, reason="Wrong tube."
    )
    assert finding(pk) is None
    assert finding(shop.perform()) is None  # Today's run is in the series before.


def test_a_control_run_comes_from_its_samples_and_counts_once(shop):
    api, content = shop.world.api("lab-technician"), run_csv(slope=rig.SLOPE * 1.001)
    first, again = (api.post(at(shop, "control/runs/"), {"file": posted(content)}) for _ in range(2))
    assert (first.status_code, again.status_code, again.json()["status"]) == (201, 200, "pass")
    assert (first.json()["run"]["slope"], first.json()["run"]["operator"]) == (
        approx(rig.SLOPE * 1.001),
        "Lab-Technician",
    )
    assert (
        "is for “S-7”"
        in api.post(at(shop, "control/runs/"), {"file": posted(run_csv("Serial number,S-7\n"))}).json()[
            "detail"
        ]
    )
    assert (shop.control([-3, -2], [0, 0]), shop.control([-3, -2, -1], [0, 0, 0])) == (2, 1)


def test_reproducibility_is_taken_from_the_runs_that_count(shop):
    shop.control(range(-120, 0, 2), [0.05 * (n % 3) for n in range(59)] + [3])
    control_runs.set_run_aside(
        **shop.acting, run=ControlRecord.objects.latest("sequence").pk, reason="Wrong tube."
    )
    found = studies.add_study(user=shop.head, kind=KINDS["reproducibility"], tunnel=shop.tunnel)
    assert (found.verdict, len(StudyRecord.objects.get().study.result.dates)) == ("pass", 64)


def test_a_chart_of_3000_runs_costs_no_more_queries_than_one_of_50(shop):
    browser, pk = shop.world.browser("lab"), shop.perform()
    pages = [f"/laboratory/tunnels/{shop.tunnel.pk}/control/", f"/laboratory/calibrations/{pk}/", "/"]
    pages += [at(shop, f"control/{rest}") for rest in ("", "chart.svg", "runs/", "runs.xlsx")]

    def counts():
        found = []
        for page in pages:
            with CaptureQueriesContext(connection) as queries:
                assert browser.get(page).status_code == 200
            found.append(len(queries))
        return found

    shop.control(range(-45, 0), [0.01] * 45)
    few = counts()
    shop.control(range(-2995, -45), [0.01 * (n % 7) for n in range(2950)])
    assert (ControlRecord.objects.count(), counts()) == (3000, few)


def test_the_facility_report_holds_the_records_and_certificates_refer_to_it(shop):
    shop.add_settings("section = 'closed'\nsection_area_m2 = 2\nblockage_correction = 'maskell'")
    shop.study("gradient")
    shop.study("drift", tunnel=None, instrument=shop.instrument)
    tunnels.add_modification(**shop.acting, description="New <screens> #1.", tests=["turbulence"])
    with pytest.raises(ValidationError, match="have not passed: blockage ratio"):
        shop.report(deviations="")
    report, api = shop.report(), shop.world.api("lab")
    content = api.get(f"/api/v1/facility-reports/{report.pk}/report.pdf").content
    expected = [
        *(
            "Closed return.",
            "On the axis.",
            "As usual.",
            "Some.",
            "Maskell's",
            "New <screens> #1.",
            "D250, no. 5",
        ),
        *(
            "Right against left",
            "Not made",
            "Due again",
            "Drift: Transducer",
            "Spread of the last 5 runs",
            "Hygrometer",
        ),
    ]
    text = pdf_text(content)
    assert ([item for item in expected if item not in text], "Willow" in text) == ([], False)

    shop.add_settings("")
    assert (
        "F.7 asks you to update it"
        in shop.world.browser("lab").get(f"/laboratory/tunnels/{shop.tunnel.pk}/reports/").text
    )
    assert api.get(f"/api/v1/facility-reports/{report.pk}/report.pdf").content == content
    assert "Facility report on Tunnel 1, edition 1" in pdf_text(
        api.get(f"/api/v1/calibrations/{shop.issue()}/certificate.pdf").content
    )


def test_the_experts_read_a_report_only_while_it_is_shared(shop):
    report = shop.report()

    def readers():
        url = f"/api/v1/facility-reports/{report.pk}/report.pdf"
        return [
            name
            for name in ("expert", "rival", "administrator")
            if shop.world.api(name).get(url).status_code == 200
        ]

    facility_reports.share_report(user=shop.head, pk=report.pk, shared=True)
    assert (readers(), Mail.objects.filter(subject__contains="facility report").count()) == (["expert"], 1)
    assert "Lab Institute" in shop.world.browser("expert").get("/facility-reports/").text
    assert (
        shop.world.api("expert")
        .patch(f"/api/v1/facility-reports/{report.pk}/", {"shared": False})
        .status_code
        == 403
    )
    facility_reports.share_report(user=shop.head, pk=report.pk, shared=False)
    assert readers() == []


def test_an_applicant_is_told_to_share(shop):
    applicant = shop.world.add_tunnel("lab", "New tunnel", recognised=False)
    pages = [
        shop.world.browser("lab").get(f"/laboratory/tunnels/{each.pk}/reports/").text
        for each in (applicant, shop.tunnel)
    ]
    assert ["As an applicant" in page for page in pages] == [True, False]


def test_a_facility_reports_facts_of_format_1_open_whole():
    stored = json.loads((DATA / "format-1" / "facility-facts.json").read_text(encoding="utf-8"))
    assert_meets(to_document(from_document(FacilityFacts, stored)), stored)


def test_only_a_measured_pass_clears_a_failed_gradient(shop):
    header = "nominal [m/s],left [Pa],right [Pa]\n"
    shop.study("gradient", f"{header}8,38.4,38.7\n", date=day(-3))
    shop.study("gradient", f"{header}8,38.4,38.4\n", date=day(-2))
    shop.study("rotor-ratio", date=day(-1))
    assert statuses(shop)["gradient"] == "fail"
    shop.study("gradient")
    assert statuses(shop)["gradient"] == "pass"


def test_runs_from_before_a_modification_do_not_show_reproducibility(shop):
    shop.control(range(-120, 0, 2), [0.05 * (n % 3) for n in range(60)])
    tunnels.add_modification(**shop.acting, description="New screens.", date=day(-9))
    found = studies.add_study(user=shop.head, kind=KINDS["reproducibility"], tunnel=shop.tunnel)
    assert (len(found.study.result.dates), statuses(shop)["reproducibility"]) == (9, "due_again")
    with pytest.raises(ValidationError, match="Only runs after the modification"):
        shop.study("reproducibility", f"date,slope,offset\n{day(-10)},0.046,0.24\n")


def test_a_control_run_that_fails_its_own_checks_does_not_count(shop):
    api, content = shop.world.api("lab"), run_csv(speeds=(8, 9, 10, 11, 12))
    first, again = (api.post(at(shop, "control/runs/"), {"file": posted(content)}) for _ in range(2))
    assert (again.status_code, "range of the steps" in first.json()["run"]["set_aside"]) == (200, True)
    control_runs.start_series(**shop.acting, anemometer=shop.anemometer, reason="Anew.")
    export = api.get(at(shop, f"control/runs.xlsx?series={ControlRecord.objects.first().series_id}")).content
    assert api.post(at(shop, "control/import/"), {"file": posted(export, "runs.xlsx")}).json() == {
        "imported": 5
    }
