"""What a calibration's page offers, and what its certificate takes into a round."""

import pytest

from calibration.tunnel.record import Amendment
from measnet_pt.laboratory import calibration_results
from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow
from measnet_pt.laboratory.models import Calibration
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS
from measnet_pt.laboratory.services import calibrations, certificates, details
from measnet_pt.records.files import Upload
from tests.measnet_pt.laboratory.test_guards import meanwhile
from tests.measnet_pt.outcomes import CONFLICT, outcome
from tests.workshop import Workshop, picture, run_csv

pytestmark = pytest.mark.usefixtures("no_typesetting", "no_monte_carlo")


def test_only_the_steps_that_would_go_through_are_offered(shop):
    def offered(pk, user=shop.head):
        workflow = CalibrationWorkflow(Workspace(user), pk)
        steps = ("change", "check", "approve", "revise", "withdraw")
        return " ".join(step for step in steps if getattr(workflow, f"may_{step}"))

    details.change_laboratory(user=shop.head, signatories=[shop.head])
    pk = shop.perform()
    assert offered(pk) == "change check"
    assert (offered(shop.check(pk)), offered(pk, shop.technician)) == ("change approve", "change")
    certificates.approve(user=shop.head, pk=pk, accept_findings=True)
    assert (offered(pk), offered(pk, shop.technician)) == ("revise withdraw", "revise")
    revision = certificates.revise(user=shop.head, pk=pk, reason="Wrong photo.").pk
    assert (offered(pk), shop.look(revision).signed_so_far().amendments) == ("", ())
    calibrations.change(user=shop.technician, pk=revision, photo=Upload("p.png", picture(size=(9, 9))))
    assert shop.look(revision).signed_so_far().amendments == (Amendment("Photo"),)


def test_a_calibration_without_a_customer_is_not_approved(shop):
    nobodys = shop.add(ANEMOMETERS, serial_number="N-1", manufacturer="Synthetic", model="Cup 46")
    pk = shop.check(shop.perform(anemometer=nobodys))
    assert [each.code for each in shop.look(pk).approval_obstacles] == ["customer"]
    assert outcome(certificates.approve, user=shop.head, pk=pk, accept_findings=True) == CONFLICT


def test_a_file_that_arrives_twice_at_once_makes_one_calibration(shop, monkeypatch):
    content = run_csv()
    meanwhile(monkeypatch, calibration_results, "evaluate", lambda: shop.perform(content))
    assert shop.perform(content) == Calibration.objects.get().pk


def test_a_revision_replaces_its_certificate_in_a_round_with_its_own_reason(running):
    def place(pk):
        (found,) = shop.look(pk).round_slots
        return found.submitted, found.holds_another_result, found.names_its_stage

    shop = Workshop(running)
    pk = shop.issue()
    assert place(pk) == (False, False, False)
    certificates.submit_to_round(user=shop.head, pk=pk, accept_findings=True)
    assert place(pk) == (True, False, False)
    revision = shop.issue(certificates.revise(user=shop.head, pk=pk, reason="A slip.").pk)
    assert (shop.look(pk).round_slots, place(revision)) == ([], (False, True, False))
    submission, _ = certificates.submit_to_round(user=shop.head, pk=revision, accept_findings=True)
    assert submission.reason == "A slip."
    other = shop.issue(shop.perform(run_csv(slope=0.0461)))
    submission, _ = certificates.submit_to_round(
        user=shop.head, pk=other, accept_findings=True, reason="Repeated."
    )
    assert submission.reason == "Repeated."
