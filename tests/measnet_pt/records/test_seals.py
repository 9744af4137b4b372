"""What a service has settled cannot be changed behind its back without the audit's noticing."""

import pytest
from django.db import transaction
from django.db.models import QuerySet

from measnet_pt.laboratory.services import certificates, control_runs, studies
from measnet_pt.records.files import Upload
from measnet_pt.records.inspection import inspect
from tests.workshop import run_csv

pytestmark = pytest.mark.tampers


def is_noticed(record, **values):
    with transaction.atomic():
        QuerySet(type(record)).filter(pk=record.pk).update(**values)
        damage = inspect().damage
        transaction.set_rollback(True)
    return bool(damage) and all("was altered" in each for each in damage)


def test_control_runs_studies_and_reports_are_sealed_and_so_is_a_reason_to_set_one_aside(shop):
    run, _ = control_runs.add_run(**shop.acting, file=Upload("run.csv", run_csv()))
    study = shop.study("blockage")
    assert is_noticed(run, slope=0.05)
    assert is_noticed(run.series.runs.exclude(pk=run.pk).first(), slope=0.05)  # It came from a table.
    assert is_noticed(study, note="Changed.")
    assert is_noticed(shop.report(), title="Changed")
    control_runs.set_run_aside(**shop.acting, run=run.pk, reason="Door open.")
    studies.set_study_aside(user=shop.head, pk=study.pk, reason="Wrong file.")
    assert is_noticed(run, set_aside="")
    assert is_noticed(study, set_aside="")


def test_an_issued_calibration_its_withdrawal_and_a_finished_calculation_are_sealed(shop):
    pk = shop.issue()
    assert is_noticed(shop.look(pk).calibration, slope=0.05)
    assert is_noticed(certificates.withdraw(user=shop.head, pk=pk, reason="Void."), state="issued")
    assert is_noticed(shop.campaign(), summary="Changed")


def test_the_codes_and_the_submissions_behind_an_evaluation_are_sealed(world):
    world.plan(anemometers=1).open().submit_all().judge().close()
    assert is_noticed(world.participations["lab"], code="P000")
    evaluation = world.round.evaluations.get()
    evaluation.submissions.through.objects.filter(submission=evaluation.submissions.first()).delete()
    assert "was altered" in inspect().damage[0]
