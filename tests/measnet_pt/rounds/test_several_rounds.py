"""With several rounds and cases on the site, each query takes those that it should."""

from measnet_pt.rounds.access import lock
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.queries.cases import case_view, rounds_reopened
from measnet_pt.rounds.queries.plan_news import PlanNews
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.queries.standings import standings_for
from measnet_pt.rounds.services import (
    appeals,
    cancellations,
    changes,
    corrective_actions,
    deputies,
    follow_ups,
    plan_news,
    plans,
    rounds,
)
from measnet_pt.rounds.services.cases import lock_case
from tests.measnet_pt.outcomes import MISSING, OK, leaves, locked_rows, outcome
from tests.measnet_pt.rounds.shortcuts import RESPONSE
from tests.world import ANEMOMETER, TYPED, day, days_later


def closed(world, title, failing=()):
    world.plan(title, anemometers=1).open().submit_all()
    for name in failing:
        world.submit(name, slope=0.047)
    return world.judge().close()


def test_a_short_history_has_the_latest_rounds_and_every_failure_or_appeal_but_nothing_unpublished(world):
    closed(world, "First", failing=["lab"]).publish()
    appeals.appeal(**world.on_case("rival"), grounds="Unfair.")
    first = world.round.pk
    closed(world, "Second").publish()
    second = world.round.pk
    closed(world, "Third").rule("rival", "pass")
    changes.propose_exclusion(
        **world.by_coordinator, anemometer=world.anemometers[0], participation=None, reason="Bent."
    )
    expert = world.people["expert"]
    assert outcome(case_view, expert, world.case("lab").pk) == MISSING
    histories = {
        each.institution.name: [view.case.round_id for view in each.history]
        for each in standings_for(expert, latest=1)
        if each.history
    }
    assert histories == {
        "Lab Institute": [first, second],
        "Rival Institute": [first, second],
        "Provider Institute": [second],
    }
    assert rounds_reopened() == set()


def test_a_blind_anemometer_is_one_that_the_laboratory_cannot_know_from_any_round(world):
    closed(world, "Round", failing=["lab"]).publish()
    corrective_actions.respond(
        **world.on_case("lab"), cause="A leak.", remedy="equipment", measures="Sealed.", evidence="Tight."
    )
    for serial_number, coordinator, participant in (
        ("T-1", "outsider", "lab"),
        ("C-1", "lab", "rival"),
        ("U-1", "outsider", "rival"),
    ):
        other = rounds.start_round(
            user=world.people["expert"], title=serial_number, coordinator=world.people[coordinator]
        )
        by = {"user": world.people[coordinator], "round_id": other.pk}
        plans.add_participants(**by, tunnels=[world.tunnels[participant]], deadline=day(30))
        plans.save_anemometer(**by, label="A1", serial_number=serial_number, **ANEMOMETER)

    def ask(serial_number):
        blind = follow_ups.BlindAnemometer(
            type="Cup", serial_number=serial_number, slope=0.05, offset=0.2, U=0.02
        )
        return follow_ups.ask_for_follow_up(**world.on_case("lab", "expert"), reason="Again.", blind=blind)

    assert [outcome(ask, each) for each in ("T-1", "C-1", "U-1")] == ["serial_number", "serial_number", OK]
    ask("U-1")
    assert outcome(ask, "U-1") == OK  # It has sent no result, and so has learnt nothing.
    world.appoint("lab")  # An expert reads every round.
    assert outcome(ask, "U-1") == "serial_number"


def test_a_proposal_is_blind_unless_a_colleague_sees_the_evaluation_and_an_expert_decides_on_others_alone(
    world,
):
    closed(world, "Round")
    institution = world.people["rival"].institution
    world.add_person("judge", institution)
    world.appoint("judge")
    assert [world.correct(name, slope=0.0461).blind for name in ("lab", "rival")] == [True, False]
    assert not world.correct("provider", by="coordinator", slope=0.0461).blind
    review = ReviewView(view_of(**world.by("judge")))
    assert {each.case for each in review.for_my_decision} == {world.case("lab"), world.case("provider")}
    assert review.decisions_by_code() == {}


def test_a_laboratory_sees_where_an_anemometer_is_only_while_it_holds_or_awaits_it(running):
    running.send("provider", "lab")
    views = [view_of(**running.by(name)) for name in ("provider", "lab", "rival")]
    assert [[each.anemometer.label for each in view.whereabouts] for view in views] == [
        ["A1", "A2"],
        ["A1"],
        [],
    ]
    assert [[each.anemometer.label for each in view.sendable] for view in views] == [["A2"], [], []]


def test_the_blind_anemometer_of_another_laboratory_is_known_only_to_those_who_read_its_result(world):
    world.laboratories += ["outsider", "coordinator"]
    closed(world, "Round").rule("lab", "fail", "So.")
    world.rule("rival", "fail", "So.")
    world.publish()
    blind = follow_ups.BlindAnemometer(type="Cup", serial_number="B-1", slope=0.046, offset=0.24, U=0.02)
    asking = {"reason": "Again.", "blind": blind}
    for name in ("lab", "rival"):
        corrective_actions.respond(**world.on_case(name), **RESPONSE)
    follow_ups.ask_for_follow_up(**world.on_case("rival", "expert"), **asking)
    follow_ups.submit_follow_up(**world.on_case("rival"), entry=Entry(typed=TYPED), accept_findings=True)
    assert outcome(follow_ups.ask_for_follow_up, **world.on_case("lab", "expert"), **asking) == OK
    deputies.nominate_deputy(**world.by("expert"), deputy=world.people["lab"], reason="To help.")
    assert (
        outcome(follow_ups.ask_for_follow_up, **world.on_case("lab", "expert"), **asking) == "serial_number"
    )


def test_news_of_a_plan_and_a_cancellation_are_each_rounds_own(world):
    def news(name, round):
        return PlanNews(view_of(world.people[name], round.pk))

    both = []
    for title in ("First", "Second"):
        world.plan(title, anemometers=1, purpose=f"{title}.").accept("lab")
        plans.change_plan(**world.by_coordinator, purpose="Another.")
        world.accept("rival")
        assert [each["before"] for each in news("lab", world.round).changes_since_acceptance] == [f"{title}."]
        both.append(world.open().round)
        for number in (1, 2):
            plans.change_plan(**world.by_coordinator, purpose=f"Number {number}.", reason="Clearer.")
        assert len(news("lab", world.round).unread_amendments) == 2
        for name, number, events in (("lab", 1, 1), ("lab", 2, 1), ("lab", 1, 0), ("rival", 1, 1)):
            with leaves(*["amendments.read"] * events, locks="Round"):
                plan_news.mark_amendments_read(**world.by(name), number=number)

    deputies.nominate_deputy(**world.by("expert"), deputy=world.people["outsider"], reason="To help.")
    plans.change_plan(**world.by_coordinator, purpose="A last one.", reason="Clearer.")
    assert news("outsider", world.round).nominated_by == world.people["expert"].signature
    with days_later(14):
        assert news("outsider", world.round).nominated_by is None
    for round in both:
        by = {"user": world.people["expert"], "round_id": round.pk}
        cancellations.cancel_round(**by, reason=f"{round} is lost.")
        assert view_of(**by).cancellation.reason == f"{round} is lost."


def test_a_write_locks_its_own_round_and_holds_up_no_other(failed):
    own, case = failed.round.pk, failed.on_case("lab")
    failed.plan("Other", anemometers=1)
    with locked_rows() as rows:
        lock(case["user"], own, "see_review")
        lock_case(**case)
    assert rows == [own, own]
