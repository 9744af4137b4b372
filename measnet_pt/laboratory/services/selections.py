"""Checking, approving or updating several calibrations of an order, at once or as a task.

No rule lives here: each calibration goes through its own service, in its own transaction.
"""

import logging
import time
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.http import Http404

from calibration.display import counted
from calibration.errors import InputError
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow, key_of
from measnet_pt.laboratory.models import Order, Selection, SelectionEntry, State
from measnet_pt.laboratory.order_review import OrderReview, calibrations_of
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import calibrations, certificates
from measnet_pt.laboratory.services.base import lock, record_event
from measnet_pt.records import tasks
from measnet_pt.records.models import AuditEvent
from measnet_pt.refusals import Conflict, require, require_reason

Action, Stage, Outcome = Selection.Action, Selection.Stage, SelectionEntry.Outcome
MAX_ATTEMPTS = 3
TURN_SECONDS = 20
"""One worker serves all laboratories and the mail, so a task goes to the back of the queue after this time."""
_STEPS: dict[str, tuple[Callable[..., object], str]] = {
    Action.CHECK: (certificates.check, "calibration.checked"),
    Action.APPROVE: (certificates.approve, "calibration.issued"),
    Action.UPDATE: (calibrations.change, "calibration.changed"),
    Action.DEVIATION: (certificates.record_deviation, "calibration.deviation"),
}
"""Each action's service, and the audit event that it leaves."""

logger = logging.getLogger(__name__)


def act(
    *,
    user: User,
    pk: int,
    action: str,
    ids: Sequence[int] | None = None,
    versions: Mapping[int, int] | None = None,
    shown_findings: Mapping[int, Collection[str]] | None = None,
    background: bool = False,
    **options: Any,
) -> Selection:
    """Take one step for calibrations of the order `pk`. One that is refused keeps no other back.

    Args:
        ids: The calibrations. None stands for all of the order.
        versions: The version that the user saw, by id. Where one is missing, the present version is taken.
        shown_findings: The keys of the warnings that the user saw, by id. By default, the present ones.
        background: Whether to leave the work to a task. Otherwise it is done when this returns.
        options: `accept_findings` to approve; `check` and `reason` for a deviation.
    """
    workspace = Workspace(user)
    selection = Selection(order=workspace.order(pk), action=action, options=options, made_by=user)
    if action == Action.DEVIATION:
        require_reason(options["reason"], "Say why the results can stand, and what the customer should know.")
    entries = _entries(workspace, selection.order, ids, versions or {})
    if action == Action.APPROVE:
        shown = _present_findings(workspace, selection.order) if shown_findings is None else shown_findings
        for entry in entries:
            entry.shown_findings = list(shown.get(entry.calibration_id, ()))
    if not background:
        for entry in entries:
            _decide(selection, entry)
        selection.stage = Stage.DONE
    with transaction.atomic():
        workspace = lock(user)
        if background and selection.order.selections.exclude(stage=Stage.DONE).exists():
            raise Conflict("Another step for this order is under way. Wait for it to end.")
        selection.save()
        for entry in entries:
            entry.selection = selection
        SelectionEntry.objects.bulk_create(entries)
        if background:
            _queue_task(selection.pk)
        chosen = counted(len(entries), "calibration")
        summary = f"{selection.order}: chose “{selection.get_action_display()}” for {chosen}."
        record_event(workspace, "order.selected", summary)
    return selection


def _entries(
    workspace: Workspace, order: Order, ids: Sequence[int] | None, versions: Mapping[int, int]
) -> list[SelectionEntry]:
    """Return an entry for each calibration, in the order of the items, which the certificates' numbers then follow."""
    listed = calibrations_of(workspace, order) if ids is None else workspace.calibrations(order=order)
    present = dict(listed.order_by("item__sequence", "sequence").values_list("pk", "version"))
    chosen = set(present if ids is None else ids)
    if ids is not None and not chosen:
        raise ValidationError({"ids": "Choose at least one calibration."})
    if not chosen:
        raise Conflict("This order has no calibrations. Upload its runs first.")
    if strangers := sorted(chosen - set(present)):
        raise ValidationError({"ids": f"Calibration {strangers[0]} is not in this order."})
    if strangers := sorted(set(versions) - chosen):
        raise ValidationError({"versions": f"Calibration {strangers[0]} is not among those chosen."})
    return [
        SelectionEntry(calibration_id=pk, version=versions.get(pk, version))
        for pk, version in present.items()
        if pk in chosen
    ]


def _present_findings(workspace: Workspace, order: Order) -> dict[int, list[str]]:
    workflows = OrderReview(workspace, order).workflows
    return {each.calibration.pk: list(map(key_of, each.warnings)) for each in workflows}


