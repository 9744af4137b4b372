"""The rules of access, asked directly. Pages check before they call, so they can hide a service that does not."""

from dataclasses import replace
from typing import get_args

from django.core.exceptions import PermissionDenied

from measnet_pt.records.files import Upload
from measnet_pt.records.table_imports import TableInput
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.access import Action, access_to, may_start_round
from measnet_pt.rounds.batch_files import Batch
from measnet_pt.rounds.batch_matching import BatchChoices
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.link_holders import holder_of
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.queries.standings import standing_of, standings_for
from measnet_pt.rounds.services import (
    absences,
    anemometer_imports,
    appeals,
    batches,
    changes,
    circulation,
    corrective_actions,
    customs,
    damage_reports,
    decisions,
    deputies,
    follow_ups,
    imports,
    integrity,
    late_results,
    plan_news,
    plans,
    reports,
    rounds,
    submission_links,
    submissions,
)
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, MISSING, OK, outcome
from tests.measnet_pt.rounds.shortcuts import import_small_round
from tests.support import DATA
from tests.world import PDF, TYPED, day, days_later

ROLES = {"C": "coordinator", "E": "expert", "P": "provider", "L": "lab"}
STATES = ("draft", "open", "closed", "published")
# Who may, in each of the states, as the pages for coordinators and laboratories and on the review say.
MAY = {
    "nominate": ("E", "E", "E", "E"),
    "delete": ("CE", "", "", ""),
    "copy_plan": ("CE", "", "", ""),
    "edit_plan": ("C", "C", "", ""),
    "accept": ("PL", "PL", "", ""),
    "open": ("C", "", "", ""),
    "send": ("", "CPL", "", ""),
    "receive": ("", "CPL", "CPL", "CPL"),
    "submit": ("", "PL", "", ""),
    "decide_late": ("", "CE", "", ""),
    "decide_integrity": ("", "P", "", ""),
    "close": ("", "CE", "", ""),
    "cancel": ("E", "E", "E", "E"),
    "skip": ("", "PL", "", ""),
    "withdraw": ("", "PL", "", ""),
    "replace_anemometer": ("", "CE", "", ""),
    "publish": ("", "", "C", ""),
    "see_review": ("", "", "CEPL", "CEPL"),
    "check_data": ("", "", "PL", ""),
    "propose": ("", "", "CEPL", "CE"),
    "decide": ("", "", "E", "E"),
    "amend_report": ("", "", "", "C"),
    "see_integrity": ("CEP", "CEP", "CEP", "CEPL"),
    "see_evaluation": ("", "", "CE", "CEPL"),
    "see_key": ("", "", "CE", "CE"),
    "read_amendments": ("", "PL", "", ""),
    "edit_customs": ("CP", "CP", "", ""),
    "request_link": ("C", "C", "", ""),
    "confirm_link": ("E", "E", "", ""),
    "revoke_link": ("CEPL", "CEPL", "", ""),
    "preview_report": ("", "", "C", "C"),
    "withdraw_report": ("", "", "", "E"),
    "map_again": ("", "", "", ""),  # It is for imported rounds.
}
MAY_IF_CANCELLED = {"send": "CPL", "receive": "CPL", "see_integrity": "CEP"}


def who_may(accesses, action, state):
    found = ""
    for letter, stale in accesses.items():
        stale.round.state = state
        access = replace(stale)  # It works out its answers anew.
        assert access.may[action] == allows(access, action)
        found += letter if access.may[action] else ""
    return found


def allows(access, action):
    try:
        access.require(action)
    except (PermissionDenied, Conflict):
        return False
    return True


