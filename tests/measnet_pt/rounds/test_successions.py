"""An institution is succeeded by another, and what that means for tunnels, plans and standing."""

from measnet_pt.accounts.models import Institution, User
from measnet_pt.accounts.services import institutions, people, successions, tunnels
from measnet_pt.rounds.queries.standings import standings_for
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services import plans, rounds
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, INVALID, OK, leaves, locked_first, outcome
from tests.measnet_pt.rounds.shortcuts import reevaluate, review_by


def of(world, name):
    return Institution.objects.get(pk=world.people[name].institution_id)


def propose(world, old="lab", new="outsider", reason="Sold."):
    return successions.propose_succession(
        user=world.administrator, institution=of(world, old), successor=of(world, new), reason=reason
    )


def consent(world, old="lab", by=None):
    return successions.consent_to_succession(user=world.people[by or old], institution=of(world, old))


def withdraw(world, old="lab", by="administrator"):
    return successions.withdraw_succession(
        user=world.people[by], institution=of(world, old), reason="A slip."
    )


def succeed(world, old="lab", new="outsider"):
    propose(world, old, new)
    consent(world, old)


def tunnels_of(world, name):
    return list(of(world, name).tunnels.values_list("name", "recognised"))


def test_a_succession_waits_for_a_manager_and_is_hidden_from_others_until_then(world):
    with leaves("succession.proposed", mails="lab"):
        propose(world)
    page = f"/network/institutions/{of(world, 'lab').pk}/"
    assert "Outsider" not in world.browser("rival").get(page).text
    assert "as the successor of Lab Institute" in world.browser("lab").get("/").text
    assert {outcome(consent, world, by=name) for name in ("administrator", "expert", "outsider")} == {
        FORBIDDEN
    }
    with leaves("succession.in_force", mails="lab outsider"):
        world.browser("lab").post(f"{page}succession/consent/")
    assert tunnels_of(world, "outsider") == [("Tunnel 1", True), ("Tunnel 1 (2)", True)]
    assert "Succeeded by Outsider Institute" in world.browser("rival").get("/network/").text


def test_without_a_manager_it_takes_an_expert_who_is_not_at_the_successor(world):
    people.change_person(user=world.administrator, person=world.people["lab"], is_active=False)
    world.appoint("outsider")
    with leaves("succession.proposed", mails="lab expert outsider"):
        propose(world)
    assert [outcome(consent, world, by=name) for name in ("outsider", "expert")] == [FORBIDDEN, OK]


def test_an_institution_without_accounts_is_succeeded_at_once(world):
    old = institutions.add_institution(user=world.administrator, name="Old", address="Here")
    answer = world.api("administrator").post(
        f"/api/v1/institutions/{old.pk}/succession/", {"successor": of(world, "lab").pk, "reason": "Sold."}
    )
    assert (answer.status_code, answer.data["awaits"], bool(answer.data["succeeded_at"])) == (201, None, True)


def test_successions_run_in_no_circle_and_are_taken_back_from_the_end(world):
    assert [outcome(propose, world, new="lab"), outcome(propose, world, reason=" ")] == [
        "successor",
        "reason",
    ]
    succeed(world)
    assert [outcome(propose, world, "outsider", "lab"), outcome(propose, world, new="rival")] == [
        "successor",
        CONFLICT,
    ]
    succeed(world, "outsider", "rival")
    assert [outcome(withdraw, world), outcome(withdraw, world, by="lab")] == [CONFLICT, FORBIDDEN]
    assert (
        "succession/withdraw"
        not in world.browser("administrator").get(f"/network/institutions/{of(world, 'lab').pk}/").text
    )
    withdraw(world, "outsider")
    withdraw(world)
    assert [tunnels_of(world, name) for name in ("lab", "outsider", "rival")] == [[("Tunnel 1", True)]] * 3


def test_a_proposal_is_an_administrators_and_cannot_be_accepted_once_the_successor_is_gone(world):
    named = {"institution": of(world, "lab"), "reason": "Sold."}
    proposal = named | {"successor": of(world, "outsider")}
    assert outcome(successions.propose_succession, user=world.people["lab"], **proposal) == FORBIDDEN
    locked_first(successions.propose_succession, user=world.administrator, **proposal)
    succeed(world, "outsider", "rival")
    assert outcome(consent, world) == CONFLICT
    assert (
        outcome(successions.withdraw_succession, user=world.people["lab"], **named | {"reason": " "})
        == "reason"
    )
    with leaves("succession.withdrawn", mails="lab"):
        withdraw(world, by="lab")


def test_only_those_who_can_consent_are_asked_and_only_what_was_taken_over_goes_back(world):
    lab = of(world, "lab")
    for name, manages in (("staff", False), ("former", True)):
        world.add_person(name, lab, manages_institution=manages)
    world.add_expert("retired")
    for name in ("former", "retired"):
        people.change_person(user=world.administrator, person=world.people[name], is_active=False)
    world.add_tunnel("lab", "Guest", same_tunnel_as=world.tunnels["outsider"])
    with leaves("succession.proposed", mails="lab"):
        propose(world)
    consent(world)
    assert [name for name, _ in tunnels_of(world, "outsider")] == ["Tunnel 1", "Tunnel 1 (2)"]
    with leaves("succession.withdrawn", "tunnel.removed", mails="lab staff former outsider"):
        withdraw(world)
    people.change_person(user=world.administrator, person=world.people["rival"], is_active=False)
    with leaves("succession.proposed", mails="rival expert"):
        propose(world, "rival")


