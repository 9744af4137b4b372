"""What a step for a selection records, and how its task keeps apart from other tasks."""

from functools import partial

import pytest
from django_tasks_db.models import DBTaskResult

from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Selection, SelectionEntry
from measnet_pt.laboratory.services import calibrations, certificates, selections
from measnet_pt.records.tasks import TaskName
from tests.measnet_pt.laboratory.test_guards import meanwhile
from tests.measnet_pt.laboratory.test_selections import Job, entries, states
from tests.measnet_pt.outcomes import CONFLICT, OK, leaves, outcome

pytestmark = pytest.mark.usefixtures("no_monte_carlo")
writes = partial(leaves, locks="Laboratory")


def act(job, action="check", **values):
    return selections.act(**{"user": job.shop.head, "pk": job.order.pk, "action": action} | values)


def stages():
    return [each.stage for each in Selection.objects.order_by("sequence")]


def take_tasks():
    queued = DBTaskResult.objects.filter(task_path=TaskName.SELECTION)
    found = [each.args_kwargs["args"][0] for each in queued]
    queued.delete()
    return found


def test_stopping_a_task_keeps_what_it_has_done_and_touches_no_other(shop, monkeypatch):
    job, other = Job(shop), Job(shop)
    other.count = 9
    first, second, _ = job.add(), job.add(), other.add()
    stop = partial(selections.stop, user=shop.head, pk=job.order.pk)
    act(job, "update")
    assert (outcome(stop), take_tasks()) == (CONFLICT, [])
    with writes("order.selected"):
        selection = act(job, background=True)
    waiting = act(other, background=True)
    assert (outcome(act, job, background=True), outcome(act, job, ids=[first])) == (CONFLICT, OK)
    take_tasks()
    meanwhile(monkeypatch, selections, "_take_step", stop)
    with writes("calibration.checked", "order.stopped"):
        selections.work_on(selection.pk)
    assert entries(selection) == [("done", ""), ("refused", "Lab stopped the task before its turn.")]
    assert (states(first, second), entries(waiting)) == (["checked", "performed"], [("waiting", "")])
    assert (stages(), take_tasks()) == (["done", "done", "waiting"], [])
    assert entries(act(job)) == [("skipped", "It is checked already."), ("done", "")]

    later = act(job, "update", background=True)
    monkeypatch.setattr(selections, "TURN_SECONDS", 0)
    selections.work_on(later.pk)
    with writes("order.stopped"):
        stop()
    assert ([each for each, _ in entries(later)], stages()[-1]) == (["done", "refused"], "done")


def test_one_worker_has_a_task_and_only_one_that_is_left_is_queued_again(shop, monkeypatch):
    job, other = Job(shop), Job(shop)
    other.count = 9
    pk, _ = job.add(), other.add()
    act(job, "update")
    left, running = act(job, background=True), act(other, background=True)
    Selection.objects.filter(stage="waiting").update(stage="running")
    DBTaskResult.objects.filter(args_kwargs__args__0=left.pk).delete()
    selections.work_on(left.pk)
    assert states(pk) == ["performed"]
    selections.requeue_stranded()
    assert (stages(), sorted(take_tasks())) == (["done", "waiting", "running"], sorted([left.pk, running.pk]))

    meanwhile(
        monkeypatch, selections, "_work_on_entry", partial(selections.stop, user=shop.head, pk=job.order.pk)
    )
    selections.work_on(left.pk)
    assert (states(pk), entries(left)[0][0]) == (["performed"], "refused")


def test_after_a_killed_worker_only_the_event_of_that_very_step_counts_as_done(shop):
    job = Job(shop)
    pk, other = job.add(), job.add()
    update = partial(calibrations.change, user=shop.head, pk=pk)
    update()  # Before the selection.
    selection = act(job, "update", ids=[pk], background=True)
    update(pk=other)
    update(user=shop.technician)
    certificates.check(user=shop.head, pk=pk)
    SelectionEntry.objects.update(attempts=1)
    selections.work_on(selection.pk)
    assert entries(selection) == [("refused", "The calibration has changed meanwhile. Look at it again.")]

    untried = act(job, "update", ids=[pk], background=True)
    update()
    selections.work_on(untried.pk)
    assert entries(untried)[0][0] == "refused"


@pytest.mark.parametrize("cause", ["no longer has access", "changed meanwhile"])
def test_a_deviation_is_not_recorded_for_one_who_has_moved_or_on_a_changed_calibration(shop, cause):
    job = Job(shop)
    pk = job.add(misalignment_deg=2)
    assert outcome(act, job, "deviation", check="alignment", reason=" ") == "reason"
    selection = act(job, "deviation", check="alignment", reason="Bent.", background=True)
    if cause == "changed meanwhile":
        calibrations.change(user=shop.technician, pk=pk, misalignment_deg=5)
    else:
        User.objects.filter(pk=shop.head.pk).update(institution=shop.world.people["rival"].institution)
    selections.work_on(selection.pk)
    assert (cause in entries(selection)[0][1], shop.look(pk).record.deviations) == (True, {})
