"""The task that calculates an analysis."""

import logging
import time
from collections.abc import Callable

from django.db import transaction
from django.db.models import F

from calibration import __version__
from calibration.errors import InputError
from calibration.formats.stored.documents import Document
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.services import field, rotors
from measnet_pt.laboratory.services.analyses import Progress, Stage
from measnet_pt.records import chain

CALCULATIONS: dict[str, Callable[[Analysis, Progress], tuple[Document, str]]] = {
    Analysis.Kind.FIELD: field.compute,
    Analysis.Kind.CLASSIFICATION: rotors.compute,
}
"""By the kind that is stored with an analysis. Each returns the result and a summary of it."""

logger = logging.getLogger(__name__)


def run_analysis(pk: int) -> None:
    """Calculate a waiting analysis, and store its result or the reason why there is none."""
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
        document, summary = CALCULATIONS[analysis.kind](analysis, progress)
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
