"""Services for a round's plan (Annex A, section 2): participants, anemometers, manuals and amendments."""

from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from itertools import pairwise
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Model, ProtectedError
from django.shortcuts import get_object_or_404
from guardian.shortcuts import assign_perm, remove_perm

from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.accounts.succession import against_new_entries, current_entry
from measnet_pt.records import audit, clock, files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require_reason, save_checked, set_checked
from measnet_pt.rounds import plan, plan_notices, preconditions
from measnet_pt.rounds.access import Access, Action, access_to, lock
from measnet_pt.rounds.anonymity import NameGuard
from measnet_pt.rounds.models import AcceptedPlan, Amendment, Anemometer, Manual, Participation, Round, State
from measnet_pt.rounds.plan_changes import PlanChange, changes_between, subjects_of
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services.deadlines import admit_deadlines, keep_acceptances

_WHY_AMEND = "The round has opened, so this is an amendment. Say why it is needed."


@contextmanager
def changing_plan(user: User, round_id: int, reason: str, action: Action = "edit_plan") -> Iterator[Round]:
    """Lock the round, and record what changes inside as a new version of the plan, or as an amendment."""
    with transaction.atomic():
        access = lock(user, round_id, action)
        before = RoundState(access.round)
        items, gaps, deadlines = before.plan_items(), before.plan_gaps, before.deadlines()
        yield access.round
        after = RoundState(access.round)
        if access.round.state == State.OPEN and (
            new_gaps := [gap for gap in after.plan_gaps if gap not in gaps]
        ):
            raise ValidationError(["The plan of an open round must stay complete.", *new_gaps])
        if access.round.state == State.OPEN:
            admit_deadlines(access, deadlines, after.deadlines())
            require_printable_plan(after)
        changes = changes_between(items, after.plan_items())
        amendment = _record_change(access, changes, reason) if changes else None
        plan_notices.plan_changed(RoundState(access.round), amendment)  # With the acceptances that were kept.


def require_printable_plan(round_state: RoundState) -> None:
    """Refuse texts that the report could not print, while they can still be changed."""
    if fault := preconditions.against_printing(round_state):
        raise ValidationError(fault)


def _record_change(access: Access, changes: list[PlanChange], reason: str) -> Amendment | None:
    round = access.round
    round.plan_version += 1
    round.save(update_fields=["plan_version"])
    what = "; ".join(subjects_of(changes))
    if round.state == State.DRAFT:
        keep_acceptances(round, [change["item"] for change in changes])
        audit.record(
            access.user, round.scope, "plan.changed", f"Changed the plan: {what}.", for_everyone=True
        )
        return None
    # Its changes name those whom it concerns anyway.
    concerned = [change["item"] for change in changes]
    concerned += [each["after"] for each in changes if each["item"] == "Coordinator"]
    concerned += [
        f"{each['before']}; {each['after']}" for each in changes if each["item"] == "Deputy coordinator"
    ]
    NameGuard(round).require_fit_for_all({"reason": reason}, allowed="; ".join(concerned))
    amendment: Amendment = Amendment.objects.create(
        round=round,
        number=round.amendments.count() + 1,
        reason=require_reason(reason, _WHY_AMEND),
        changes=changes,
        made_by=access.user,
    )
    audit.record(access.user, round.scope, "plan.amended", f"{amendment}: {what}.", for_everyone=True)
    return amendment


def _refuse_frozen(round: Round, instance: Model, values: Mapping[str, Any]) -> None:
    frozen = [
        name for name in plan.FROZEN_WHEN_OPEN if name in values and values[name] != getattr(instance, name)
    ]
    if frozen and round.state != State.DRAFT:
        raise ValidationError(dict.fromkeys(frozen, "This was frozen when the round opened."))


def _refuse_new_names(
    round: Round, instance: Model, values: Mapping[str, Any], texts: Collection[str]
) -> None:
    """Refuse a laboratory's name in the plan of an open round, where it may say whose a result is."""
    if round.state != State.DRAFT:
        guard = NameGuard(round)
        for name in texts:
            guard.require_fit_for_all({name: values.get(name) or ""}, allowed=getattr(instance, name))


