"""A workspace's files and plots. The modules that draw are slow to import, so they load when first needed."""

import datetime
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

from django.db import transaction
from django.db.models import QuerySet
from django.http import Http404
from django.utils.text import slugify

from calibration.formats.stored.documents import from_document
from calibration.proficiency.drift import DEFAULT_DRIFT_LIMIT
from calibration.proficiency.inputs import NOMINAL_SPEEDS
from calibration.reports.kit.wording import day_in_words
from calibration.studies.facility_facts import FacilityFacts
from calibration.tunnel.measurement import measure
from measnet_pt.laboratory import assembly
from measnet_pt.laboratory.dossier import Dossier
from measnet_pt.laboratory.models import Calibration, FacilityReport, StudyRecord
from measnet_pt.laboratory.qualification import Chart
from measnet_pt.laboratory.queries import DATE_OF_ISSUE, PastCalibration, Workspace
from measnet_pt.laboratory.registers import Register
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.records import chain, files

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


def pictures_of(dossier: Dossier) -> "Pictures":
    from calibration.reports.tunnel.certificate import Pictures

    checksums = dossier.workspace.laboratory.logo_id, dossier.calibration.photo_id
    return Pictures(*(files.read(each) if each else None for each in checksums))


def draft_pdf(dossier: Dossier) -> bytes:
    from calibration.reports.tunnel.certificate import certificate_pdf

    dossier.require_in_progress()
    return certificate_pdf(dossier.signed_so_far(), pictures_of(dossier), dossier.workspace.today)


def extended_pdf(dossier: Dossier) -> bytes:
    from calibration.reports.tunnel.certificate import extended_range_pdf

    if dossier.record.result.extended_fit is None:
        raise Http404("No step lies outside 4 to 16 m/s.")
    if (issued := dossier.calibration.issued) and issued.extended_pdf_id:
        return files.read(issued.extended_pdf_id)
    return extended_range_pdf(dossier.signed_so_far(), pictures_of(dossier), dossier.workspace.today)


def photo(dossier: Dossier) -> bytes:
    if dossier.calibration.photo_id is None:
        raise Http404("There is no photo.")
    return files.read(dossier.calibration.photo_id)


def workbook(dossier: Dossier) -> bytes:
    from calibration.reports.tunnel.workbook import calibration_workbook

    return calibration_workbook(dossier.record)


def calibration_plot(dossier: Dossier) -> bytes:
    from calibration.reports.tunnel import plots

    return plots.calibration_plot(dossier.record.result, numbered=True)


def samples_plot(dossier: Dossier) -> bytes:
    from calibration.reports.tunnel import plots

    calibration, record = dossier.calibration, dossier.record
    run = assembly.read(calibration, files.read(calibration.original_id)).run
    return plots.samples_plot(
        measure(run, record.facility, record.setup, record.result.excluded), record.result.fit
    )


def drift_plot(history: list[PastCalibration]) -> bytes:
    from calibration.reports.tunnel import plots

    if not history:
        raise Http404("It has no valid certificate yet.")
    changes = [dict(zip(NOMINAL_SPEEDS, each.since_first.percent, strict=True)) for each in history]
    return plots.drift_plot([each.calibration.date for each in history], changes, DEFAULT_DRIFT_LIMIT)


def calibrations_workbook(workspace: Workspace, calibrations: QuerySet[Calibration]) -> bytes:
    dated = calibrations.annotate(printed_date=DATE_OF_ISSUE)
    return _list("Calibrations", _exported_columns(workspace), dated)


def register_workbook(register: Register, entries: Iterable[Any], today: datetime.date) -> bytes:
    return _list(register.plural.capitalize(), register.columns_on(today), entries)


def control_runs_workbook(chart: Chart, since: datetime.date | None = None) -> bytes:
    """The runs that count, so that it can be read back. Those `since` a day come bare, as a study takes them."""
    columns = {
        name: lambda row, name=name: getattr(row[0], name.split()[0])
        for name in ("date", "slope", "offset [m/s]", "operator")
    }
    outcomes = {
        "deviation [%]": lambda row: row[1].deviation_percent,
        "outcome": lambda row: row[1].status,
        "deviation at 4 m/s [%]": lambda row: row[1].deviation_at_4_percent,
        "deviation at 16 m/s [%]": lambda row: row[1].deviation_at_16_percent,
    }
    rows = (row for row in reversed(chart.rows) if row[1] and (since is None or row[0].date > since))
    return _list("Control runs", columns if since else columns | outcomes, rows)


def result_plot(result: Any) -> bytes:
    from calibration.studies.plotting import plot

    return plot(result)


def study_pdf(record: StudyRecord) -> bytes:
    from calibration.studies import documents

    about = {
        "Laboratory": record.institution,
        "Wind tunnel": record.tunnel and record.tunnel.name,
        "Instrument": record.instrument,
        "Date of the measurement": day_in_words(record.date),
        "Recorded by": record.made_by,
        "Note": record.note,
        "Data": record.original_name,
        "Set aside": record.set_aside,
    }
    return documents.study_pdf(
        record.study, [(label, str(value or "")) for label, value in about.items()], record.date
    )


def study_workbook(record: StudyRecord) -> bytes:
    from calibration.studies import documents

    return documents.study_workbook(record.study)


def facility_report_pdf(report: FacilityReport) -> bytes:
    if report.pdf_id is None:
        from calibration.studies import facility_report

        logo = files.read(report.logo_id) if report.logo_id else None
        facts = from_document(FacilityFacts, report.document)
        content = facility_report.facility_report_pdf(facts, logo, files.read(report.sketch_id))
        with transaction.atomic():  # Of two first downloads, both get the file of the one that is stored.
            FacilityReport.objects.filter(pk=report.pk, pdf=None).update(
                pdf=files.store(files.Upload("report.pdf", content))
            )
            chain.seal([report], ["pdf"])
        report.refresh_from_db(fields=["pdf"])
    return files.read(str(report.pdf_id))


def _list(title: str, columns: dict[str, Any], entries: Iterable[Any]) -> bytes:
    from calibration.reports.kit import sheets

    book = sheets.new_workbook()
    sheets.add_list(
        book, title, list(columns), ([value(each) for value in columns.values()] for each in entries)
    )
    return sheets.to_bytes(book)
