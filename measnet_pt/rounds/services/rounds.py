"""Services for a round as a whole: its start, its coordinator and its changes of state."""

from django.core.exceptions import ValidationError
from django.db import transaction
from guardian.shortcuts import assign_perm, remove_perm

from measnet_pt.accounts.models import NETWORK, User
from measnet_pt.records import audit, clock
from measnet_pt.refusals import Conflict, require, require_reason, save_checked
from measnet_pt.rounds import notices, plan_notices, preconditions
from measnet_pt.rounds.access import lock, require_may_start_round
from measnet_pt.rounds.models import Round, State
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services import submission_links
from measnet_pt.rounds.services.evaluations import evaluate_and_close
from measnet_pt.rounds.services.plans import changing_plan, copy_plan, require_printable_plan


@transaction.atomic
def start_round(
    *, user: User, title: str, coordinator: User | None = None, copy_of: Round | None = None
) -> Round:
    """Start a draft round. An expert thereby nominates its coordinator; anyone else proposes themselves."""
    require_may_start_round(user)
    coordinator = coordinator or user
    require(user.is_expert or coordinator == user, "The expert group nominates the coordinator.")
    _require_active(coordinator)
    round = Round(
        coordinator=coordinator,
        nominated_by=user if user.is_expert else None,
        coordinator_address=_address_of(coordinator),
    )
    save_checked(round, {"title": title}, ["title"])
    assign_perm("coordinate", coordinator, round)
    role = "nominated" if user.is_expert else "proposed"
    summary = f"Started “{round}” and {role} {coordinator.signature} as its coordinator."
    audit.record(user, round.scope, "round.started", summary, for_everyone=True)
    plan_notices.nominated(round, user)
    plan_notices.ask_for_nomination(RoundState(round))
    return copy_plan(user=user, round_id=round.pk, source=copy_of) if copy_of else round


def _address_of(person: User) -> str:
    return person.institution.address if person.institution else ""


def _require_active(coordinator: User) -> None:
    if not coordinator.is_active:
        raise ValidationError({"coordinator": "This person can no longer sign in."})


def nominate(*, user: User, round_id: int, coordinator: User, reason: str = "") -> Round:
    """Confirm the coordinator, or name another."""
    with changing_plan(user, round_id, reason, "nominate") as round:
        _require_active(coordinator)
        former, was_nominated = round.coordinator, RoundState(round).nominated
        if coordinator != round.coordinator:
            remove_perm("coordinate", round.coordinator, round)
            assign_perm("coordinate", coordinator, round)
            if coordinator == round.deputy:
                round.deputy = round.deputy_nominated_by = None
            round.coordinator_address = _address_of(coordinator) or round.coordinator_address
        round.coordinator, round.nominated_by = coordinator, user
        require(
            RoundState(round).nominated,
            "Their institution takes part, so an expert from another one nominates them.",
        )
        round.save()
        summary = f"Nominated {coordinator.signature} as coordinator."
        audit.record(user, round.scope, "coordinator.nominated", summary, for_everyone=True)
        if coordinator != former or not was_nominated:
            plan_notices.nominated(round, user, former)
    return round


@transaction.atomic
def delete_draft(*, user: User, round_id: int) -> None:
    """Delete a round that has not opened, with its plan."""
    round = lock(user, round_id, "delete").round
    audit.record(user, NETWORK, "round.deleted", f"Deleted the draft round “{round}”.")
    round.delete()


@transaction.atomic
def open_round(*, user: User, round_id: int) -> Round:
    """Open a round whose plan is complete and accepted. This freezes its conventions."""
    round = lock(user, round_id, "open").round
    if obstacles := list(RoundState(round).obstacles()):
        raise Conflict(" ".join(["The round cannot open yet.", *obstacles]))
    require_printable_plan(RoundState(round))
    round.state, round.opened_at = State.OPEN, clock.now()
    round.save()
    summary = f"Opened the round with version {round.plan_version} of the plan. Its conventions are frozen."
    audit.record(user, round.scope, "round.opened", summary, for_everyone=True)
    notices.opened(round)
    submission_links.send_on_opening(round)
    return round


@transaction.atomic
def close_round(*, user: User, round_id: int, reason: str = "") -> Round:
    """End submissions, evaluate, and unseal the results for coordinator and experts."""
    round = lock(user, round_id, "close").round
    round_state = RoundState(round)
    if obstacles := list(round_state.obstacles()):
        raise Conflict(" ".join(["The round cannot close yet.", *obstacles]))
    preconditions.refuse_if(preconditions.against_closing(user, round_state))
    if preconditions.closes_early(round_state):
        require_reason(reason, "Results that are not yet due are missing. Say why you close without them.")
    stored = evaluate_and_close(user, round_state, {anemometer.label for anemometer in round_state.discarded})
    summary = f"Closed the round and evaluated it. Checksum {stored.sha256[:16]}."
    audit.record(user, round.scope, "round.closed", summary, for_everyone=True)
    notices.closed(round)
    if user not in round.coordinators:
        notices.for_coordinator(round, "an expert has closed the round")
    if reason.strip():
        # It may say who is missing, which the coded results show too: so not for participants.
        audit.record(user, round.scope, "round.closed_because", f"Reason for closing: {reason.strip()}")
    return round