def change_plan(*, user: User, round_id: int, reason: str = "", **values: Any) -> Round:
    """Change the plan's texts, dates and conventions. In an open round this is an amendment."""
    with changing_plan(user, round_id, reason) as round:
        _refuse_frozen(round, round, values)
        _refuse_new_names(round, round, values, plan.FREE_TEXTS)
        provider = values.get("providing_laboratory")
        if provider and provider.round_id != round.pk:
            raise ValidationError({"providing_laboratory": "Choose one of this round's participants."})
        save_checked(round, values, plan.ROUND_FIELDS)
        days = [(name, day) for name in plan.SECTIONS["Schedule"] if (day := getattr(round, name))]
        for (earlier, before), (name, day) in pairwise(days):
            if day < before:
                raise ValidationError({name: f"This is before “{plan.label_of(Round, earlier)}”."})
    return round


def enrol(round: Round, tunnel: WindTunnel, **fields: Any) -> Participation:
    """Let a tunnel's institution into the round, and return its participation, which is not yet saved."""
    assign_perm("take_part", tunnel.institution.group, round)
    return Participation(
        round=round, tunnel=tunnel, institution=tunnel.institution, name=str(tunnel), **fields
    )


def add_participants(
    *, user: User, round_id: int, tunnels: Collection[WindTunnel], reason: str = "", **values: Any
) -> list[Participation]:
    """Add wind tunnels to the plan, at the end of the order of circulation."""
    with changing_plan(user, round_id, reason) as round:
        present = [each.tunnel for each in RoundState(round).participations if each.tunnel]
        if len(present) + len(tunnels) > plan.MAX_PARTICIPANTS:
            raise ValidationError(f"A round has at most {plan.MAX_PARTICIPANTS} participants.")
        added = []
        for tunnel in tunnels:
            if tunnel in present:
                raise ValidationError(f"{tunnel} takes part already.")
            if fault := against_new_entries(tunnel.institution):
                raise ValidationError(fault)
            if faults := [fault for other in present if (fault := plan.sharing_fault(other, tunnel))]:
                raise ValidationError(faults)
            present.append(tunnel)
            added.append(_schedule(round, enrol(round, tunnel), values))
    return added


def change_participant(
    *, user: User, round_id: int, pk: int, reason: str = "", **values: Any
) -> Participation:
    """Change a participant's dates."""
    with changing_plan(user, round_id, reason) as round:
        return _schedule(round, get_object_or_404(round.participations, pk=pk), values)


def _schedule(round: Round, participation: Participation, values: Mapping[str, Any]) -> Participation:
    save_checked(participation, values, plan.PARTICIPANT_FIELDS)
    if fault := plan.schedule_fault(round, participation):
        raise ValidationError({"deadline": fault})
    return participation


def remove_participant(*, user: User, round_id: int, pk: int, reason: str = "") -> None:
    """Take a participant out of the plan, unless it has results or shipments."""
    with changing_plan(user, round_id, reason) as round:
        participation = get_object_or_404(round.participations, pk=pk)
        if participation.pk == round.providing_laboratory_id:
            _refuse_frozen(round, round, {"providing_laboratory": None})
            round.providing_laboratory = None
        preconditions.refuse_if(
            preconditions.against_removing_participant(
                access_to(user, round_id), RoundState(round), participation
            )
        )
        _delete(participation, f"There are records about {participation}, so it stays.")
        if participation.institution and not round.participations.filter(
            institution=participation.institution
        ):
            remove_perm("take_part", participation.institution.group, round)


def save_anemometer(
    *, user: User, round_id: int, pk: int | None = None, reason: str = "", **values: Any
) -> Anemometer:
    """Add an anemometer, or change the one with this `pk`."""
    with changing_plan(user, round_id, reason) as round:
        anemometer = Anemometer(round=round) if pk is None else get_object_or_404(round.anemometers, pk=pk)
        store_anemometer(round, anemometer, values)
    return anemometer


