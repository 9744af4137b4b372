"""Each write to a round locks it, leaves its event for those whom it concerns, and mails those who must act."""

from contextlib import contextmanager

from measnet_pt.records.files import Upload
from measnet_pt.rounds.entries import Entry
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import (
    appeals,
    changes,
    circulation,
    corrective_actions,
    deputies,
    integrity,
    plans,
    remapping,
    reports,
    rounds,
    submissions,
)
from tests.measnet_pt.outcomes import leaves
from tests.measnet_pt.rounds.shortcuts import import_small_round
from tests.world import PDF, TYPED, days_later

ALL = "provider lab rival"


@contextmanager
def writes(world, *events, read_by="", mails=""):
    """`read_by` names the laboratories that find the first of the events in the round's audit trail."""

    def counts():
        views = {name: view_of(world.people[name], world.round.pk) for name in world.laboratories}
        return {name: view.events.filter(action__in=events[:1]).count() for name, view in views.items()}

    before = counts()
    with leaves(*events, locks="Round", mails=mails):
        yield
    assert [name for name, count in counts().items() if count > before[name]] == read_by.split()


def test_all_participants_read_how_the_plan_came_about_but_only_their_own_acceptance(world):
    world.plan(anemometers=1)
    lab, events = world.people["lab"], view_of(world.people["lab"], world.round.pk).events
    assert events.filter(action="round.started").count() == 1
    with writes(world, "plan.changed", read_by=ALL):
        plans.change_plan(**world.by_coordinator, purpose="Another.")
    with writes(world):
        plans.change_plan(**world.by_coordinator, purpose="Another.")
    with writes(world, "coordinator.nominated", read_by=ALL):
        rounds.nominate(**world.by("expert"), coordinator=world.people["coordinator"])
    world.people["lab"] = world.add_person("colleague", lab.institution)
    with writes(world, "plan.accepted", read_by="lab"):
        plans.accept_plan(user=lab, round_id=world.round.pk, plan_version=Round.objects.get().plan_version)
    world.accept()
    with writes(world, "round.opened", read_by=ALL, mails=f"{ALL} colleague"):
        rounds.open_round(**world.by_coordinator)
    with writes(world, "plan.amended", read_by=ALL, mails=f"{ALL} colleague"):
        plans.change_plan(**world.by_coordinator, purpose="A third.", reason="Clearer.")


def test_a_deleted_draft_leaves_an_event_in_the_networks_trail(world):
    world.round = rounds.start_round(user=world.people["expert"], title="Draft")
    with leaves("round.deleted", locks="Round"):
        rounds.delete_draft(**world.by("expert"))
    assert not Round.objects.exists()


def test_a_deputys_nomination_is_in_every_participants_trail(draft):
    deputies.nominate_deputy(**draft.by("expert"), deputy=draft.people["outsider"])
    assert view_of(**draft.by("lab")).events.filter(action="deputy.nominated").count() == 1


def test_an_import_is_recorded_and_so_is_mapping_it_again(world):
    import_small_round(world, L01="lab")
    first, tunnels = world.round, {world.participations["L01"].pk: world.tunnels["rival"]}
    exclusion = {"anemometer": world.anemometers[0], "participation": None, "reason": "Bent."}
    changes.propose_exclusion(**world.by_coordinator, **exclusion)
    second = remapping.map_again(**world.by("expert"), tunnels=tunnels, reason="A slip.")
    for round, actions in (
        (first, {"round.cancelled"}),
        (second, {"import.mapped_again", "change.proposed"}),
    ):
        events = view_of(world.people["expert"], round.pk).events
        assert {each.action for each in events} >= {"round.imported", *actions}


