"""Services for corrective actions after a failure (F.6)."""

from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.models import ActionStep, Remedy, StepKind
from measnet_pt.rounds.queries.cases import CaseView
from measnet_pt.rounds.services.cases import lock_case, reason_for_the_laboratory, record_case_event

_NO_REMEDY = (
    "F.6 does not allow a laboratory to increase its stated uncertainty, or to apply a correction factor, in "
    "order to meet the consensus."
)


def record_step(view: CaseView, kind: StepKind, file: Upload | None = None, **fields: Any) -> ActionStep:
    """Add a step to the case's corrective action, with its audit event and mail."""
    step: ActionStep = ActionStep.objects.create(
        case=view.case,
        kind=kind,
        file=files.store(file) if file else None,
        file_name=file.name if file else "",
        made_by=view.user,
        **fields,
    )
    what = "a corrective action" if view.own else "your corrective action"
    record_case_event(
        view, f"action.{kind}", f"Corrective action of {view.case}: {kind.label.lower()}.", what
    )
    return step


@transaction.atomic
def respond(
    *,
    user: User,
    case_id: int,
    cause: str,
    remedy: str,
    measures: str,
    evidence: str = "",
    file: Upload | None = None,
) -> ActionStep:
    """Record the laboratory's cause, measures and evidence, for the experts to re-evaluate (F.6)."""
    view = lock_case(user, case_id)
    view.require(view.own, view.may_respond)
    errors = {
        name: "This is needed."
        for name, text in (("cause", cause), ("measures", measures))
        if not text.strip()
    }
    if remedy not in Remedy.values or remedy in (Remedy.UNCERTAINTY, Remedy.FACTOR):
        errors["remedy"] = _NO_REMEDY
    if not evidence.strip() and file is None:
        errors["evidence"] = "Describe the evidence that the measures work, or attach it."
    if errors:
        raise ValidationError(errors)
    return record_step(
        view, StepKind.RESPONSE, file, cause=cause, remedy=remedy, measures=measures, text=evidence
    )


@transaction.atomic
def reevaluate(
    *, user: User, case_id: int, effective: bool, reason: str, cause_removed: bool = False
) -> ActionStep:
    """Close the corrective action as effective, or send it back to the laboratory."""
    view = lock_case(user, case_id)
    view.require(view.is_outside_expert, view.may_reevaluate)
    if effective:
        if hindrance := view.against_closing_action:
            raise Conflict(hindrance)
        if not cause_removed:
            raise ValidationError({"cause_removed": f"Confirm this to close the action. {_NO_REMEDY}"})
    return record_step(
        view,
        StepKind.EFFECTIVE if effective else StepKind.NOT_EFFECTIVE,
        text=reason_for_the_laboratory(view, reason, "Say why."),
    )
