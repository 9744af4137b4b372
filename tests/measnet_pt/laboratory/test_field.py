import json
from itertools import count
from types import SimpleNamespace

import pytest
from django.core.exceptions import ValidationError
from django_tasks_db.models import DBTaskResult
from pytest import approx  # noqa: PT013

from calibration.formats import read_certificate
from measnet_pt import worker
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.services import analyses, analysis_task, field
from measnet_pt.records.files import Upload
from measnet_pt.records.tasks import TaskName
from tests import boom
from tests.support import DATA as TEST_DATA
from tests.support import pdf_text
from tests.workshop import Workshop, posted

DATA = boom.records(6)
FILES = [boom.as_csv(DATA, rows).encode() for rows in (slice(400), slice(400, None))]
PDFS = TEST_DATA / "pdf-certificates"
TABLE = b"speed [m/s],output [Hz],Colour\n" + b"".join(
    b"%.2f,%d,red\n" % (0.62 * f + 0.2, f) for f in range(7, 26, 2)
)
"""A certificate with the reference's true line, and a column that the reader does not know."""


@pytest.mark.django_db(transaction=True)
def test_by_the_api_with_one_of_the_laboratorys_certificates_as_the_reference(shop):
    api, issued = shop.world.api("lab"), shop.issue()
    draft = api.post(
        "/api/v1/laboratory/campaigns/", {"title": "Boom", "logs": list(map(posted, FILES))}
    ).json()
    assert [each["heading"] for each in draft["columns"]] == ["Ref [Hz]", "A [Hz]", "B [Hz]", "Dir", "T"]
    at = f"/api/v1/laboratory/campaigns/{draft['id']}/"
    campaign = {"reference": {"column": "B"}, "test": [{"column": "A"}], "direction": "Dir", "bearing": 85}
    assert (
        "band"
        in api.post(f"{at}start/", {"campaign": campaign | {"band": 9}}, format="json").json()["detail"]
    )
    started = api.post(f"{at}start/", {"campaign": campaign, "certificate": issued}, format="json")
    assert (started.status_code, started.json()["stage"], api.get(f"{at}summary.pdf").status_code) == (
        202,
        "waiting",
        409,
    )
    worker.run_tasks()
    (result,) = api.get(at).json()["result"]["results"]
    # The certificate gives B an offset of 0.24 m/s, where its true one is 0.3.
    assert (result["slope"], result["offset"]) == (approx(0.63, rel=0.002), approx(0.25 - 0.06, abs=0.01))
    at_ten = shop.look(issued).record.result.points[3]
    assert result["uncertainties"][2]["U_reference"] == approx(at_ten.U, rel=0.02)
    assert str(shop.look(issued).certificate) in pdf_text(api.get(f"{at}results/1/sheet.pdf").content)
    assert api.get(f"{at}results/2/sheet.pdf").status_code == 404


def test_the_form_keeps_its_choices_and_running_again_leaves_the_first_result(shop):
    first, browser = shop.campaign(), shop.world.browser("lab")
    url = f"/laboratory/campaigns/{first.pk}/columns/"
    typed = {
        each.name: each.value()
        for each in browser.get(url).context["form"]
        if each.value() not in (None, False)
    }
    typed |= {"reference": "Ref [Hz]", "c1_test": True}
    assert (typed["sector_from"], typed["slope"]) == (340, "0.62")
    assert "Give both the slope and the offset" in browser.post(url, typed | {"c1_logger_slope": "0,7"}).text
    assert "Waiting for its turn" in browser.post(url, typed | {"before": first.pk}, follow=True).text
    second = Analysis.objects.first()
    analysis_task.run_analysis(second.pk)
    assert "Before and after" in browser.get(f"/laboratory/campaigns/{second.pk}/").text
    assert len(field.result_of(Analysis.objects.get(pk=first.pk)).results) == 2
    assert first.summary == "Accepted provisionally: 2"


def test_a_refusal_is_shown_and_a_binary_file_is_refused_at_once(shop):
    failed, browser = shop.campaign(options={"sector": (90, 120)}), shop.world.browser("lab")
    assert "is empty from 4 to 16 m/s" in browser.get(f"/laboratory/campaigns/{failed.pk}/").text
    page = browser.post("/laboratory/campaigns/add/", {"title": "Raw", "logs": [posted(b"\0\1", "a.rld")]})
    assert (page.status_code, "SymphoniePRO" in page.text, Analysis.objects.count()) == (400, True, 1)


def test_nothing_is_taken_from_another_laboratory(shop):
    rival = Workshop(shop.world, "rival")
    for name, theirs in (
        ("before", rival.campaign()),
        ("certificate", rival.look(rival.issue()).calibration),
    ):
        with pytest.raises(ValidationError, match="one of your own"):
            shop.campaign(**{name: theirs})


@pytest.mark.tampers
def test_a_task_whose_worker_was_killed_is_run_again_but_not_for_ever(shop):
    pk = shop.campaign().pk
    for tasks, attempts, stage in ((1, 1, "running"), (0, 1, "waiting"), (0, 3, "failed")):
        DBTaskResult.objects.exclude(
            pk__in=DBTaskResult.objects.filter(task_path=TaskName.ANALYSIS)[:tasks]
        ).delete()
        Analysis.objects.update(stage="running", attempts=attempts)
        analyses.requeue_stranded()
        assert Analysis.objects.get(pk=pk).stage == stage


