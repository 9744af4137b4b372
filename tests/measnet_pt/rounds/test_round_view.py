"""What a round's view offers to each user: nothing that would be refused, and all that is theirs to do."""

from measnet_pt.accounts.services import people
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import absences, deputies, plans, replacements, rounds
from tests.measnet_pt.rounds.shortcuts import seen_by
from tests.world import day


def test_only_an_empty_plan_takes_a_copy_and_only_a_complete_one_is_to_be_accepted(draft):
    empty = rounds.start_round(user=draft.people["expert"], title="Next")
    assert view_of(draft.people["expert"], empty.pk).may_copy_plan
    assert not seen_by(draft, "expert").may_copy_plan
    assert seen_by(draft, "lab").must_accept
    plans.change_plan(**draft.by_coordinator, purpose="")
    assert not seen_by(draft, "lab").must_accept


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


def test_an_institution_has_withdrawn_when_all_its_tunnels_have(draft):
    tunnel = draft.add_tunnel("lab", "Tunnel 2", recognised=False)
    (second,) = plans.add_participants(**draft.by_coordinator, tunnels=[tunnel], deadline=day(30))
    absences.withdraw(**draft.open().by("lab"), participation=second, reason="No fan.")
    assert [seen_by(draft, name).has_withdrawn for name in ("lab", "coordinator")] == [False, False]
    assert [seen_by(draft, name).against_submitting for name in ("lab", "coordinator")] == [None, None]
    absences.withdraw(**draft.by("lab"), reason="No time.")
    assert seen_by(draft, "lab").has_withdrawn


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


def test_the_close_falls_to_an_expert_only_when_the_coordinator_cannot_sign_in(running):
    def asked():
        return [name for name in ("coordinator", "expert") if seen_by(running, name).close_falls_to_me]

    assert asked() == []
    running.submit_all().judge()
    assert asked() == ["coordinator"]
    people.change_person(user=running.administrator, person=running.people["coordinator"], is_active=False)
    assert seen_by(running, "expert").close_falls_to_me
