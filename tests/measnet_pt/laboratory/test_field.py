import pytest
from django.core.exceptions import ValidationError
from django_tasks_db.models import DBTaskResult
from pytest import approx  # noqa: PT013

from measnet_pt import worker
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.services import analyses, analysis_task, field
from measnet_pt.records.tasks import TaskName
from tests import boom
from tests.support import pdf_text
from tests.workshop import Workshop, posted

DATA = boom.records(6)
FILES = [boom.as_csv(DATA, rows).encode() for rows in (slice(400), slice(400, None))]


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