def test_the_speed_range_is_set_on_the_form_and_by_the_api(shop):
    first, browser, api = shop.campaign(), shop.world.browser("lab"), shop.world.api("lab")
    url = f"/laboratory/campaigns/{first.pk}/columns/"
    form = browser.get(url).context["form"]
    typed = {each.name: each.value() for each in form if each.value() not in (None, False)}
    typed |= {"reference": "Ref [Hz]", "c1_test": True}
    assert "Give the lower speed first" in browser.post(url, typed | {"speed_to": "5"}).text
    browser.post(url, typed | {"speed_from": "", "speed_to": "12,5"})
    second = Analysis.objects.first()
    analysis_task.run_analysis(second.pk)
    assert "Outside 4 to 12.5 m/s" in browser.get(f"/laboratory/campaigns/{second.pk}/").text
    assert (
        browser.get(f"/laboratory/campaigns/{second.pk}/columns/").context["form"]["speed_to"].value()
        == "12.5"
    )

    campaign = second.options | {"speed_range": [6, 11]}
    started = api.post(
        f"/api/v1/laboratory/campaigns/{first.pk}/start/", {"campaign": campaign}, format="json"
    )
    analysis_task.run_analysis(started.json()["id"])
    found = api.get(f"/api/v1/laboratory/campaigns/{started.json()['id']}/").json()["result"]
    assert found["results"][0]["range_covered"] == [6, 11]


def test_the_api_takes_the_references_certificate_as_a_pdf(shop):
    truth = json.loads((PDFS / "truth.json").read_text(encoding="utf-8"))["american-two-pages.pdf"]
    content, api = (PDFS / "american-two-pages.pdf").read_bytes(), shop.world.api("lab")
    draft = field.add_files(user=shop.head, title="Boom", logs=[Upload("boom.csv", FILES[0])])
    at = f"/api/v1/laboratory/campaigns/{draft.pk}/"
    campaign = {"reference": {"column": "Ref"}, "test": [{"column": "A"}], "direction": "Dir", "bearing": 85}

    def start(campaign, content):
        values = {"campaign": json.dumps(campaign), "certificate_file": posted(content, "reference.pdf")}
        return api.post(f"{at}start/", values, format="multipart")

    with_a_line = campaign | {"standard": {"slope": 0.62, "offset": 0.2}}
    for refused in (start(campaign, (PDFS / "scan.pdf").read_bytes()), start(with_a_line, content)):
        assert (refused.status_code, list(refused.json())) == (400, ["certificate_file"])
    assert list(start([1], content).json()) == ["campaign"]
    assert start(campaign, content).status_code == 202
    analysis_task.run_analysis(draft.pk)
    done = api.get(at).json()
    standard = done["result"]["campaign"]["standard"]
    assert (standard["slope"], standard["offset"]) == approx((truth["slope"], truth["offset"]), rel=2e-3)
    assert (standard["certificate"], standard["serial_number"]) == (truth["number"], truth["serial_number"])
    (stored,) = (each for each in done["inputs"] if each["role"] == "certificate")
    assert api.get(f"{at}inputs/{stored['id']}/").content == content


def test_the_form_takes_a_certificates_file_shows_its_findings_and_keeps_it_for_the_next_run(shop):
    browser = shop.world.browser("lab")

    def run_again(**changes):
        url = f"/laboratory/campaigns/{Analysis.objects.first().pk}/columns/"
        form = browser.get(url).context["form"]
        typed = {each.name: each.value() for each in form if each.value() not in (None, False)}
        response = browser.post(url, typed | {"reference": "Ref [Hz]", "c1_test": True} | changes)
        analysis_task.run_analysis(Analysis.objects.first().pk)
        return browser.get(response.url).text if response.status_code == 302 else response.text

    shop.campaign()
    refused = run_again(certificate_file=posted(TABLE, "ref.csv"))  # The earlier line is still typed in.
    assert ("Give only one of these" in refused, "certificate again" in refused) == (True, True)
    assert any("Colour" in each.message for each in read_certificate(TABLE).findings)
    for changes in ({"certificate_file": posted(TABLE, "ref.csv"), "slope": "", "offset": ""}, {}):
        page = run_again(**changes)
        assert ("ref.csv: " in page, "Colour" in page) == (True, True)
        analysis = Analysis.objects.first()
        assert analysis.inputs.filter(role="certificate").count() == 1
        assert field.result_of(analysis).results[0].slope == approx(0.63, rel=0.005)
    assert "ref.csv" not in run_again(keep_file="", slope="0.62", offset="0.2")
    assert Analysis.objects.count() == 4


def test_a_draft_knows_what_its_columns_hold_and_an_empty_file_is_named(shop):
    draft = field.add_files(user=shop.head, title="Boom", logs=[Upload("boom.csv", FILES[0])])
    assert [each["kind"] for each in draft.columns[:3]] == ["speed"] * 3
    logs = [Upload("units.csv", FILES[0].replace(b",Dir,T", b",Dir [deg],T [degC]"))]
    draft = field.add_files(user=shop.head, title="Boom", logs=logs)
    assert [each["kind"] for each in draft.columns[3:]] == ["direction", "temperature"]
    with pytest.raises(ValidationError, match=r"b\.csv: The file is empty"):
        field.add_files(user=shop.head, title="Boom", logs=[*logs, Upload("b.csv", b"\n")])


def test_a_calculation_that_was_given_up_meanwhile_takes_no_late_progress_or_result(shop, monkeypatch):
    def given_up(analysis, progress):
        Analysis.objects.update(stage="failed")
        progress(0.5)
        return {}, "Late"

    monkeypatch.setitem(analysis_task.CALCULATIONS, field.KIND, given_up)
    monkeypatch.setattr(analysis_task, "time", SimpleNamespace(monotonic=count().__next__))
    late = shop.campaign()
    assert (late.stage, late.progress, late.summary) == ("failed", 0, "")