def test_the_successor_takes_its_place_in_new_plans(draft):
    succeed(draft, "provider")
    copy = rounds.start_round(user=draft.people["expert"], title="Next", copy_of=draft.round)
    assert copy.providing_laboratory.name == "Outsider Institute, Tunnel 1 (2)"
    adding = {
        "user": draft.people["expert"],
        "round_id": copy.pk,
        "tunnels": [of(draft, "provider").tunnels.get()],
    }
    assert outcome(plans.add_participants, **adding) == INVALID
    empty = rounds.start_round(user=draft.people["expert"], title="Without the successor")
    assert outcome(plans.add_participants, **adding | {"round_id": empty.pk}) == INVALID
    assert "Provider" not in draft.browser("expert").get(f"/rounds/{copy.pk}/plan/participants/add/").text
    assert outcome(draft.add_tunnel, "provider", "Tunnel 2") == CONFLICT

    with leaves("succession.withdrawn", "tunnel.changed", mails="provider outsider"):
        withdraw(draft, "provider")  # The entry is in a plan by now.
    assert tunnels_of(draft, "outsider") == [("Tunnel 1", True), ("Tunnel 1 (2)", False)]


def test_neither_a_succeeded_member_nor_a_participants_successor_has_stayed_away(world):
    world.plan(compulsory=True).open().submit_all().judge()
    succeed(world)
    succeed(world, "coordinator", "rival")
    absent = world.close().round.cases.filter(participation=None)
    assert [str(each) for each in absent] == ["Expert Institute"]


def test_the_successor_inherits_the_standing_but_reads_no_result(failed):
    api, browser = failed.api("outsider"), failed.browser("outsider")

    def standing():
        (own,) = api.get("/api/v1/standings/").data["results"]
        return own["status"], own["history"], [(each["name"], each["outcome"]) for each in own["inherited"]]

    propose(failed)
    assert standing() == ("no_round", [], [])
    consent(failed)
    assert standing() == ("action_open", [], [("Lab Institute, Tunnel 1", "fail")])
    page = browser.get("/standing/").text
    assert ("Waits for the laboratory" in page, failed.participations["lab"].code in page) == (True, False)
    assert {browser.get(each).status_code for each in (failed.url(), f"/cases/{failed.case('lab').pk}/")} == {
        404
    }
    assert [each.institution for each in standings_for(failed.people["expert"]) if each.inherited] == [
        of(failed, "outsider")
    ]
    withdraw(failed)
    assert standing() == ("no_round", [], [])


def afresh(world, name):
    """As each request has the person."""
    world.people[name] = User.objects.get(pk=world.people[name].pk)


def test_an_expert_at_the_successor_does_not_judge_the_failure_that_it_inherits(answered):
    answered.appoint("outsider")
    succeed(answered)
    afresh(answered, "outsider")
    assert outcome(answered.rule, "lab", "pass", "It is ours now.", by="outsider") == FORBIDDEN
    assert outcome(reevaluate, answered, by="outsider") == FORBIDDEN
    assert answered.case("lab") not in [each.case for each in review_by(answered, "outsider").for_my_decision]
    assert outcome(answered.rule, "rival", "pass", "Looked again.", by="outsider") == OK
    assert outcome(reevaluate, answered) == OK


def test_a_participants_successor_competes(running):
    running.appoint("outsider")
    running.submit_all(but=["rival"]).judge()
    succeed(running)
    succeed(running, "rival", "coordinator")
    afresh(running, "outsider")
    afresh(running, "coordinator")
    closing = [
        outcome(rounds.close_round, **running.by(name), reason="Enough.")
        for name in ("outsider", "coordinator", "expert")
    ]
    assert closing == [FORBIDDEN, CONFLICT, OK]


def test_a_copy_has_a_tunnel_once_and_leaves_out_one_that_nobody_continues(draft):
    tunnels.save_tunnel(user=draft.administrator, tunnel=draft.tunnels["rival"], instrumentation="Pitot")
    succeed(draft, "rival", "outsider")
    continued = of(draft, "outsider").tunnels.get(continues=draft.tunnels["rival"])
    continued = tunnels.save_tunnel(user=draft.administrator, tunnel=continued, instrumentation="Laser")
    plans.add_participants(**draft.by_coordinator, tunnels=[continued])
    host = draft.tunnels["provider"]  # An entry for work in the successor's own tunnel is not continued.
    tunnels.save_tunnel(user=draft.administrator, tunnel=draft.tunnels["lab"], same_tunnel_as=host)
    succeed(draft, "lab", "provider")
    copy = rounds.start_round(user=draft.people["expert"], title="Next", copy_of=draft.round)
    assert [each.tunnel for each in RoundState(copy).participations] == [host, continued]


def test_an_administrator_who_works_at_the_institution_needs_no_consent(world):
    people.change_person(user=world.administrator, person=world.people["lab"], is_superuser=True)
    world.administrator = User.objects.get(pk=world.people["lab"].pk)
    assert propose(world).succeeded_at is not None
