"""An expert cancels a round."""

from django.db import transaction

from measnet_pt.accounts.services import people
from measnet_pt.records.models import Mail
from measnet_pt.rounds import notices
from measnet_pt.rounds.services import cancellations
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, OK, leaves, outcome
from tests.measnet_pt.rounds.shortcuts import import_small_round
from tests.measnet_pt.scene import LAB_SECRETS, PROVIDER_SECRETS, Scene, requests
from tests.world import days_later


def cancel(world, by="expert", reason="The case is lost."):
    return cancellations.cancel_round(**world.by(by), reason=reason)


def test_what_was_sealed_stays_sealed_on_every_route(world):
    scene, api = Scene(world, "open"), world.api("expert")
    with leaves("round.cancelled", locks="Round", mails="coordinator expert provider lab rival contact"):
        answer = api.post(world.api_url("cancel/"), {"reason": "The case is lost."}).json()
    assert (answer["state"], answer["cancellation"]["reason"]) == ("cancelled", "The case is lost.")

    urls = [
        scene.url(name, ids) for name, ids, method, _ in requests() if method == "GET" and "round_id" in ids
    ]
    for role, own in {"expert": (), "coordinator": (), "lab": LAB_SECRETS[:5]}.items():
        browser = world.browser(role)
        text = b"".join(browser.get(url).content for url in urls).decode(errors="replace")
        assert tuple(secret for secret in (*LAB_SECRETS, *PROVIDER_SECRETS) if secret in text) == own

    assert {outcome(each) for each in (world.close, world.judge, lambda: cancel(world))} == {CONFLICT}
    assert outcome(world.submit, "rival") == CONFLICT
    with days_later(61), leaves():
        notices.remind_of_deadlines()


def test_it_takes_an_expert_and_a_reason_that_names_nobody(running):
    assert outcome(cancel, running, "coordinator") == FORBIDDEN
    assert (
        outcome(cancel, running, reason=" ") == outcome(cancel, running, reason="Rival lost it.") == "reason"
    )


def test_a_round_whose_results_were_unsealed_cannot_be_cancelled(running):
    assert outcome(cancel, running.submit_all().judge().close()) == CONFLICT
    assert outcome(cancel, running.publish()) == CONFLICT


def test_a_cancelled_import_leaves_the_standing_and_no_expert_cancels_an_own_failure(world):
    world.appoint("lab")
    import_small_round(world, L04="lab", L01="rival").publish().appoint("rival")
    assert outcome(cancel, world, "rival") == OK  # It has passed.
    with transaction.atomic():
        world.rule("rival", "fail", "On second thought.")
        assert outcome(cancel, world, "rival") == CONFLICT
        transaction.set_rollback(True)
    people.change_person(user=world.administrator, person=world.people["rival"], is_expert=False)
    rival = world.api("rival")
    assert rival.get("/api/v1/cases/").json()["count"] == 1
    assert [outcome(cancel, world, name) for name in ("lab", "expert")] == [CONFLICT, OK]
    assert cancel(world, reason="The wrong table.").title == f"2014 (cancelled, round {world.round.pk})"
    assert rival.get("/api/v1/cases/").json()["count"] == 0
    assert {
        rival.get(world.api_url(each)).status_code for each in ("evaluation/", "report.pdf", "bundle.zip")
    } == {403}


def test_the_laboratories_are_told_that_a_cancelled_imports_report_is_void(world):
    import_small_round(world, L01="lab")
    cancel(world.publish(), reason="It was the wrong table.")
    assert "no longer hold" in Mail.objects.get(to="lab@example.org", subject__endswith="is cancelled").body
