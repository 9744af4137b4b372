"""Tasks that the first release queued still run. The rows below are as it stored them."""

import datetime

import pytest
from django_tasks_db.models import DBTaskResult

from measnet_pt import worker
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.services import analysis_task, field
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Mail
from measnet_pt.records.tasks import TaskName
from tests import boom

pytestmark = pytest.mark.django_db(transaction=True)


def queue_as_released(path, pk, priority=0):
    return DBTaskResult.objects.create(
        task_path=path,
        args_kwargs={"args": [pk], "kwargs": {}},
        priority=priority,
        queue_name="default",
        backend_name="default",
        run_after=datetime.datetime(9999, 1, 1, tzinfo=datetime.UTC),
    )


def statuses():
    return dict(DBTaskResult.objects.values_list("pk", "status"))


def test_a_mail_that_the_release_queued_is_sent_once(mailoutbox):
    mail = Mail.objects.create(to="lab@example.org", subject="Waiting", body="Text")
    row = queue_as_released("measnet_pt.records.mail.deliver", mail.pk)
    worker.recover()
    worker.run_tasks()
    assert statuses() == {row.pk: "SUCCESSFUL"}
    assert [each.subject for each in mailoutbox] == ["Waiting"]


def test_an_analysis_that_the_release_queued_is_calculated_and_not_queued_again(shop):
    logs = [Upload("boom.csv", boom.as_csv(boom.records(days=3)).encode())]
    draft = field.add_files(user=shop.head, title="Boom", logs=logs)
    started = field.start(user=shop.head, pk=draft.pk, campaign=boom.campaign())
    Mail.objects.all().delete()
    DBTaskResult.objects.all().delete()
    row = queue_as_released("measnet_pt.laboratory.services.analysing.work_on", started.pk, -10)
    worker.recover()
    worker.run_tasks()
    assert statuses() == {row.pk: "SUCCESSFUL"}
    assert Analysis.objects.values_list("stage", "attempts").get() == ("done", 1)


def test_a_task_of_an_unknown_name_fails_and_holds_up_no_other(mailoutbox):
    mail = Mail.objects.create(to="lab@example.org", subject="Waiting", body="Text")
    unknown = queue_as_released("no.such.task", mail.pk, priority=5)
    known = queue_as_released("measnet_pt.records.mail.deliver", mail.pk)
    worker.run_tasks()
    assert statuses() == {unknown.pk: "FAILED", known.pk: "SUCCESSFUL"}


def test_every_stored_name_has_its_function():
    assert set(worker.TASKS) == set(TaskName)
    assert set(analysis_task.CALCULATIONS) == set(Analysis.Kind)
