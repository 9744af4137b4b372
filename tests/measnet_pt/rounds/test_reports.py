"""Previewing a report, withdrawing one, serving those that the first release stored, and the digits beside E."""

import math
import re
from dataclasses import replace

import pytest

from measnet_pt.records import files
from measnet_pt.records.models import Mail
from measnet_pt.rounds import documents
from measnet_pt.rounds.models import Report, ReportFile
from measnet_pt.rounds.services import reports
from tests.support import pdf_text
from tests.world import World

TELLING = "The tunnel by the sea was late."


@pytest.fixture
def decided(world):
    plan = {"anemometers": 1, "public_summary": "numbers", "purpose": "With cups lent by Rival."}
    return world.plan(**plan).open().submit_all().judge().close().decide_all()


def previewed(response):
    return re.search(r'name="previewed" value="(\w+)"', response.text)[1]


def test_the_page_publishes_only_what_it_has_shown(decided):
    browser, url = decided.browser("coordinator"), decided.url("publish/")
    first = browser.get(url)
    assert "“Nature and purpose” has “Rival”" in first.text
    second = browser.post(url, {"comments": TELLING, "step": "publish", "previewed": previewed(first)})
    assert (f"<dd>{TELLING}</dd>" in second.text, "Nothing is published yet" in second.text) == (True, True)
    text = pdf_text(browser.post(url, {"comments": TELLING, "step": "pdf"}).content)
    assert (TELLING in text, "Preview, not authorised" in text, "Authorised by" in text) == (
        True,
        True,
        False,
    )
    assert browser.post(url, {"comments": "Rival was late.", "step": "preview"}).status_code == 400
    assert not Report.objects.exists()

    browser.post(url, {"comments": TELLING, "step": "publish", "previewed": previewed(second)})
    assert Report.objects.get().facts["comments"] == TELLING


def test_the_api_previews_what_it_would_issue(decided):
    api, body = decided.publish().api("coordinator"), {"reason": "A new decision.", "comments": "New."}
    decided.rule("lab", "fail", "On second thought.")
    preview = api.post(decided.api_url("reports/preview/"), body).json()
    assert (Report.objects.count(), len(preview.pop("warnings")), len(preview["what_changed"])) == (1, 1, 2)
    assert preview.items() <= api.post(decided.api_url("reports/"), body).json().items()


def test_the_expert_is_told_which_other_reports_have_the_same_comments(decided):
    world = decided.publish(comments=f"All went well.\n{TELLING}")
    for comments in ("Nothing to add.", TELLING):
        reports.amend_report(**world.by_coordinator, reason="Other comments.", comments=comments)
    first, second, _ = map(str, Report.objects.all())
    expert, url = world.browser("expert"), world.url("reports/3/withdraw/")
    page = expert.get(url).text
    assert (TELLING in page, f"{first} has the same" in page, f"{second} has the" in page) == (
        True,
        True,
        False,
    )
    assert f"can still be read in {first}." in expert.post(url, {"reason": "Too much."}, follow=True).text


def test_a_withdrawn_report_is_gone_for_participants_and_the_public(decided, client):
    world, names = decided.publish(comments=TELLING), ("report.pdf", "report.xlsx", "bundle.zip")
    lab, expert = world.api("lab"), world.api("expert")
    issued = lab.get(world.api_url("report.pdf")).content
    withdraw = world.api_url("reports/1/withdraw/"), {"reason": "A comment says too much."}
    assert [expert.post(*withdraw).status_code for _ in range(2)] == [200, 409]

    paths = [world.api_url(f"{name}{which}") for name in names for which in ("", "?revision=1")]
    assert {lab.get(path).status_code for path in paths} == {404}
    assert client.get(world.api_url("summary.pdf")).status_code == 404
    for shown in (lab.get(world.api_url("reports/")), world.browser("lab").get(world.url("reports/"))):
        assert (TELLING in shown.text, "says too much" in shown.text) == (False, True)
    assert lab.get(world.api_url("evaluation/")).status_code == 200
    assert lab.get(f"/api/v1/cases/{world.case('lab').pk}/statement.pdf").status_code == 200
    assert expert.get(world.api_url("report.pdf")).content == issued
    told = Mail.objects.filter(subject__contains="is withdrawn").values_list("to", flat=True)
    assert sorted(told) == [f"{name}@example.org" for name in ("coordinator", "lab", "provider", "rival")]

    coordinator = world.browser("coordinator")
    assert "has withdrawn the latest report" in coordinator.get("/").text
    assert TELLING not in coordinator.get(world.url("reports/amend/")).text
    reports.amend_report(**world.by_coordinator, reason="Without the comment.")
    assert TELLING not in pdf_text(lab.get(world.api_url("report.pdf")).content)
    assert lab.get(world.api_url("report.pdf?revision=1")).status_code == 404
    assert client.get(world.api_url("summary.pdf")).status_code == 200


def test_a_report_that_was_stored_in_the_order_of_names_is_served_without_it(db, monkeypatch):
    world = World(["provider", "lab", "rival", "zulu"])
    world.plan(anemometers=1, public_summary="numbers").open().submit_all().judge().close()
    codes = sorted(each.code for each in world.participations.values())
    stored_order = dict(zip(reversed(codes), ["Pass", "Pass", "Fail", "Fail"], strict=True))
    drafted = documents.draft_facts
    monkeypatch.setattr(documents, "draft_facts", lambda *of: replace(drafted(*of), decisions=stored_order))
    report = world.publish().round.reports.get()
    for name in ("report.pdf", "summary.pdf"):
        ReportFile.objects.create(
            report=report, name=name, file=files.store(files.Upload(name, b"2 pass, 2 fail"))
        )

    api = world.api("lab")
    assert list(api.get(world.api_url("reports/")).json()["results"][0]["decisions"]) == codes
    for name in ("report.pdf", "summary.pdf"):
        served = api.get(world.api_url(name)).content
        assert "expert group: 2 fail, 2 pass." in pdf_text(served)
        assert api.get(world.api_url(name)).content == served
    assert report.files.filter(name__endswith=".pdf").count() == 4


def test_a_verdicts_page_has_the_digits_to_compute_each_e(running):
    running.submit_all().submit("lab", slope=0.046412, U7=0.03449, U10=0.05549, U13=0.06449)
    code = running.judge().close().participations["lab"].code
    page = running.browser("expert").get(running.url(f"results/{code}/")).text
    rows = re.findall(r'nowrap">A1, \d+ m/s</th>(.*?)</tr>', page, re.DOTALL)
    assert len(rows) == 3
    for row in rows:
        _, V, V_PT, _, U, U_PT, E = re.findall(r'<td class="num[^>]*>([^<]+)', row)
        again = abs(float(V) - float(V_PT)) / math.hypot(float(U), float(U_PT))
        assert f"{again:.{len(E) - 2}f}" == E
