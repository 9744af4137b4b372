"""The site judges control runs at 4, 10 and 16 m/s."""

import pytest
from django.core.management import call_command
from pytest import approx  # noqa: PT013

from measnet_pt.laboratory.models import ControlRecord
from measnet_pt.laboratory.services import control_runs
from measnet_pt.records.files import Upload
from tests.support import DATA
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
    assert shop.world.api("lab").get(at).json()["verdict"] == "pass"
    page = shop.world.browser("lab").get(f"/laboratory/tunnels/{shop.tunnel.pk}/control/").text
    assert ("Judged at 10 m/s alone" in page, ">+1.68<" in page) == (True, True)


def test_the_upgrade_marks_the_runs_on_record_and_leaves_their_seals_whole(transactional_db):
    call_command("restore", DATA / "format-1" / "backup.zip", "--replace")
    assert set(ControlRecord.objects.values_list("only_at_10", flat=True)) == {True}
    call_command("audit")
