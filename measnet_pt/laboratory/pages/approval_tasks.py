"""What stands between a calibration and its approval, each with the pages that mend it."""

from collections.abc import Iterator
from dataclasses import dataclass

from django.urls import reverse

from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow
from measnet_pt.laboratory.pages.checklist import settings_to_correct


@dataclass(frozen=True)
class ApprovalTask:
    text: str
    links: list[tuple[str, str]]
    """Each a label and an address."""
    is_failure: bool = False


def tasks_before_approval(workflow: CalibrationWorkflow) -> Iterator[ApprovalTask]:
    """Yield the workflow's obstacles with their remedies. Checking is left out, for it has its own button."""
    calibration = workflow.calibration
    edit = reverse("lab-edit", args=[calibration.pk])
    remedies = {
        "customer": [("Name one", edit)],
        "signing_key": [("See the key", reverse("lab-signing-key"))],
        "tube_diameter": [("State it", edit)],
        "date": [("Correct the date", edit), ("Time zone", reverse("lab-details"))],
    }
    remedies_by_check = {
        "photo": [("Add the photo", reverse("lab-photo", args=[calibration.pk]))],
        "orientation": [("State it", edit)],
        "configuration": [("State it", edit)],
        "report": [("See the reports", reverse("lab-reports", args=[calibration.tunnel_id]))],
        "budget_review": [
            ("Review the budget", settings_to_correct(calibration.settings)),
            ("Choose the new version", edit),
        ],
        "traceability": [("See the instruments", reverse("lab-instruments"))],
        "control_run": [("See the chart", reverse("lab-control", args=[calibration.tunnel_id]))],
        "flow_tests": [("See the tests", reverse("lab-tests", args=[calibration.tunnel_id]))],
    }
    for obstacle in workflow.approval_obstacles:
        if check := obstacle.check:
            deviation = ("Record a deviation", reverse("lab-deviation", args=[calibration.pk, check.code]))
            yield ApprovalTask(
                str(check), [*remedies_by_check.get(check.code, []), deviation], is_failure=True
            )
        elif obstacle.code == "outdated":
            text = "The order, anemometer, instruments, facility report or method have changed."
            yield ApprovalTask(text, [("Update", reverse("lab-update", args=[calibration.pk]))])
        elif obstacle.code != "unchecked":
            yield ApprovalTask(obstacle.message, remedies.get(obstacle.code, []))
