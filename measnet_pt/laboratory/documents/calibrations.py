"""A calibration's PDFs, workbook, photo and plots, and the workbook that lists calibrations."""

import datetime
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Any

from django.db.models import QuerySet
from django.http import Http404
from django.utils.text import slugify

from calibration.errors import InputError
from calibration.tunnel.measurement import measure
from measnet_pt.laboratory import calibration_results
from measnet_pt.laboratory.calibration_workflow import CalibrationWorkflow
from measnet_pt.laboratory.documents.lists import list_workbook
from measnet_pt.laboratory.models import Calibration
from measnet_pt.laboratory.queries import DATE_OF_ISSUE, Workspace
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.laboratory.unprintable_texts import unprintable_texts
from measnet_pt.records import files

if TYPE_CHECKING:
    from calibration.reports.tunnel.certificate import Pictures


def _exported_columns(workspace: Workspace) -> dict[str, Callable[[Any], Any]]:
    return {
        "Calibration": lambda each: each.pk,
        "Certificate": lambda each: each.issued and each.issued.number,
        "Revision": lambda each: each.issued and each.issued.revision,
        "State": lambda each: each.state,
        "Date": lambda each: each.date,
        "Wind tunnel": lambda each: each.tunnel.name,
        "Manufacturer": lambda each: each.anemometer.manufacturer,
        "Type": lambda each: each.anemometer.model,
        "Serial number": lambda each: each.anemometer.serial_number,
        "Customer": lambda each: each.customer and each.customer.name,
        "Order": lambda each: each.order,
        "Slope": lambda each: each.slope,
        "Offset [m/s]": lambda each: each.offset,
        "Unit of output": lambda each: each.output_unit,
        "Failed checks": FailureCounts(workspace).of,
        "Performed by": lambda each: str(each.performed_by),
        "Checked by": lambda each: each.checked_by and str(each.checked_by),
        "Approved by": lambda each: each.issued and str(each.issued.approved_by),
        "Issued": lambda each: each.issued and datetime.date.fromisoformat(each.printed_date),
    }


def file_name(calibration: Calibration, ending: str) -> str:
    return f"{slugify(str(calibration.issued or calibration).replace('/', '-'))}{ending}"


def pictures_of(workflow: CalibrationWorkflow) -> "Pictures":
    from calibration.reports.tunnel.certificate import Pictures

    checksums = workflow.workspace.laboratory.logo_id, workflow.calibration.photo_id
    logo, photo = (files.read(each) if each else None for each in checksums)
    return Pictures(
        logo, photo, tuple((mark.name, files.read(mark.picture_id)) for mark in workflow.workspace.marks)
    )


def _require_printable(workflow: CalibrationWorkflow) -> None:
    """Name the fields at fault, which the typesetter cannot."""
    if messages := unprintable_texts(workflow.signed_so_far(), {}):
        raise InputError(" ".join(messages))


def draft_pdf(workflow: CalibrationWorkflow) -> bytes:
    from calibration.reports.tunnel.certificate import certificate_pdf

    workflow.require_in_progress()
    _require_printable(workflow)
    return certificate_pdf(
        workflow.signed_so_far(), pictures_of(workflow), workflow.workspace.today, workflow.language
    )


def extended_pdf(workflow: CalibrationWorkflow) -> bytes:
    from calibration.reports.tunnel.certificate import extended_range_pdf

    if workflow.record.result.extended_fit is None:
        raise Http404("No step lies outside 4 to 16 m/s.")
    if (issued := workflow.calibration.issued) and issued.extended_pdf_id:
        return files.read(issued.extended_pdf_id)
    _require_printable(workflow)
    return extended_range_pdf(
        workflow.signed_so_far(), pictures_of(workflow), workflow.workspace.today, workflow.language
    )


def photo_jpeg(workflow: CalibrationWorkflow) -> bytes:
    if workflow.calibration.photo_id is None:
        raise Http404("There is no photo.")
    return files.read(workflow.calibration.photo_id)


def result_workbook(workflow: CalibrationWorkflow) -> bytes:
    from calibration.reports.tunnel.workbook import calibration_workbook

    return calibration_workbook(workflow.record)


def calibration_plot(workflow: CalibrationWorkflow) -> bytes:
    from calibration.reports.tunnel import plots

    return plots.calibration_plot(workflow.record.result, numbered=True)


def samples_plot(workflow: CalibrationWorkflow) -> bytes:
    from calibration.reports.tunnel import plots

    calibration, record = workflow.calibration, workflow.record
    run = calibration_results.read_original(calibration, files.read(calibration.original_id)).run
    return plots.samples_plot(
        measure(run, record.facility, record.setup, record.result.excluded), record.result.fit
    )


def calibrations_workbook(workspace: Workspace, calibrations: QuerySet[Calibration]) -> Iterator[bytes]:
    dated = calibrations.annotate(printed_date=DATE_OF_ISSUE)
    return list_workbook("Calibrations", _exported_columns(workspace), dated)
