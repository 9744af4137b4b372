"""What stands between a calibration and its approval, each with the pages that mend it."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse

from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow


@dataclass(frozen=True)
class ApprovalTask:
    text: str
    links: list[tuple[str, str]]
    """Each a label and an address."""
    is_failure: bool = False


def tasks_before_approval(workflow: CalibrationWorkflow) -> Iterator[ApprovalTask]:
    calibration = workflow.calibration
    if not calibration.in_progress:
        return
    edit = reverse("lab-edit", args=[calibration.pk])
    if workflow.outdated:
        text = "The customer, anemometer, instruments, letterhead or method have changed since it was calculated."
        yield ApprovalTask(text, [("Update", reverse("lab-update", args=[calibration.pk]))])
    if calibration.customer is None:
        yield ApprovalTask("It names no customer.", [("Name one", edit)])
    if calibration.tube_diameter_mm is None:
        yield ApprovalTask("It does not state the mounting tube's diameter.", [("State it", edit)])
    if workflow.why_misdated:
        yield ApprovalTask(
            workflow.why_misdated, [("Correct the date", edit), ("Time zone", reverse("lab-details"))]
        )
    remedies = {
        "photo": [("Add the photo", reverse("lab-photo", args=[calibration.pk]))],
        "orientation": [("State it", edit)],
        "configuration": [("State it", edit)],
        "traceability": [("See the instruments", reverse("lab-instruments"))],
        "control_run": [("See the chart", reverse("lab-control", args=[calibration.tunnel_id]))],
        "flow_tests": [("See the tests", reverse("lab-tests", args=[calibration.tunnel_id]))],
    }
    for check in workflow.unanswered:
        deviation = ("Record a deviation", reverse("lab-deviation", args=[calibration.pk, check.code]))
        yield ApprovalTask(str(check), [*remedies.get(check.code, []), deviation], is_failure=True)
