"""What a round's view offers to each user: nothing that would be refused, and all that is theirs to do."""

from measnet_pt.accounts.services import people
from measnet_pt.rounds.queries.plan_news import PlanNews
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import absences, deputies, integrity, plans, replacements, rounds
from tests.measnet_pt.rounds.shortcuts import seen_by
from tests.world import day


def test_only_an_empty_plan_takes_a_copy_and_only_a_complete_one_is_to_be_accepted(draft):
    empty = rounds.start_round(user=draft.people["expert"], title="Next")
    assert view_of(draft.people["expert"], empty.pk).may_copy_plan
    assert not seen_by(draft, "expert").may_copy_plan
    assert seen_by(draft, "lab").must_accept
    plans.change_plan(**draft.by_coordinator, purpose="")
    assert not seen_by(draft, "lab").must_accept
    assert "Nature and purpose" in seen_by(draft, "lab").plan_gaps[0]


def test_an_expert_is_offered_those_who_can_sign_in_but_no_competing_colleague(draft):
    draft.appoint("lab")
    people.change_person(user=draft.administrator, person=draft.people["outsider"], is_active=False)
    draft.people["outsider"].refresh_from_db()

    def offered(to):
        seen = seen_by(draft, to)
        return [name for name in ("lab", "rival", "outsider") if seen.may_nominate(draft.people[name])]

    assert [offered(to) for to in ("expert", "lab", "coordinator")] == [["lab", "rival"], ["rival"], []]


def test_a_nomination_lapses_when_the_nominating_colleagues_institution_joins(draft):
    draft.appoint("outsider")
    rounds.nominate(**draft.by("outsider"), coordinator=draft.people["outsider"])
    deputy = draft.add_person("deputy", draft.people["outsider"].institution)
    deputies.nominate_deputy(**draft.by("outsider"), deputy=deputy)

    def nominated():
        seen = seen_by(draft, "expert")
        return seen.nominated, seen.deputy_nominated

    assert nominated() == (True, True)
    plans.add_participants(**draft.by("outsider"), tunnels=[draft.tunnels["outsider"]])
    assert nominated() == (False, False)
    assert PlanNews(seen_by(draft, "deputy")).nominated_by is None


def test_an_institution_has_withdrawn_when_all_its_tunnels_have(draft):
    tunnel = draft.add_tunnel("lab", "Tunnel 2", recognised=False)
    (second,) = plans.add_participants(**draft.by_coordinator, tunnels=[tunnel], deadline=day(30))
    absences.withdraw(**draft.open().by("lab"), participation=second, reason="No fan.")
    assert [seen_by(draft, name).has_withdrawn for name in ("lab", "coordinator")] == [False, False]
    assert [seen_by(draft, name).against_submitting for name in ("lab", "coordinator")] == [None, None]
    absences.withdraw(**draft.by("lab"), reason="No time.")
    assert seen_by(draft, "lab").has_withdrawn
    warnings = [seen_by(draft, name).reference_warning for name in ("coordinator", "rival")]
    assert ("only two tunnels" in warnings[0], warnings[1]) == (True, "")


def test_a_replaced_anemometer_is_offered_neither_for_replacement_nor_for_step_1(running):
    replacements.replace_anemometer(
        **running.by_coordinator,
        pk=running.anemometers[0].pk,
        label="A3",
        serial_number="S-3",
        reason="Lost.",
    )
    seen = seen_by(running, "coordinator")
    assert [seen.may_replace(each) for each in seen.anemometers] == [False, True, True]
    assert [each.may_decide for each in seen_by(running, "provider").integrity] == [False, True, True]


def test_the_close_falls_to_an_expert_only_when_no_coordinator_can_sign_in(running):
    def asked():
        return [name for name in ("coordinator", "expert") if seen_by(running, name).close_falls_to_me]

    assert asked() == []
    running.submit_all().judge()
    assert asked() == ["coordinator"]
    people.change_person(user=running.administrator, person=running.people["coordinator"], is_active=False)
    assert seen_by(running, "expert").close_falls_to_me
    deputies.nominate_deputy(**running.by("expert"), deputy=running.people["outsider"], reason="To help.")
    assert not seen_by(running, "expert").close_falls_to_me


def test_each_step_of_an_open_round_is_offered_to_its_own_laboratory_alone(world):
    world.plan(coordinator="lab").open()
    own, others = (world.submit(name) for name in ("lab", "rival"))
    shipment = world.send("provider", "rival")
    provider, lab, rival, expert = (seen_by(world, name) for name in (*world.laboratories, "expert"))
    offered = [(each.participation, each.anemometer.label) for each in lab.slots if each.is_offered]
    assert offered == [(own.participation, "A1"), (own.participation, "A2")]
    assert [(each.participation, each.anemometer.label) for each in lab.slots if each.may_skip] == offered[1:]
    assert [lab.may_revise(lab.submission(each.pk)) for each in (own, others)] == [True, False]
    assert [each.may_submit_results for each in (lab, expert)] == [True, False]
    assert [each.may_cancel(shipment) for each in (provider, lab, rival)] == [True, True, False]
    assert not provider.may_cancel(world.receive("rival", shipment))
    assert not rival.awaits_publication
    assert [each.may_cancel_round for each in (lab, expert)] == [False, True]
    assert [each.acceptance_of(own.participation) for each in (expert, rival)] == [True, None]
    assert [each.contribution_of(own.participation) for each in (expert, rival)] == [True, None]
    assert lab.replacement_outlook(world.anemometers[0]).results == 2
    assert lab.replacement_outlook(world.anemometers[1]).results == 0

    world.submit("lab", slope=0.0461)
    integrity.decide_integrity(**world.by("provider"), pk=own.anemometer_id, keep=False, reason="Lost.")
    assert [each.is_set_aside for each in seen_by(world, "lab").slots[4].revisions] == [False, True]
