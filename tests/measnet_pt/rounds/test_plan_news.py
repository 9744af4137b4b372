"""Mail and the home page's lines about a nomination, a plan that awaits acceptance, and amendments."""

from measnet_pt.accounts.services import tunnels
from measnet_pt.records.models import Mail
from measnet_pt.rounds import plan_notices
from measnet_pt.rounds.models import AcceptedPlan
from measnet_pt.rounds.services import deputies, plans, rounds
from tests.measnet_pt.outcomes import leaves
from tests.world import day, days_later


def home(world, name):
    return world.browser(name).get("/").text


def mails(name, subject):
    return list(
        Mail.objects.filter(to=f"{name}@example.org", subject__contains=subject).values_list(
            "body", flat=True
        )
    )


def test_a_nominee_is_told_until_they_begin(world):
    with leaves("round.started", mails="coordinator"):
        world.round = rounds.start_round(
            user=world.people["expert"], title="R", coordinator=world.people["coordinator"]
        )
    assert "Expert, Expert Institute has nominated you as coordinator." in home(world, "coordinator")
    plans.change_plan(**world.by("coordinator"), purpose="To test.")
    assert "nominated you" not in home(world, "coordinator")

    with leaves("coordinator.nominated", "plan.changed", mails="coordinator outsider"):
        rounds.nominate(**world.by("expert"), coordinator=world.people["outsider"])
    deputies.nominate_deputy(**world.by("expert"), deputy=world.people["rival"])
    assert "nominated you as coordinator" in home(world, "outsider")
    assert "nominated you as deputy coordinator" in home(world, "rival")


def test_the_experts_are_asked_once_to_nominate_someone_who_proposes(draft):
    with leaves("round.started", "plan.changed", mails="expert"):
        draft.round = rounds.start_round(user=draft.people["coordinator"], title="Next")
        plans.change_plan(**draft.by("coordinator"), purpose="To test.")
    with leaves("coordinator.nominated", mails="coordinator"):
        rounds.nominate(**draft.by("expert"), coordinator=draft.people["coordinator"])


def test_a_complete_plan_brings_one_mail_however_often_it_changes_and_one_reminder(world):
    world.plan(purpose="")
    assert mails("lab", "acceptance") == []
    with leaves("plan.changed", "plan.changed", mails="provider lab rival"):
        plans.change_plan(**world.by_coordinator, purpose="To test.")
        plans.change_plan(**world.by_coordinator, purpose="To test well.")
        plan_notices.chase()
    world.accept("provider", "rival")
    with leaves(mails="lab"):
        for days in (8, 9, 20):
            with days_later(days):
                plan_notices.chase()


def test_a_new_acceptance_says_what_has_changed_since_the_last(draft):
    draft.accept("lab")
    with leaves("plan.changed", mails="lab"):
        plans.change_plan(**draft.by_coordinator, purpose="To compare.")
    assert "last accepted it: Nature and purpose." in mails("lab", "acceptance")[-1]
    plans.save_anemometer(**draft.by_coordinator, pk=draft.anemometers[1].pk, wiring="Pin 2.")
    assert "Changed since it last accepted: Nature and purpose; A2." in home(draft, "lab")
    assert "Changed since" not in home(draft, "rival")
    changes = draft.api("lab").get(draft.api_url("plan-news/")).data["changes_since_acceptance"]
    assert [(each["before"], each["after"]) for each in changes] == [
        ("To test.", "To compare."),
        ("Pulses on pin 1.", "Pin 2."),
    ]
    assert "<td>Pulses on pin 1.</td>" in draft.browser("lab").get(draft.url("plan/")).text
    assert "acceptance" not in home(draft.accept("lab"), "lab")


def test_only_those_whose_acceptance_has_ended_are_asked_again(draft):
    draft.accept()
    with leaves("plan.changed", mails="rival"):
        plans.change_participant(
            **draft.by_coordinator, pk=draft.participations["rival"].pk, deadline=day(31)
        )
    tunnels.save_tunnel(user=draft.administrator, tunnel=draft.tunnels["lab"], recognised=False)
    with leaves(mails="lab"):
        plan_notices.chase()


def test_an_amendment_is_mailed_and_stays_on_the_home_page_until_it_is_read(running):
    with leaves("plan.amended", mails="provider lab rival"):
        plans.save_anemometer(
            **running.by_coordinator, pk=running.anemometers[0].pk, nominal_slope=0.0461, reason="A slip."
        )
    (text,) = mails("lab", "amended")
    assert ("Amendment 1 changes: A1." in text, "0.0461" in text) == (True, False)
    assert "The plan is amended: A1." in home(running, "lab")
    plans.change_plan(**running.by_coordinator, purpose="To compare.", reason="Clearer.")

    running.browser("lab").post(
        running.url("plan/amendments/read/"), {"number": 1}
    )  # From the page as it was.
    assert "The plan is amended: Nature and purpose." in home(running, "lab")
    assert "The plan is amended: A1; Nature and purpose." in home(running, "rival")
    with days_later(15):
        assert "is amended" not in home(running, "rival")
    assert running.api("lab").post(running.api_url("amendments/read/"), {"number": 3}).status_code == 400


def test_a_newcomer_is_asked_to_accept_and_a_withdrawn_laboratory_is_left_alone(running):
    running.api("rival").post(running.api_url("withdraw/"), {"reason": "The fan is broken."})
    with leaves("plan.amended", mails="provider lab outsider"):
        plans.add_participants(
            **running.by_coordinator, tunnels=[running.tunnels["outsider"]], reason="It has asked."
        )
    assert (len(mails("outsider", "acceptance")), mails("outsider", "amended")) == (1, [])
    assert "is amended" not in home(running, "rival") + home(running.accept("outsider"), "outsider")


def test_a_moved_date_is_named_as_that(running):
    lab = running.participations["lab"]
    plans.change_participant(**running.by_coordinator, pk=lab.pk, deadline=day(35), reason="Customs.")
    assert f"changes: the dates of {lab}." in mails("rival", "amended")[0]
    assert f"The plan is amended: the dates of {lab}." in home(running, "rival")


def test_what_a_laboratory_accepted_is_kept_for_each_round(world):
    rounds_accepted = [world.plan(title=title).accept("lab").round.pk for title in ("One", "Two")]
    kept = AcceptedPlan.objects.values_list("round", "acceptances")
    assert sorted(kept) == [(each, 1) for each in rounds_accepted]
