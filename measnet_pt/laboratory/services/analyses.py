"""Running an analysis as a task."""

import logging
import time
from collections.abc import Callable, Iterable

from django.db import transaction
from django.db.models import F
from django.utils.module_loading import import_string
from django_tasks import task

from calibration import __version__
from calibration.errors import InputError
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import record
from measnet_pt.records import chain, files
from measnet_pt.records.files import Upload
from measnet_pt.records.tasks import stranded
from measnet_pt.refusals import Conflict

MAX_ATTEMPTS, MAX_UNDER_WAY = 3, 5
Stage = Analysis.Stage
Progress = Callable[[float], None]

logger = logging.getLogger(__name__)


def keep_inputs(analysis: Analysis, role: str, uploads: Iterable[Upload]) -> None:
    for upload in uploads:
        analysis.inputs.create(role=role, name=upload.name, file=files.store(upload))


def copy_of(earlier: Analysis, user: User) -> Analysis:
    """A draft with the same files."""
    kept = {name: getattr(earlier, name) for name in ("institution", "kind", "title", "columns")}
    analysis = Analysis.objects.create(**kept, made_by=user)
    for each in earlier.inputs.all():
        analysis.inputs.create(role=each.role, name=each.name, file_id=each.file_id)
    return analysis


def enqueue(workspace: Workspace, analysis: Analysis) -> Analysis:
    """Within the transaction that holds the laboratory's lock. One worker serves all laboratories."""
    if workspace.analyses().filter(stage__in=(Stage.WAITING, Stage.RUNNING)).count() >= MAX_UNDER_WAY:
        raise Conflict(f"{MAX_UNDER_WAY} calculations of yours are under way. Wait for one to end.")
    analysis.stage = Stage.WAITING
    analysis.save()
    run_analysis.enqueue(analysis.pk)
    record(workspace, "analysis.started", f"Started the {analysis.get_kind_display().lower()} “{analysis}”.")
    return analysis


@task(priority=-10)  # Mail goes first.
def run_analysis(pk: int) -> None:
    """The module that is named as its kind has `compute`, which gives the result and a summary."""
    row = Analysis.objects.filter(pk=pk)
    if not row.filter(stage=Stage.WAITING).update(stage=Stage.RUNNING, attempts=F("attempts") + 1):
        return
    analysis, told_at = row.get(), time.monotonic()

    def progress(share: float) -> None:
        nonlocal told_at
        if time.monotonic() - told_at > 0.5:
            told_at = time.monotonic()
            row.filter(stage=Stage.RUNNING).update(progress=share)

    try:
        document, summary = import_string(
            f"{__package__}.{'rotors' if analysis.kind == 'classification' else 'field'}.compute"
        )(analysis, progress)
        outcome = {"stage": Stage.DONE, "document": document, "summary": summary[:200], "progress": 1}
    except InputError as error:
        outcome = {"stage": Stage.FAILED, "error": str(error)[:5000]}
    except Exception:
        logger.exception("Analysis %s failed.", pk)
        outcome = {
            "stage": Stage.FAILED,
            "error": "It met an error of the site's own. The server's log has it.",
        }
    with transaction.atomic():
        if row.filter(stage=Stage.RUNNING).update(**outcome, software_version=__version__):
            chain.seal([analysis])


@transaction.atomic
def requeue_stranded() -> None:
    """Those whose worker was killed. One that keeps killing it is given up."""
    under_way = Analysis.objects.filter(stage__in=(Stage.WAITING, Stage.RUNNING))
    for pk in stranded(under_way, run_analysis):
        row = under_way.filter(pk=pk)
        row.filter(attempts__gte=MAX_ATTEMPTS).update(
            stage=Stage.FAILED, error=f"It broke off {MAX_ATTEMPTS} times."
        )
        if row.update(stage=Stage.WAITING, progress=0):
            run_analysis.enqueue(pk)
