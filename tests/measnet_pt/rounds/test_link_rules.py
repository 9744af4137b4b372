"""With several laboratories and links, each step takes the right people and touches the right link."""

from functools import partial

from measnet_pt.accounts.models import User
from measnet_pt.accounts.services import people
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Mail
from measnet_pt.rounds.batch_matching import BatchChoices
from measnet_pt.rounds.link_holders import holder_of
from measnet_pt.rounds.queries.submission_links import LinksView
from measnet_pt.rounds.services import absences, batches, plans, rounds, submission_links
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, OK, leaves, outcome
from tests.measnet_pt.rounds.shortcuts import certificate, seen_by
from tests.world import day, days_later

writes = partial(leaves, locks="Round")


def links_for(world, name="coordinator"):
    return LinksView(seen_by(world, name))


def request(world, name):
    contact = {"institution": world.tunnels[name].institution, "email": f"contact@{name}.example.org"}
    return submission_links.request_link(**world.by_coordinator, **contact)


def test_a_link_is_confirmed_once_with_a_reason_and_not_by_whoever_asked_for_it(running):
    with writes("link.requested", mails="expert lab"):
        link = request(running, "lab")
    expert, confirm = running.by("expert"), partial(outcome, submission_links.confirm_link, pk=link.pk)
    running.appoint("coordinator")
    rounds.nominate(**expert, coordinator=running.people["outsider"], reason="Relieved.")
    running.coordinator = "outsider"
    assert confirm(**running.by("coordinator"), reason="I know them.") == FORBIDDEN
    assert confirm(**running.by_coordinator, reason="I know them.") == FORBIDDEN
    assert confirm(**expert, reason=" ") == "reason"
    offered = [
        links_for(running, name).link(link.pk).may_confirm for name in ("expert", "coordinator", "lab")
    ]
    assert offered == [True, False, False]
    assert links_for(running, "expert").linked == set()
    with writes("link.confirmed", mails="contact"):
        submission_links.confirm_link(**expert, pk=link.pk, reason="I called them.")
    assert links_for(running, "expert").linked == {link.institution_id}
    assert links_for(running, "expert").candidates == []
    assert confirm(**expert, reason="Again.") == CONFLICT
    assert outcome(submission_links.send_again, **running.by("lab"), pk=link.pk) == FORBIDDEN
    with writes("link.sent", mails="contact"):
        submission_links.send_again(**running.by_coordinator, pk=link.pk)
    revoke = partial(outcome, submission_links.revoke_link, **running.by("lab"), pk=link.pk)
    assert (revoke(reason=" "), revoke(reason="Not ours.")) == ("reason", OK)
    with writes("link.revoked", mails="contact"):
        submission_links.revoke_link(**expert, pk=link.pk, reason="Not theirs.")
    assert links_for(running, "expert").linked == set()
    revoked = links_for(running, "outsider").link(link.pk)
    assert (revoked.may_send, revoked.may_revoke) == (False, False)

    absences.withdraw(**running.by("rival"), reason="No time.")
    assert outcome(request, running, "rival") == "institution"


def test_a_link_is_offered_for_those_without_one_and_urged_where_nobody_can_sign_in(world):
    world.plan(coordinator="provider")
    lab, rival = (world.people[name].institution for name in ("lab", "rival"))
    people.change_person(user=world.administrator, person=world.people["lab"], is_active=False)
    view = links_for(world, "provider")
    assert (view.candidates, view.out_of_reach) == ([lab, rival], [lab])
    link = request(world, "lab")
    assert links_for(world, "provider").candidates == [rival]
    submission_links.revoke_link(**world.by("expert"), pk=link.pk, reason="Not theirs.")
    assert links_for(world, "provider").candidates == [lab, rival]


def test_a_link_goes_to_no_address_or_username_of_another_institutions_account(draft):
    User.objects.filter(pk=draft.people["rival"].pk).update(username="name@example.org")
    ask = partial(outcome, submission_links.request_link, **draft.by_coordinator)
    lab = draft.people["lab"].institution
    found = [ask(institution=lab, email=f"{each}@example.org") for each in ("Rival", "Name", "lab")]
    assert found == ["email", "email", OK]


def test_the_opening_renews_the_links_of_this_rounds_participants_until_their_own_deadlines(world):
    world.plan("Other", anemometers=1).link("lab")
    world.plan(anemometers=1)
    link, _ = world.link("lab"), world.link("rival")
    plans.remove_participant(**world.by_coordinator, pk=world.participations["rival"].pk)
    world.accept("provider", "lab")
    with writes("round.opened", mails="provider lab contact"):
        rounds.open_round(**world.by_coordinator)
    assert links_for(world).link(link.pk).valid_until == day(30 + 14)
    assert [each.may_send for each in links_for(world).links] == [True, False]  # The rival is out.
    for days, status in ((44, "sent"), (45, "expired")):
        with days_later(days):
            assert links_for(world).link(link.pk).status == status
    with days_later(45):  # An expert cannot send a new one.
        assert [links_for(world, name).lapsed for name in ("coordinator", "expert")] == [
            [link.institution],
            [],
        ]


def test_the_use_of_a_link_is_in_its_laboratorys_trail(running):
    running.link("lab")
    contact = running.by("lab") | {"user": holder_of(running.link_key("lab"))[0]}
    batch = batches.read(**contact, files=[Upload("S-1.csv", certificate("S-1", 0.046))])
    batches.submit(**contact, batch=batch, choices=BatchChoices(), accept_findings=True)
    used = [seen_by(running, name).events.filter(action="link.used").count() for name in ("lab", "rival")]
    assert used == [1, 0]
    receipt = Mail.objects.get(subject__endswith="your receipt")
    assert "Still missing: A2." in receipt.body
    contact["user"] = holder_of(running.link_key("lab"))[0]
    batch = batches.read(**contact, files=[Upload("S-2.csv", certificate("S-2", 0.0461))])
    with writes("result.submitted", "link.used", mails="contact lab"):  # No further link.
        batches.submit(**contact, batch=batch, choices=BatchChoices(), accept_findings=True)
    assert [each.status for each in links_for(running).links] == ["used"]
