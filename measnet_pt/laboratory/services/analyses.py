"""What field calibrations and rotor studies share: their input files, and their place in the queue."""

from collections.abc import Callable, Iterable

from django.db import transaction

from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import record_event
from measnet_pt.records import files, tasks
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict

MAX_ATTEMPTS, MAX_UNDER_WAY = 3, 5
Stage = Analysis.Stage
Progress = Callable[[float], None]


def store_inputs(analysis: Analysis, role: str, uploads: Iterable[Upload]) -> None:
    """Store the uploaded files as inputs of the analysis, in one role."""
    for upload in uploads:
        analysis.inputs.create(role=role, name=upload.name, file=files.store(upload))


def copy_of(earlier: Analysis, user: User, *, without_role: str = "") -> Analysis:
    """Create a draft with the same files as an earlier analysis, except those of one role."""
    kept = {name: getattr(earlier, name) for name in ("institution", "kind", "title", "columns")}
    analysis = Analysis.objects.create(**kept, made_by=user)
    for each in earlier.inputs.exclude(role=without_role):
        analysis.inputs.create(role=each.role, name=each.name, file_id=each.file_id)
    return analysis


def enqueue(workspace: Workspace, analysis: Analysis) -> Analysis:
    """Save the analysis and queue its calculation. Call it in the transaction that holds the laboratory's lock.

    One worker serves all laboratories, so each may have only a few under way.
    """
    if workspace.analyses().filter(stage__in=(Stage.WAITING, Stage.RUNNING)).count() >= MAX_UNDER_WAY:
        raise Conflict(f"{MAX_UNDER_WAY} calculations of yours are under way. Wait for one to end.")
    analysis.stage = Stage.WAITING
    analysis.save()
    _queue_task(analysis.pk)
    record_event(
        workspace, "analysis.started", f"Started the {analysis.get_kind_display().lower()} “{analysis}”."
    )
    return analysis


def _queue_task(pk: int) -> None:
    tasks.enqueue(tasks.TaskName.ANALYSIS, pk, priority=-10)  # Mail goes first.


@transaction.atomic
def requeue_stranded() -> None:
    """Queue again the analyses whose worker was killed. One that keeps killing it is given up."""
    under_way = Analysis.objects.filter(stage__in=(Stage.WAITING, Stage.RUNNING))
    for pk in tasks.stranded(under_way, tasks.TaskName.ANALYSIS):
        row = under_way.filter(pk=pk)
        row.filter(attempts__gte=MAX_ATTEMPTS).update(
            stage=Stage.FAILED, error=f"It broke off {MAX_ATTEMPTS} times."
        )
        if row.update(stage=Stage.WAITING, progress=0):
            _queue_task(pk)
