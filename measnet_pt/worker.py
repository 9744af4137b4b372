"""Work in the background: the task queue, and what is due by the clock."""

import logging
import secrets
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from django.conf import settings
from django.core.management import call_command
from django.db import close_old_connections
from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult
from filelock import FileLock, Timeout

from measnet_pt.laboratory.services import (
    analyses,
    analysis_task,
    customer_notices,
    failures,
    order_uploads,
    run_states,
    selections,
)
from measnet_pt.records import mail
from measnet_pt.records.tasks import TaskName
from measnet_pt.rounds import circulation_notices, notices, plan_notices
from measnet_pt.rounds.services import batch_drafts

POLL_SECONDS = 2
CHORES_SECONDS = 300
TASKS: dict[str, Callable[[int], None]] = {
    TaskName.MAIL: mail.deliver,
    TaskName.CUSTOMER_NOTICES: customer_notices.mail_notices,
    TaskName.ANALYSIS: analysis_task.run_analysis,
    TaskName.ORDER_UPLOAD: order_uploads.work_off,
    TaskName.SELECTION: selections.work_on,
    TaskName.REPORT_ISSUED: failures.take_up_report,
}
"""The function for each name that is stored in the queue. It takes the id of its record."""

logger = logging.getLogger(__name__)


class _RegistryWorker(Worker):
    """Finds a task's function in `TASKS`, where the queue's own worker would import it by the stored name."""

    def run_task(self, db_task_result: "DBTaskResult[Any, Any]") -> None:
        try:
            TASKS[db_task_result.task_path](*db_task_result.args_kwargs["args"])
            db_task_result.set_successful(None)
        except Exception as error:
            logger.exception("The task %s failed.", db_task_result.task_path)
            db_task_result.set_failed(error)


def _sign_of_life(worker_id: str) -> FileLock:
    """Held while that worker works. The system lets go of it when the process dies, however it does."""
    return FileLock(Path(settings.HOME) / "workers" / f"{worker_id}.lock")


def run_tasks() -> None:
    """Until none is ready. Looking first spares SQLite a write lock at every poll."""
    if DBTaskResult.objects.ready().exists():
        with _sign_of_life(worker_id := secrets.token_hex(8)) as held:
            _RegistryWorker(
                queue_names=["*"],
                excluded_queue_names=[],
                interval=0,
                batch=True,
                backend_name="default",
                startup_delay=False,
                max_tasks=None,
                worker_id=worker_id,
            ).run()
        Path(held.lock_file).unlink(missing_ok=True)


def recover() -> None:
    """Queue again what a killed worker left, or a restored backup has waiting."""
    for task in DBTaskResult.objects.running():
        try:
            with _sign_of_life(task.worker_ids[-1]).acquire(blocking=False) as free:
                DBTaskResult.objects.running().filter(pk=task.pk).delete()
            Path(free.lock_file).unlink(missing_ok=True)
        except Timeout:
            continue
    mail.requeue_stranded()
    customer_notices.requeue_stranded()
    analyses.requeue_stranded()
    order_uploads.requeue_stranded()
    selections.requeue_stranded()


def do_chores() -> None:
    recover()
    notices.remind_of_deadlines()
    notices.warn_of_missing_coordinators()
    circulation_notices.chase()
    plan_notices.chase()
    batch_drafts.delete_expired()
    failures.take_up_standing()
    run_states.warn_of_silence()
    call_command("prune_db_task_results", verbosity=0)
    call_command("clearsessions")


def run() -> NoReturn:
    chores_due = 0.0
    while True:
        try:
            close_old_connections()
            if time.monotonic() >= chores_due:
                chores_due = time.monotonic() + CHORES_SECONDS
                do_chores()
            run_tasks()
        except Exception:  # A database that is down for a while must not end the worker.
            logger.exception("Background work failed, and will be tried again.")
        time.sleep(POLL_SECONDS)
