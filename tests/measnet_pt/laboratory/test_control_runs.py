"""The site judges control runs at 4, 10 and 16 m/s."""

import pytest
from django.core.management import call_command
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest import approx  # noqa: PT013

from measnet_pt.laboratory.control_charts import cached_chart
from measnet_pt.laboratory.models import ControlRecord
from measnet_pt.laboratory.services import control_runs
from measnet_pt.records.files import Upload
from tests import rig
from tests.measnet_pt.laboratory.tunnel_routes import at
from tests.support import DATA
from tests.workshop import posted, run_csv
from tests.world import day


def import_zero_error(shop):
    """The last run is of today, and is 1.68 % from the baseline at 4 m/s."""
    header, *rows = (DATA / "planted" / "control-zero-error.csv").read_text().splitlines()
    dated = [f"{day(2 * (n + 1 - len(rows)))}{row[10:]}" for n, row in enumerate(rows)]
    control_runs.start_series(**shop.acting, anemometer=shop.anemometer, reason="New bearings.")
    control_runs.import_runs(**shop.acting, file=Upload("runs.csv", "\n".join([header, *dated]).encode()))
    return f"/api/v1/laboratory/tunnels/{shop.tunnel.pk}/control/"


def test_a_zero_error_fails_on_the_page_and_in_the_api(shop):
    at, api = import_zero_error(shop), shop.world.api("lab")
    chart = api.get(at).json()
    assert (chart["verdict"], chart["points"][-1]["deviation_at_4_percent"]) == (
        "fail",
        approx(1.68, abs=0.01),
    )
    assert [(end["speed"], end["limit_percent"]) for end in chart["ends"]] == [(4, 0.6), (16, 0.6)]
    latest = api.get(f"{at}runs/").json()["results"][0]
    assert (latest["status"], latest["deviation_at_4_percent"]) == ("fail", approx(1.68, abs=0.01))
    page = shop.world.browser("lab").get(f"/laboratory/tunnels/{shop.tunnel.pk}/control/").text
    assert all(text in page for text in ("Limit at 4 m/s", "Latest run at 16 m/s", ">+1.68<"))


@pytest.mark.tampers
def test_a_run_from_before_the_upgrade_keeps_its_outcome(shop):
    at = import_zero_error(shop)
    ControlRecord.objects.update(only_at_10=True)
    cached_chart.cache_clear()  # An upgrade begins new processes.
    assert shop.world.api("lab").get(at).json()["verdict"] == "pass"
    page = shop.world.browser("lab").get(f"/laboratory/tunnels/{shop.tunnel.pk}/control/").text
    assert ("Judged at 10 m/s alone" in page, ">+1.68<" in page) == (True, True)


def test_the_upgrade_marks_the_runs_on_record_and_leaves_their_seals_whole(transactional_db):
    call_command("restore", DATA / "format-1" / "backup.zip", "--replace")
    assert set(ControlRecord.objects.values_list("only_at_10", flat=True)) == {True}
    call_command("audit")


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


def test_a_control_run_that_fails_its_own_checks_does_not_count(shop):
    api, content = shop.world.api("lab"), run_csv(speeds=(8, 9, 10, 11, 12))
    first, again = (api.post(at(shop, "control/runs/"), {"file": posted(content)}) for _ in range(2))
    assert (again.status_code, "range of the steps" in first.json()["run"]["set_aside"]) == (200, True)
    control_runs.start_series(**shop.acting, anemometer=shop.anemometer, reason="Anew.")
    export = api.get(at(shop, f"control/runs.xlsx?series={ControlRecord.objects.first().series_id}")).content
    assert api.post(at(shop, "control/import/"), {"file": posted(export, "runs.xlsx")}).json() == {
        "imported": 5
    }


def test_a_fault_of_the_set_up_is_remarked_on_and_a_run_that_was_set_aside_can_be_added_again(shop):
    shop.add_settings("pitot_misalignment_deg = 2")
    file = Upload("run.csv", run_csv())
    run, _ = control_runs.add_run(**shop.acting, file=file)
    assert (run.set_aside, "Pitot tube's alignment" in run.remarks) == ("", True)
    control_runs.set_run_aside(**shop.acting, run=run.pk, reason="Wrong day.")
    again, is_new = control_runs.add_run(**shop.acting, file=file)
    assert (is_new, again.set_aside) == (True, "")