def store_anemometer(round: Round, anemometer: Anemometer, values: Mapping[str, Any]) -> None:
    """Check and save an anemometer's values. Call it inside `changing_plan`."""
    changed = set_anemometer(round, anemometer, values, list(round.anemometers.exclude(pk=anemometer.pk)))
    anemometer.save(update_fields=changed if anemometer.pk else None)


def set_anemometer(
    round: Round, anemometer: Anemometer, values: Mapping[str, Any], others: Collection[Anemometer]
) -> list[str]:
    """Set and check an anemometer's fields, without saving it. Return the names of those that changed."""
    _refuse_frozen(round, anemometer, values)
    _refuse_new_names(round, anemometer, values, plan.FREE_TEXTS_OF_AN_ANEMOMETER)
    if (
        values.get("output_unit", anemometer.output_unit) != anemometer.output_unit
        and anemometer.pk
        and anemometer.submissions.exists()
    ):
        raise ValidationError({"output_unit": f"There are results in {anemometer.output_unit} already."})
    if len(others) >= plan.MAX_ANEMOMETERS:
        raise ValidationError(f"A round has at most {plan.MAX_ANEMOMETERS} anemometers.")
    for name in ("label", "serial_number"):
        if name in values and any(
            getattr(other, name).casefold() == values[name].casefold() for other in others
        ):
            raise ValidationError({name: "Another anemometer in this round has the same."})
    changed = set_checked(anemometer, values, plan.ANEMOMETER_FIELDS)
    _check_fixed_outputs(anemometer)
    return changed


def _check_fixed_outputs(anemometer: Anemometer) -> None:
    outputs = [getattr(anemometer, name) for name in plan.FIXED_OUTPUTS]
    if outputs == [None] * 3:
        return
    if None in outputs or not outputs[0] < outputs[1] < outputs[2]:
        raise ValidationError({"output_7": "Give three rising output values, or none."})
    for name, speed, output in zip(plan.FIXED_OUTPUTS, (7, 10, 13), outputs, strict=True):
        nominal = (anemometer.nominal_slope or 0) * output + (anemometer.nominal_offset or 0)
        if abs(nominal - speed) > 1.5:
            raise ValidationError(
                {name: f"On the nominal line this is {nominal:.1f} m/s, not about {speed}."}
            )


def remove_anemometer(*, user: User, round_id: int, pk: int, reason: str = "") -> None:
    """Take an anemometer out of the plan, unless it has results or shipments."""
    with changing_plan(user, round_id, reason) as round:
        anemometer = get_object_or_404(round.anemometers, pk=pk)
        preconditions.refuse_if(preconditions.against_removing_anemometer(RoundState(round), anemometer))
        _delete(anemometer, f"There are records about {anemometer}, so it stays.")


def _delete(instance: Model, otherwise: str) -> None:
    try:
        instance.delete()
    except ProtectedError:
        raise Conflict(otherwise) from None


def add_manual(*, user: User, round_id: int, pk: int, file: Upload, reason: str = "") -> Manual:
    """Attach a manual to the anemometer with this `pk`."""
    with changing_plan(user, round_id, reason) as round:
        anemometer = get_object_or_404(round.anemometers, pk=pk)
        if round.state == State.OPEN:
            require_reason(reason, _WHY_AMEND)  # Before the file is stored.
            NameGuard(round).require_fit_for_all({"file": file.name})
        return Manual.objects.get_or_create(anemometer=anemometer, name=file.name, file=files.store(file))[0]


def remove_manual(*, user: User, round_id: int, pk: int, reason: str = "") -> None:
    """Take a manual out of the plan."""
    with changing_plan(user, round_id, reason) as round:
        get_object_or_404(Manual, anemometer__round=round, pk=pk).delete()