def test_shipments_and_results_are_in_the_trail_of_those_whom_they_concern(world):
    world.plan(anemometers=1).open()
    with writes(world, "shipment.sent", read_by="provider rival", mails="rival"):
        mistaken = world.send("provider", "rival")
    with writes(world, "shipment.cancelled", read_by="provider rival"):
        circulation.cancel_shipment(**world.by_coordinator, pk=mistaken.pk)
    shipment = world.send("provider", "lab")
    with writes(world, "shipment.received", read_by="provider lab", mails="rival"):  # It is next.
        world.receive("coordinator", shipment)
    world.submit_all(but=["lab", "rival"])
    world.submit("rival")

    # The trail is read by colleagues of those who act: everyone reads their own events in any case.
    lab, provider = world.by("lab"), world.by("provider")
    for name in ("lab", "provider"):
        world.people[name] = world.add_person(f"{name}2", world.people[name].institution)
    result = {"target": submissions.SlotChoice(world.anemometers[0]), "entry": Entry(typed=TYPED)}
    with days_later(31), writes(world, "result.submitted", read_by="lab", mails="coordinator"):
        late, _ = submissions.submit(**lab, **result)
    for events, readers in ((["certificate.attached"], "lab"), ([], "")):  # The second time adds nothing.
        with writes(world, *events, read_by=readers):
            submissions.attach_certificate(**lab, pk=late.pk, file=Upload("c.pdf", PDF))
    with writes(world, "late.decided", read_by="lab", mails="lab lab2"):
        submissions.decide_late(**world.by_coordinator, pk=late.pk, accept=True, reason="Fine.")
    with writes(world, "integrity.decided", read_by="provider"):
        integrity.decide_integrity(**provider, pk=world.anemometers[0].pk, keep=True, reason="Sound.")
    with writes(
        world, "round.closed", "round.closed_because", read_by=ALL, mails=f"{ALL} lab2 provider2 expert"
    ):
        world.close()
    assert not view_of(**lab).events.filter(action="round.closed_because").exists()


def test_a_review_is_in_the_trail_of_the_laboratory_concerned_and_a_decision_in_nobodys(world):
    world.plan(anemometers=1).open().submit_all().judge().close()
    lab = world.by("lab")
    world.people["lab"] = world.add_person("lab2", world.people["lab"].institution)
    for events, readers in ((["data.confirmed"], "lab"), ([], "")):
        with writes(world, *events, read_by=readers):
            changes.confirm_data(**lab)
    with writes(world, "change.proposed", "result.submitted", read_by="lab", mails="expert lab lab2"):
        change = world.correct("lab", by="coordinator", slope=0.0461)
    with writes(world, "change.withdrawn", read_by="lab"):
        changes.withdraw_change(**world.by_coordinator, pk=change.pk)
    with writes(world, "change.proposed", "result.submitted", read_by="lab", mails="expert"):
        change = world.correct("lab", slope=0.0462)
    with writes(world, "change.decided", read_by="lab", mails="coordinator lab lab2"):
        world.approve(change)
    with writes(world, "decision.recorded"):
        world.rule("rival", "pass")
    with writes(world, "decision.recorded", "decision.recorded", mails="coordinator"):
        world.decide_all()
    with writes(world):
        world.rule("rival", "pass")
    with writes(world, "round.published", "fingerprint.taken", read_by=ALL, mails=f"{ALL} lab2"):
        reports.publish_round(**world.by_coordinator)
    with writes(world, "report.amended", "fingerprint.taken", read_by=ALL, mails=f"{ALL} lab2"):
        reports.amend_report(**world.by_coordinator, reason="A remark.", comments="Well done.")
    with writes(world, "report.withdrawn", read_by=ALL, mails=f"{ALL} lab2 coordinator"):
        reports.withdraw_report(**world.by("expert"), revision=1, reason="Replaced.")


def test_a_case_is_in_its_laboratorys_trail_and_each_step_is_mailed_to_the_other_side(world):
    world.plan(anemometers=1).open().submit_all().submit("lab", slope=0.047)
    world.judge().close().publish()
    world.add_expert("judge")
    lab, judge = world.on_case("lab"), world.on_case("lab", "judge")
    with writes(world, "action.response", read_by="lab", mails="expert judge"):
        corrective_actions.respond(
            **lab, cause="A leak.", remedy="equipment", measures="Sealed.", evidence="Tight."
        )
    with writes(world, "action.not_effective", read_by="lab", mails="lab"):
        corrective_actions.reevaluate(**judge, effective=False, reason="Still leaks.")
    for uphold, mails in ((False, "lab"), (True, "lab coordinator")):
        with writes(world, "appeal.made", read_by="lab", mails="expert judge"):
            appeals.appeal(**lab, grounds="Unfair.")
        with writes(world, "appeal.decided", read_by="lab", mails=mails):
            appeals.decide_appeal(**judge, uphold=uphold, reason="So.")
