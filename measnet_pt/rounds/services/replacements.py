"""Services for an anemometer that is replaced while its round is open."""

from typing import Any

from django.core.exceptions import ValidationError

from measnet_pt.accounts.models import User
from measnet_pt.records import audit
from measnet_pt.refusals import require_reason, save_checked
from measnet_pt.rounds import plan, preconditions
from measnet_pt.rounds.access import access_to
from measnet_pt.rounds.models import Anemometer, IntegrityDecision, Manual, Replacement, Round
from measnet_pt.rounds.queries.replacements import ReplacementOutlook
from measnet_pt.rounds.queries.rounds import by_pk
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services.plans import changing_plan, store_anemometer

_LINE = ("output_unit", "nominal_slope", "nominal_offset")


def replace_anemometer(
    *, user: User, round_id: int, pk: int, reason: str, ask_everyone: bool | None = None, **values: Any
) -> Replacement:
    """Discard an anemometer for good, and add another in its place. This is an amendment of the plan.

    Args:
        user: The coordinator, or an expert whose institution does not take part.
        round_id: The open round.
        pk: The id of the old anemometer.
        reason: Why it is replaced. Every participant reads it.
        ask_everyone: Whether the laboratories that the case has passed calibrate the new one too. By default they
            do only if leaving them out would show whose a code is.
        **values: The new anemometer's label and serial number, and whatever else differs from the old one.
    """
    with changing_plan(user, round_id, reason, "replace_anemometer") as round:
        round_state = RoundState(round)
        old = by_pk(round_state.anemometers, pk)
        preconditions.refuse_if(preconditions.against_replacing(access_to(user, round_id), round_state, old))
        reason = require_reason(reason, "Say why the anemometer is replaced.")
        outlook = ReplacementOutlook(round_state, old)
        if ask_everyone is False and outlook.would_unmask:
            raise ValidationError({"ask_everyone": outlook.would_unmask})
        left_out = [] if ask_everyone or outlook.would_unmask else outlook.passed

        new = _add_successor(round, old, values)
        replacement: Replacement = Replacement.objects.create(
            old=old, new=new, reason=reason, passed=sorted(each.pk for each in left_out), made_by=user
        )
        if old not in round_state.discarded:
            IntegrityDecision.objects.create(
                anemometer=old, keep=False, reason=f"Replaced by {new}. {reason}", decided_by=user
            )
        summary = f"Replaced {old} by {new}. The results on {old} stay on record, and are in no score."
        audit.record(user, round.scope, "anemometer.replaced", summary, for_everyone=True)
        for each in left_out:
            summary = f"{each} is not asked to calibrate {new}, because the case has passed it."
            audit.record(user, round.scope, "replacement.waived", summary, readers=each.readers)
    return replacement


def _add_successor(round: Round, old: Anemometer, values: dict[str, Any]) -> Anemometer:
    """Add the new anemometer. Fixed output values, manuals and customs details carry over where they still apply."""

    def same(*names: str) -> bool:
        return all(values.get(name, getattr(old, name)) == getattr(old, name) for name in names)

    inherited = set(plan.ANEMOMETER_FIELDS) - {
        "label",
        "serial_number",
        *(() if same(*_LINE) else plan.FIXED_OUTPUTS),
    }
    new = Anemometer(round=round, **{name: getattr(old, name) for name in inherited})
    store_anemometer(round, new, values)
    if same("manufacturer", "model"):
        save_checked(new, {name: getattr(old, name) for name in plan.CUSTOMS_FIELDS}, plan.CUSTOMS_FIELDS)
        for manual in old.manuals.all():
            Manual.objects.create(anemometer=new, name=manual.name, file_id=manual.file_id)
    return new
