"""A laboratory's day is its own. The site runs on UTC here."""

import datetime
import io
import json

import openpyxl
import pytest
from django.core.exceptions import ValidationError
from pytest import approx  # noqa: PT013
from rest_framework.test import APIClient

from measnet_pt.laboratory.services import agents, certificates, control_runs, details, registers, tunnels
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from tests import rig
from tests.support import pdf_text
from tests.workshop import TUNNEL, posted, run_csv

YEAR = clock.today().year + 1
EVE, NEW_YEAR = datetime.date(YEAR, 12, 31), datetime.date(YEAR + 1, 1, 1)
MORNING_IN_TOKYO = datetime.datetime(YEAR, 12, 31, 23, tzinfo=datetime.UTC)  # 08:00 on 1 January
EVENING_IN_DENVER = datetime.datetime(YEAR + 1, 1, 1, 1, tzinfo=datetime.UTC)  # 18:00 on 31 December
PLACES = pytest.mark.parametrize(
    ("zone", "moment", "today"),
    [("Asia/Tokyo", MORNING_IN_TOKYO, NEW_YEAR), ("America/Denver", EVENING_IN_DENVER, EVE)],
)


@pytest.fixture
def shop(shop):
    registers.add_instrument_certificate(
        user=shop.head,
        pk=shop.instrument.pk,
        number="C-2",
        calibrated_on=clock.today(),
        due_on=NEW_YEAR + datetime.timedelta(days=100),
    )
    return shop


def settle(shop, zone):
    details.change_laboratory(user=shop.head, time_zone=zone)


def test_a_certificate_is_not_approved_the_day_before_its_calibration(shop):
    with clock.set_to(MORNING_IN_TOKYO):
        pk = shop.check(shop.perform(run_csv(f"Date,{NEW_YEAR}\n")))
        with pytest.raises(
            Conflict, match=f"dated {NEW_YEAR}, but was uploaded on {EVE} in the time zone UTC"
        ):
            certificates.approve(user=shop.head, pk=pk, accept_findings=True)
        settle(shop, "Asia/Tokyo")
        certificates.approve(user=shop.head, pk=pk, accept_findings=True)
    assert {each.date for each in shop.look(pk).record.signatures} == {NEW_YEAR}


@PLACES
def test_every_date_of_a_certificate_is_the_laboratorys_and_stays(shop, zone, moment, today):
    settle(shop, zone)
    with clock.set_to(moment):
        pk = shop.issue()
    settle(shop, "UTC")
    api, issued = shop.world.api("lab"), shop.look(pk).certificate
    document = json.loads(api.get(f"/api/v1/calibrations/{pk}/certificate.json").content)
    assert [document["setup"]["date_of_calibration"], document["date_of_issue"]] == [str(today)] * 2
    assert issued.number == f"{today.year}-0001"
    printed = pdf_text(api.get(f"/api/v1/calibrations/{pk}/certificate.pdf").content)
    assert printed.count(f"{today.day} {today:%B} {today.year}") == 5  # Calibration, issue, three signatures.

    shown, browser = f"{today.day}\u00a0{today:%b}\u00a0{today.year}", shop.world.browser("lab")
    assert shown in browser.get(f"/verify/{issued.key}/").text
    assert browser.get(f"/laboratory/calibrations/{pk}/").text.count(f", {shown}</span>") == 3
    sheet = openpyxl.load_workbook(io.BytesIO(api.get("/api/v1/calibrations.xlsx").content)).active
    assert dict(zip(*sheet.values, strict=True))["Issued"].date() == today


@PLACES
def test_settings_records_and_the_agents_runs_follow_the_laboratorys_day(shop, zone, moment, today):
    settle(shop, zone)
    shop.add_settings(f"{TUNNEL}\nk_f = 1.01", valid_from=NEW_YEAR)
    with clock.set_to(moment):
        agent = APIClient(headers={"Authorization": f"Token {agents.create_token(**shop.acting)[1]}"})
        run = posted(run_csv("Serial number,S-1\n"))
        sent = shop.look(agent.post("/api/v1/agent/calibrations/", {"file": run}).json()["id"]).calibration
        dates = {
            sent.date,
            control_runs.add_run(**shop.acting, file=Upload("c.csv", run_csv()))[0].date,
            shop.study("gradient").date,
            tunnels.add_modification(**shop.acting, description="New screens.").date,
            shop.report().date,
            shop.add_settings().valid_from,
        }
    assert (dates, sent.slope / rig.SLOPE) == ({today}, approx(1.01 if today == NEW_YEAR else 1))


@PLACES
def test_an_instrument_is_overdue_by_the_laboratorys_day(shop, zone, moment, today):
    settle(shop, zone)
    with clock.set_to(moment):
        values = {"number": "C-3", "calibrated_on": datetime.date(YEAR, 12, 1), "due_on": EVE}
        registers.add_instrument_certificate(user=shop.head, pk=shop.instrument.pk, **values)
        page = shop.world.browser("lab").get("/laboratory/instruments/").text
    assert ("Overdue" in page) == (today > EVE)


def test_a_day_that_has_not_begun_in_the_laboratory_is_refused(shop):
    settle(shop, "America/Denver")
    run = Upload("c.csv", run_csv(f"Date,{NEW_YEAR}\n"))
    table = Upload("runs.csv", f"date,slope,offset [m/s]\n{NEW_YEAR},{rig.SLOPE},{rig.OFFSET}\n".encode())
    with clock.set_to(EVENING_IN_DENVER):
        for attempt in (
            lambda: shop.perform(run.content),
            lambda: control_runs.add_run(**shop.acting, file=run),
            lambda: control_runs.import_runs(**shop.acting, file=table),
            lambda: shop.study("gradient", date=NEW_YEAR),
            lambda: tunnels.add_modification(**shop.acting, description="New.", date=NEW_YEAR),
        ):
            with pytest.raises(ValidationError, match=f"In America/Denver it is {EVE}"):
                attempt()


def test_the_zone_is_chosen_from_the_known_ones_and_pages_show_its_time(shop):
    api = shop.world.api("lab")
    for wrong in ("Mars/Olympus", "Europe", "../UTC"):
        assert list(api.patch("/api/v1/laboratory/", {"time_zone": wrong}).json()) == ["time_zone"]
    assert api.patch("/api/v1/laboratory/", {"time_zone": "Asia/Tokyo"}).json()["time_zone"] == "Asia/Tokyo"
    with clock.set_to(MORNING_IN_TOKYO):
        study = shop.study("gradient")
    assert "08:00\u00a0JST" in shop.world.browser("lab").get(f"/laboratory/studies/{study.pk}/").text