def test_each_action_is_for_its_roles_in_its_states(draft):
    accesses = {letter: access_to(**draft.by(name)) for letter, name in ROLES.items()}
    assert {action: tuple(who_may(accesses, action, state) for state in STATES) for action in MAY} == MAY
    assert set(MAY) == set(get_args(Action))
    assert {each: who for each in MAY if (who := who_may(accesses, each, "cancelled"))} == MAY_IF_CANCELLED
    for days, roles in ((60, "P"), (61, "EP")):  # The results are due on day 60.
        with days_later(days):
            assert who_may(accesses, "decide_integrity", "open") == roles
    with days_later(61):
        assert who_may(accesses, "decide_integrity", "closed") == ""
    assert [outcome(access_to, **draft.by(name)) for name in ("outsider", "administrator")] == [MISSING] * 2
    for each in accesses.values():
        each.round.imported_from_id = "a table"
    assert [who_may(accesses, "map_again", state) for state in STATES] == ["", "", "CE", ""]


def test_an_expert_stands_in_for_the_provider_only_while_it_is_withdrawn(running):
    for name, service, expected in (
        ("rival", absences.withdraw, False),
        ("provider", absences.withdraw, True),
        ("provider", absences.rejoin, False),
    ):
        service(**running.by(name), reason="So.")
        assert access_to(**running.by("expert")).may["decide_integrity"] == expected
    without_dates = rounds.start_round(user=running.people["expert"], title="Next")
    assert not access_to(running.people["expert"], without_dates.pk).stands_in_for_provider


def test_a_link_is_confirmed_by_no_expert_who_coordinates_or_works_with_one_who_does(draft):
    deputies.nominate_deputy(**draft.by("expert"), deputy=draft.people["outsider"])
    draft.add_person("colleague", draft.people["outsider"].institution)
    for name, expected in (("outsider", False), ("colleague", False), ("rival", True)):
        draft.appoint(name)
        assert access_to(**draft.by(name)).may["confirm_link"] == expected


def test_a_row_of_an_import_is_nobodys_own_before_it_is_published(world):
    import_small_round(world, L01="coordinator")
    assert not access_to(**world.by_coordinator).owns(world.participations["L01"])


def test_the_holder_of_a_link_can_accept_and_submit_and_no_more(running):
    running.link("lab")
    holder, round_id = holder_of(running.link_key("lab"))
    other = rounds.start_round(user=running.people["expert"], title="Other")
    assert outcome(access_to, holder, other.pk) == MISSING
    may = access_to(holder, round_id).may
    assert [action for action in may if may[action]] == ["accept", "submit"]


def test_a_round_is_started_or_imported_by_an_expert_or_by_someone_whom_they_have_nominated(draft):
    past = imports.PastRound(
        title="Past", ended_on=day(-9), file=Upload("past.csv", (DATA / "small.csv").read_bytes())
    )
    for name, expected in (("expert", OK), ("coordinator", OK), ("lab", FORBIDDEN)):
        assert outcome(rounds.start_round, user=draft.people[name], title="Next") == expected
        assert outcome(imports.preview_import, user=draft.people[name], past=past) == expected
    rounds.start_round(user=draft.people["coordinator"], title="Proposed")
    rounds.nominate(**draft.by("expert"), coordinator=draft.people["outsider"])
    assert not may_start_round(draft.people["coordinator"])


