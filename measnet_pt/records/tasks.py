"""The queue of background tasks. Each task works on one record, and `worker.TASKS` says which function does it."""

import datetime
from enum import StrEnum
from typing import Any

from django.db.models import QuerySet
from django_tasks_db.models import DBTaskResult, get_date_max


class TaskName(StrEnum):
    """The names under which tasks are stored in the queue.

    A value must never change, for a task can be waiting while the site is upgraded. Those that look like Python
    paths are only names: nothing is imported by them.
    """

    MAIL = "measnet_pt.records.mail.deliver"
    CUSTOMER_NOTICES = "customer_notices"
    ANALYSIS = "measnet_pt.laboratory.services.analysing.work_on"
    ORDER_UPLOAD = "order_upload"
    SELECTION = "selection"
    REPORT_ISSUED = "report_issued"


def enqueue(
    name: TaskName, pk: int, *, priority: int = 0, run_after: datetime.datetime | None = None
) -> None:
    """Queue a task for the record with the id `pk`. A higher priority runs first."""
    DBTaskResult.objects.create(
        task_path=name.value,
        args_kwargs={"args": [pk], "kwargs": {}},
        priority=priority,
        run_after=run_after or get_date_max(),  # The queue's mark for "at once".
        backend_name="default",
    )


def stranded(waiting: QuerySet[Any], name: TaskName) -> list[int]:
    """Return the ids of the waiting records whose task is neither queued nor running."""
    keys = list(waiting.values_list("pk", flat=True))  # First: a record and its task appear together.
    live = DBTaskResult.objects.filter(task_path=name.value, status__in=("READY", "RUNNING"))
    served = {each["args"][0] for each in live.values_list("args_kwargs", flat=True)}
    return [key for key in keys if key not in served]