def _decide(selection: Selection, entry: SelectionEntry) -> None:
    """Take the step for one calibration, and put the outcome into its entry without saving that."""
    try:
        needless = _take_step(selection, entry)
        entry.outcome, entry.reasons = (Outcome.SKIPPED, [needless]) if needless else (Outcome.DONE, [])
    except ValidationError as error:
        entry.outcome, entry.reasons = Outcome.REFUSED, error.messages
    except (Conflict, PermissionDenied, Http404, InputError) as error:
        entry.outcome, entry.reasons = Outcome.REFUSED, [str(error)]
    except Exception:
        logger.exception("The step “%s” failed for calibration %s.", selection.action, entry.calibration_id)
        entry.outcome = Outcome.REFUSED
        entry.reasons = ["It met an error of the site's own. The server's log has it."]


def _take_step(selection: Selection, entry: SelectionEntry) -> str:
    """Call the service with the rights that the user has now. If it is not needed, return why instead."""
    user = User.objects.select_related("institution").get(pk=selection.made_by_id)
    is_member = user.is_active and user.works_at(selection.order.institution_id)
    require(is_member, f"{user} no longer has access to this laboratory.")
    if needless := _why_needless(selection, CalibrationWorkflow(Workspace(user), entry.calibration_id)):
        return needless
    seen = {"shown_findings": entry.shown_findings} if selection.action == Action.APPROVE else {}
    service, _ = _STEPS[selection.action]
    service(user=user, pk=entry.calibration_id, version=entry.version, **seen, **selection.options)
    return ""


def _why_needless(selection: Selection, workflow: CalibrationWorkflow) -> str:
    state = workflow.calibration.state
    if state == State.ISSUED or (state == State.CHECKED and selection.action == Action.CHECK):
        return f"It is {state} already."
    if selection.action == Action.DEVIATION and selection.options["check"] not in (
        check.code for check in workflow.failures_without_deviation
    ):
        return "That check has not failed, or has its deviation already."
    return ""


def _queue_task(pk: int) -> None:
    tasks.enqueue(tasks.TaskName.SELECTION, pk, priority=-10)  # Mail goes first.


def work_on(pk: int) -> None:
    """Work for one turn on a waiting selection, and queue it again if entries remain."""
    row = Selection.objects.filter(pk=pk)
    if not row.filter(stage=Stage.WAITING).update(stage=Stage.RUNNING):
        return
    selection, end = row.select_related("order").get(), time.monotonic() + TURN_SECONDS
    waiting = selection.entries.filter(outcome=Outcome.WAITING)
    while entry := waiting.first():
        _work_on_entry(selection, entry)
        if time.monotonic() >= end:
            break
    with transaction.atomic():
        remaining = waiting.exists()
        if (
            row.filter(stage=Stage.RUNNING).update(stage=Stage.WAITING if remaining else Stage.DONE)
            and remaining
        ):
            _queue_task(pk)


def _work_on_entry(selection: Selection, entry: SelectionEntry) -> None:
    """A worker can be killed after a step and before its outcome is saved. The step's audit event then tells."""
    row = SelectionEntry.objects.filter(pk=entry.pk)
    if entry.attempts and _left_its_event(selection, entry):
        entry.outcome = Outcome.DONE
    elif entry.attempts >= MAX_ATTEMPTS:
        entry.outcome, entry.reasons = Outcome.REFUSED, [f"It broke off {MAX_ATTEMPTS} times."]
    elif row.filter(outcome=Outcome.WAITING).update(attempts=entry.attempts + 1):
        _decide(selection, entry)
    else:  # It was stopped meanwhile.
        return
    row.update(outcome=entry.outcome, reasons=entry.reasons)


def _left_its_event(selection: Selection, entry: SelectionEntry) -> bool:
    return AuditEvent.objects.filter(
        scope=f"laboratory:{selection.order.institution_id}",
        actor=selection.made_by_id,
        action=_STEPS[selection.action][1],
        summary__startswith=f"{entry.calibration}:",
        at__gte=selection.made_at,
    ).exists()


@transaction.atomic
def stop(*, user: User, pk: int) -> None:
    """Stop the task of the order `pk`. What it has done stays done."""
    workspace = lock(user)
    order = workspace.order(pk)
    selection = order.selections.exclude(stage=Stage.DONE).first()
    if selection is None:
        raise Conflict("No step for this order is under way.")
    waiting = selection.entries.filter(outcome=Outcome.WAITING)
    waiting.update(outcome=Outcome.REFUSED, reasons=[f"{user} stopped the task before its turn."])
    order.selections.filter(pk=selection.pk).update(stage=Stage.DONE)
    record_event(workspace, "order.stopped", f"{order}: stopped “{selection.get_action_display()}”.")


@transaction.atomic
def requeue_stranded() -> None:
    """Queue again the selections whose worker was killed."""
    under_way = Selection.objects.exclude(stage=Stage.DONE)
    for pk in tasks.stranded(under_way, tasks.TaskName.SELECTION):
        if under_way.filter(pk=pk).update(stage=Stage.WAITING):
            _queue_task(pk)