def copy_plan(*, user: User, round_id: int, source: Round) -> Round:
    """Fill an empty plan with another round's texts, conventions, participants, anemometers and manuals.

    Dates and acceptances start afresh. A successor takes the place of an institution that it has succeeded.
    """
    source = access_to(user, source.pk).round
    with changing_plan(user, round_id, "", "copy_plan") as round:
        if source.imported or source == round:
            raise ValidationError("That round has no plan to copy.")
        if not RoundState(round).plan_is_empty:
            raise Conflict(
                "This plan has participants or anemometers already. Only an empty one takes a copy."
            )
        own = {"title", "coordinator_address", "providing_laboratory", *plan.SECTIONS["Schedule"]}
        for name in set(plan.ROUND_FIELDS) - own:
            setattr(round, name, getattr(source, name))
        earlier, copied = RoundState(source), set[WindTunnel]()
        for participation in earlier.participations:
            assert participation.tunnel
            if (tunnel := current_entry(participation.tunnel)) is None or tunnel in copied:
                continue
            copied.add(tunnel)
            (copy := enrol(round, tunnel)).save()
            if participation.pk == source.providing_laboratory_id:
                round.providing_laboratory = copy
        for anemometer in (each for each in earlier.anemometers if each not in earlier.replaced):
            same = Anemometer.objects.create(
                round=round,
                **{n: getattr(anemometer, n) for n in (*plan.ANEMOMETER_FIELDS, *plan.CUSTOMS_FIELDS)},
            )
            for manual in anemometer.manuals.all():
                Manual.objects.create(anemometer=same, name=manual.name, file_id=manual.file_id)
        round.save()
    return round


@transaction.atomic
def accept_plan(
    *, user: User, round_id: int, plan_version: int, contributor: Participation | None = None
) -> None:
    """Accept the plan for all of the institution's tunnels.

    An institution with several recognised tunnels chooses the one that contributes to the reference value.
    """
    access = lock(user, round_id, "accept")
    round, round_state = access.round, RoundState(access.round)
    if plan_version != round.plan_version:
        raise Conflict("The plan has changed since you read it. Read it again before you accept.")
    if round.state == State.DRAFT and round_state.plan_gaps:
        raise Conflict("The plan is not complete yet, so it cannot be accepted.")
    own = [each for each in round_state.participations if access.owns(each)]
    chosen = _contributor(round, own, contributor)
    for each in sorted(own, key=lambda each: each == chosen):  # At no moment do two contribute.
        each.contributes, each.accepted_version, each.accepted_at = each == chosen, plan_version, clock.now()
        each.save()
    accepted = AcceptedPlan.objects.filter(round=round, institution=user.institution_id).first()
    accepted = accepted or AcceptedPlan(round=round, institution=user.institution)
    accepted.items, accepted.acceptances = list(round_state.plan_items().items()), accepted.acceptances + 1
    accepted.save()
    choice = f"{chosen} contributes" if chosen else "None of its tunnels contributes"
    summary = f"Accepted version {plan_version} of the plan. {choice} to the reference value."
    audit.record(user, round.scope, "plan.accepted", summary, readers=own[0].readers)


def contributor_candidates(round: Round, own: list[Participation]) -> list[Participation]:
    """Return those of an institution's tunnels that could contribute (Annex A, the second special issue).

    A choice that was made is final once the round is open.
    """
    if round.state != State.DRAFT:
        if chosen := [each for each in own if each.contributes]:
            return chosen
        own = [each for each in own if each.accepted_version is None]
    return [each for each in own if each.tunnel and each.tunnel.recognised]


def _contributor(
    round: Round, own: list[Participation], wanted: Participation | None
) -> Participation | None:
    candidates = contributor_candidates(round, own)
    if wanted is None and len(candidates) < 2:
        return candidates[0] if candidates else None
    if wanted not in candidates:
        names = "; ".join(map(str, candidates)) or "none of yours"
        raise ValidationError(
            {"contributor": f"Choose the tunnel that contributes to the reference value: {names}."}
        )
    return wanted
