"""What the forms do with what is typed. The whole round is in tests/browser/."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from measnet_pt.accounts.services import institutions
from measnet_pt.records.models import Draft
from measnet_pt.rounds.models import Submission
from measnet_pt.rounds.services import plans
from tests.support import points_csv
from tests.world import day, days_later


@pytest.fixture
def entry_url(running):
    return running.url(f"submit/{running.participations['lab'].pk}/{running.anemometers[0].pk}/first/")


def steps(world, role):
    return [step.button for _, own in world.browser(role).get("/").context["waiting"] for step in own]


def test_decimal_commas_are_taken_in_fields(running, entry_url):
    browser = running.browser("lab")
    typed = {
        "slope": "0,046",
        "offset": "−0,24",
        "U7": "0,07",
        "U10": "0,08",
        "U13": "0,1",
        "pressure_hpa": "998,5",
    }
    browser.post(browser.post(entry_url, typed).url)
    certificate = Submission.objects.get().certificate
    assert (*certificate.line(), certificate.pressure_hpa) == (0.046, -0.24, 998.5)


def test_a_refused_table_is_explained_beside_its_field_and_what_was_typed_stays(running, entry_url):
    response = running.browser("lab").post(entry_url, {"pasted": "speed\toutput\n4\t<b>\n", "number": "C-9"})
    assert response.status_code == 400
    assert response.context["form"].errors == {
        "pasted": ["Pasted text, row 2, column “output”: “<b>” is not a number."]
    }
    assert "4\t&lt;b&gt;" in response.text
    assert 'value="C-9"' in response.text
    assert not Draft.objects.exists()


def test_a_sound_file_is_held_when_something_else_is_refused_and_on_the_way_back(running, entry_url):
    browser = running.browser("lab")
    file = SimpleUploadedFile("mine.csv", points_csv().encode())
    refused = browser.post(entry_url, {"file": file, "coverage_factor": "two"})
    assert "Use “mine.csv” again" in refused.text
    preview = browser.post(entry_url, {"held": refused.context["held"].pk, "number": "C-9"}, follow=True)
    back = browser.get(preview.context["back"])
    assert "Use “mine.csv” again" in back.text
    assert 'value="C-9"' in back.text
    assert not Submission.objects.exists()


def test_confirming_twice_makes_one_submission_and_leaves_no_copy(running, entry_url):
    browser = running.browser("lab")
    preview = browser.post(entry_url, {"pasted": points_csv()}).url
    assert (
        browser.post(preview).url
        == browser.post(preview).url
        == running.url(f"submissions/{Submission.objects.get().pk}/")
    )
    assert Draft.objects.get().values == {}


def test_a_colleague_cannot_open_someone_elses_draft(running, entry_url):
    preview = running.browser("lab").post(entry_url, {"pasted": points_csv()}).url
    running.add_person("colleague", running.people["lab"].institution)
    assert running.browser("colleague").get(preview).status_code == 404


def test_names_stay_text(world):
    name = '<script>alert("x")</script>'
    institutions.change_institution(
        user=world.administrator, institution=world.people["lab"].institution, name=name
    )
    world.plan(title=name, purpose=name)
    plans.save_anemometer(**world.by_coordinator, pk=world.anemometers[0].pk, label=name)
    world.open().submit_all().judge().close()
    browser = world.browser("coordinator")
    for page in (
        "",
        "plan/",
        "submissions/",
        "results/",
        "audit/",
        f"results/{world.participations['lab'].code}/",
    ):
        text = browser.get(world.url(page)).text
        assert "<script>" not in text
        assert "&lt;script&gt;" in text


def test_the_home_page_says_what_each_role_has_to_do(draft):
    assert (steps(draft, "lab"), steps(draft, "coordinator")) == (["Read the plan"], [])
    assert (steps(draft.accept(), "lab"), steps(draft, "coordinator")) == ([], ["Open the round"])
    draft.open().send("provider", "lab")
    assert steps(draft, "lab") == ["Record arrival", "Submit results"]
    with days_later(31):  # A1 has not arrived, and A2 has not left.
        assert steps(draft, "coordinator") == ["See where", "See where", "See who"]
    assert steps(draft.submit_all(), "provider") == ["Record shipment", "Decide"]
    assert steps(draft.judge(), "coordinator") == ["Close the round"]
    assert [
        steps(draft.close() if role == "lab" else draft, role) for role in ("lab", "expert", "coordinator")
    ] == [
        ["Record arrival", "Check your data"],
        ["Record decisions"],
        [],
    ]
    draft.rule("lab", "fail", "So.")
    assert steps(draft.decide_all(), "coordinator") == ["See the report"]
    assert "Open the case" in steps(draft.publish(), "lab")
    draft.rule("lab", "pass", "After all.")
    assert steps(draft, "coordinator") == ["Amend the report"]


def test_an_old_plan_form_undoes_no_amendment(running):
    form = running.browser("coordinator").get(running.url("plan/edit/")).context["form"]
    shown = {field.name: field.value() for field in form if field.value() is not None}
    plans.change_plan(**running.by_coordinator, report_due=day(120), reason="Holidays.")
    typed = (
        shown
        | {f"initial-{name}": value for name, value in shown.items()}
        | {"purpose": "New.", "reason": "Typo."}
    )
    running.browser("coordinator").post(running.url("plan/edit/"), typed)
    assert [change["item"] for change in running.round.amendments.last().changes] == ["Nature and purpose"]


def test_opening_warns_of_deadlines_that_have_passed(draft):
    browser, url = draft.accept().browser("coordinator"), draft.url("open/")
    assert "have passed already" not in browser.get(url).text
    with days_later(31):
        assert "have passed already" in browser.get(url).text