def test_the_services_of_a_draft_refuse_other_roles_and_later_actions(draft):
    lab, coordinator, provider = draft.by("lab"), draft.by_coordinator, draft.by("provider")
    shipment = {"anemometers": draft.anemometers, "recipient": draft.participations["lab"]}
    result = {"target": submissions.SlotChoice(draft.anemometers[0]), "entry": Entry(typed=TYPED)}
    draft.accept()
    assert outcome(plans.change_plan, **lab, purpose="Mine.") == FORBIDDEN
    assert outcome(rounds.delete_draft, **lab) == FORBIDDEN
    assert outcome(rounds.open_round, **lab) == FORBIDDEN
    assert outcome(rounds.nominate, **coordinator, coordinator=draft.people["coordinator"]) == FORBIDDEN
    assert outcome(plans.accept_plan, **coordinator, plan_version=draft.round.plan_version) == FORBIDDEN
    assert outcome(circulation.send, **draft.by("expert"), **shipment) == FORBIDDEN
    assert outcome(circulation.receive, **provider, arrivals=[]) == CONFLICT
    assert outcome(circulation.cancel_shipment, **provider, pk=0) == CONFLICT
    assert outcome(submissions.preview, **lab, **result) == CONFLICT
    assert outcome(submissions.submit, **lab, **result) == CONFLICT
    assert outcome(submissions.attach_certificate, **lab, pk=0, file=Upload("c.pdf", PDF)) == CONFLICT
    assert outcome(submissions.decide_late, **coordinator, pk=0, accept=True, reason="So.") == CONFLICT
    assert outcome(rounds.close_round, **lab) == FORBIDDEN
    assert outcome(changes.confirm_data, **lab) == CONFLICT
    assert outcome(changes.withdraw_change, **lab, pk=0) == CONFLICT
    assert outcome(changes.decide_change, **coordinator, pk=0, approve=True, reason="So.") == FORBIDDEN
    exclusion = {"anemometer": draft.anemometers[0], "participation": None, "reason": "Bent."}
    assert outcome(changes.propose_exclusion, **coordinator, **exclusion) == CONFLICT
    assert outcome(decisions.decide, **coordinator, new_decisions=[]) == FORBIDDEN
    assert outcome(reports.publish_round, **lab) == FORBIDDEN
    assert outcome(reports.amend_report, **lab, reason="So.") == FORBIDDEN


def test_a_service_asks_for_the_role_and_the_state_before_it_looks_at_its_arguments(draft):
    one, why = {"anemometer": draft.anemometers[0]}, {"reason": "So."}
    batch = {"batch": Batch([], {}), "choices": BatchChoices()}
    for name, expected, service, values in (
        ("expert", FORBIDDEN, absences.skip, one | why),
        ("lab", CONFLICT, absences.withdraw, why),
        ("lab", FORBIDDEN, anemometer_imports.preview_anemometers, {"table": TableInput()}),
        ("coordinator", FORBIDDEN, batches.read, {"files": []}),
        ("coordinator", FORBIDDEN, batches.preview, batch),
        ("coordinator", FORBIDDEN, batches.submit, batch),
        ("expert", FORBIDDEN, circulation.correct_condition, {"pk": 0, "condition": "good"} | why),
        ("expert", FORBIDDEN, circulation.cancel_consignment, {"pk": 0} | why),
        ("lab", FORBIDDEN, customs.save_customs_details, {"details": {}}),
        ("expert", FORBIDDEN, damage_reports.report_damage, one | {"remarks": "Bent."}),
        ("expert", FORBIDDEN, damage_reports.withdraw_damage_report, {"report": 0} | why),
        ("lab", FORBIDDEN, integrity.decide_step_1, {"choices": []}),
        ("lab", FORBIDDEN, late_results.decide_late_results, {"choices": []}),
        ("expert", FORBIDDEN, plan_news.mark_amendments_read, {"number": 1}),
        ("lab", FORBIDDEN, reports.preview_report, {}),
        ("coordinator", FORBIDDEN, reports.withdraw_report, {"revision": 1} | why),
        ("expert", FORBIDDEN, submission_links.request_link, {"institution": None, "email": ""}),
    ):
        assert outcome(service, **draft.by(name), **values) == expected, service.__name__
    lab = view_of(**draft.by("lab"))
    for query in (lab.replacement_outlook, lab.against_removing):
        assert outcome(query, draft.anemometers[0]) == FORBIDDEN


