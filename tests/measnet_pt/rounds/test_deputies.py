"""Who keeps a round going when its coordinator cannot: a deputy, or an uninvolved expert."""

from measnet_pt.accounts.services import people
from measnet_pt.records.models import Mail
from measnet_pt.rounds import notices
from measnet_pt.rounds.services import deputies, rounds, submissions
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, MISSING, OK, leaves, outcome
from tests.world import days_later


def nominate(world, name, by="expert", reason="In case of illness."):
    return deputies.nominate_deputy(**world.by(by), deputy=world.people.get(name), reason=reason)


def close(world, by, reason="Nothing more will come."):
    return rounds.close_round(**world.by(by), reason=reason)


def test_a_deputy_has_the_coordinators_rights_and_sees_no_figure_before_the_close(running):
    running.submit_all().judge()
    assert outcome(nominate, running, "outsider", "coordinator") == FORBIDDEN
    assert outcome(nominate, running, "outsider", reason="") == "reason"
    assert outcome(nominate, running, "coordinator") == "deputy"
    nominate(running, "outsider")
    assert running.round.amendments.get().changes[0]["item"] == "Deputy coordinator"
    assert "slope" not in running.api("outsider").get(running.api_url("submissions/")).text
    assert outcome(close, running, "outsider") == OK
    nominate(running, None)
    assert outcome(close, running, "outsider") == MISSING


def test_a_competing_deputy_has_the_coordinators_conflicts_of_interest(running):
    running.appoint("lab")
    assert outcome(nominate, running, "lab", "lab") == FORBIDDEN
    nominate(running, "lab")
    running.submit_all(but=["rival"]).judge()
    assert outcome(close, running, "lab") == CONFLICT
    with days_later(31):
        late = {"pk": running.submit("lab", slope=0.0461).pk, "accept": True, "reason": "So."}
    found = [
        outcome(submissions.decide_late, **running.by(name), **late)
        for name in ("lab", "coordinator", "expert")
    ]
    assert found == [FORBIDDEN, FORBIDDEN, OK]


def test_an_uninvolved_expert_is_asked_to_close_where_a_competing_coordinator_cannot(world):
    world.appoint("rival")
    world.plan(coordinator="lab").open().submit_all(but=["rival"]).judge()
    asked = [
        name for name in ("lab", "rival", "expert") if "Close the round" in world.browser(name).get("/").text
    ]
    assert asked == ["expert"]
    assert [outcome(close, world, name) for name in ("lab", "rival")] == [CONFLICT, FORBIDDEN]
    assert outcome(close, world, "expert", "") == "reason"
    assert close(world, "expert").state == "closed"
    assert Mail.objects.get(subject__endswith="an expert has closed the round").to == "lab@example.org"


def test_the_experts_are_told_once_when_nobody_who_coordinates_can_sign_in(running):
    nominate(running, "outsider")
    for name, told in (("coordinator", ""), ("outsider", "expert"), ("outsider", "")):
        people.change_person(user=running.administrator, person=running.people[name], is_active=False)
        with leaves(mails=told):
            notices.warn_of_missing_coordinators()
        assert ("no coordinator who can sign in" in running.browser("expert").get("/").text) == (
            name == "outsider"
        )
    rounds.nominate(**running.by("expert"), coordinator=running.people["lab"], reason="Both have left.")
    assert "no coordinator who can sign in" not in running.browser("expert").get("/").text


def test_a_deputy_who_becomes_the_coordinator_is_no_deputy_any_more(running):
    nominate(running, "outsider")
    with leaves("deputy.nominated"):  # Nobody is told of a deputy who stays.
        nominate(running, "outsider")
    round = rounds.nominate(**running.by("expert"), coordinator=running.people["lab"], reason="Ill.")
    assert round.deputy == running.people["outsider"]
    round = rounds.nominate(**running.by("expert"), coordinator=running.people["outsider"], reason="Ill.")
    assert (round.deputy, round.deputy_nominated_by) == (None, None)