def test_until_publication_a_view_gives_nothing_that_is_sealed(world):
    world.plan(anemometers=1).open().submit_all().judge(reason="Sound.")
    lab, coordinator = view_of(**world.by("lab")), view_of(**world.by_coordinator)
    assert outcome(coordinator.submissions[0].unsealed) == FORBIDDEN
    assert outcome(lambda: lab.integrity) == FORBIDDEN
    assert outcome(ReviewView, lab) == CONFLICT
    assert [(each.drift, each.reason, each.damage_reports) for each in coordinator.integrity] == [
        (None, None, 0)
    ]

    world.close()
    lab, coordinator = view_of(**world.by("lab")), view_of(**world.by_coordinator)
    review = ReviewView(lab)
    for sealed in (
        lambda: lab.stored_evaluation,
        lambda: lab.key,
        lambda: review.cases_under_review,
        review.report,
        review.decisions_by_code,
    ):
        assert outcome(sealed) == FORBIDDEN
    assert [each for each, _ in review.data_checks] == [world.participations["lab"]]
    assert (lab.obstacles, review.must_check_data) == ([], True)
    assert not ReviewView(coordinator).must_check_data
    assert ReviewView(coordinator).report() is None
    assert (coordinator.integrity[0].reason, coordinator.own_codes) == ("Sound.", ())


def test_after_publication_a_participant_still_gets_no_key_and_no_other_case(world):
    world.plan(anemometers=1).open().submit_all().submit("lab", slope=0.047)
    world.judge().close().publish()
    world.correct("rival", by="coordinator", slope=0.0461)
    world.rule("provider", "fail", "On second thoughts.")
    lab, people = view_of(**world.by("lab")), world.people
    review = ReviewView(lab)
    for sealed in (lab.evaluation_inputs, review.influences, lambda: review.cases_under_review):
        assert outcome(sealed) == FORBIDDEN
    assert list(lab.key.values()) == [world.participations["lab"]]
    assert (lab.integrity[0].reason, lab.integrity[0].damage_reports) == (None, None)
    assert (review.changes, review.ahead_of_report) == ([], False)
    assert [outcome(review.report, revision) for revision in (0, 1, 2)] == [MISSING, OK, MISSING]
    assert outcome(lab.score, "P000") == MISSING

    names, case = ("lab", "expert", "coordinator", "rival", "administrator"), world.case("lab")
    assert [outcome(case_view, people[name], case.pk) for name in names] == [OK] * 3 + [MISSING] * 2
    standings = [outcome(standing_of, people[name], case.institution_id) for name in names]
    assert standings == [OK] * 2 + [FORBIDDEN] * 3
    assert [each.institution for each in standings_for(people["lab"])] == [case.institution]
    assert {each.institution.name.split()[0]: each.status for each in standings_for(people["expert"])} == {
        **dict.fromkeys(["Coordinator", "Expert", "Outsider"], "no_round"),
        **dict.fromkeys(["Provider", "Rival"], "good"),
        "Lab": "action_open",
    }

    response = {"cause": "A leak.", "remedy": "equipment", "measures": "Sealed.", "evidence": "Tight."}
    for name in ("expert", "coordinator"):
        view = case_view(people[name], case.pk)
        assert (view.may_respond, view.may_appeal) == (False, False)
        assert outcome(corrective_actions.respond, **world.on_case("lab", name), **response) == FORBIDDEN
        assert outcome(appeals.appeal, **world.on_case("lab", name), grounds="Unfair.") == FORBIDDEN
    assert outcome(corrective_actions.respond, **world.on_case("rival"), **response) == CONFLICT
    corrective_actions.respond(**world.on_case("lab"), **response)
    appeals.appeal(**world.on_case("lab"), grounds="Unfair.")
    for name in ("lab", "coordinator"):
        acting = world.on_case("lab", name) | {"reason": "So."}
        assert not case_view(people[name], case.pk).may_decide_appeal
        assert outcome(follow_ups.ask_for_follow_up, **acting, anemometer=world.anemometers[0]) == FORBIDDEN
        assert outcome(corrective_actions.reevaluate, **acting, effective=False) == FORBIDDEN
        assert outcome(appeals.decide_appeal, **acting, uphold=True) == FORBIDDEN
