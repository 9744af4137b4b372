"""Field calibrations: their logger files, their options, and their calculation."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration import units
from calibration.errors import InputError
from calibration.field.campaign import Campaign, Standard
from calibration.field.comparison import compare_campaigns
from calibration.field.result import FieldCalibration
from calibration.formats import read_certificate
from calibration.formats.field_campaigns import run_campaign
from calibration.formats.files.source import check_size
from calibration.formats.loggers.layout import LoggerColumn, open_logger_file
from calibration.formats.loggers.tables import read_periods
from calibration.formats.stored.documents import Document, from_document, to_document
from calibration.formats.stored.settings_files import settings_from
from calibration.input_findings import Finding
from calibration.reports.field.tables import VERDICTS
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.models import Analysis, Calibration, State
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import analyses
from measnet_pt.laboratory.services.base import faults_of_field, lock, record_event, require_own
from measnet_pt.records import files
from measnet_pt.records.files import Upload

KIND = Analysis.Kind.FIELD
CERTIFICATE_ROLE = "certificate"
"""Marks the input file that is the reference's certificate."""


def add_files(*, user: User, title: str, logs: Sequence[Upload], periods: Upload | None = None) -> Analysis:
    """Store a campaign's files as a draft, which lists the columns that all of them have."""
    institution = Workspace(user).institution
    columns: dict[str, dict[str, Any]] | None = None
    with faults_of_field("logs"):
        for upload in logs:
            try:
                check_size(upload.content)
                own = {
                    each.heading: _described(each)
                    for each in open_logger_file(upload.content, upload.name).columns
                }
                columns = own if columns is None else {name: columns[name] for name in columns if name in own}
                if len(columns) < 3:
                    raise InputError("The files need three columns in common: two anemometers and a vane.")
            except InputError as error:
                raise error.in_file(upload.name) from None
    if columns is None:
        raise ValidationError({"logs": "Choose the logger's files."})
    if periods:
        with faults_of_field("periods"):
            read_periods(periods.content, periods.name)
    with transaction.atomic():
        workspace = lock(user)
        draft = Analysis.objects.create(
            institution=institution,
            kind=KIND,
            title=title[:200],
            columns=list(columns.values()),
            made_by=user,
        )
        analyses.store_inputs(draft, "data", logs)
        analyses.store_inputs(draft, "periods", filter(None, [periods]))
        record_event(workspace, "analysis.added", f"Added the files of the field calibration “{draft}”.")
    return draft


def _described(column: LoggerColumn) -> dict[str, Any]:
    kinds = {
        "direction": units.angle,
        "temperature": units.temperature,
        "speed": units.speed,
        "other": units.as_written,
    }
    kind = next((name for name, quantity in kinds.items() if column.unit_as(quantity)), "")
    raw = (unit := column.unit_as(units.signal)) is not None and unit.symbol in ("Hz", "pulses")
    latest = column.history[-1] if column.history else None
    return {
        "heading": column.heading,
        "is_mean": column.is_mean,
        "kind": "speed" if raw else kind,
        "serial_number": latest.serial_number if latest else "",
    }


def start(
    *,
    user: User,
    pk: int,
    campaign: Campaign,
    certificate: Calibration | None = None,
    certificate_file: Upload | None = None,
    before: Analysis | None = None,
) -> Analysis:
    """Queue the calculation of a campaign. If it was started before, make a new one from the same logger files.

    The reference's calibration comes from one of three: the laboratory's own `certificate`, a `certificate_file`
    (PDF, table or JSON), or the line in `campaign.standard`.
    """
    Workspace(user).analysis(KIND, pk)
    if certificate_file:  # A PDF takes time, so it is read before the lock.
        if certificate or campaign.standard.slope is not None:
            message = "Give only one of these: a certificate of yours, a certificate's file, or the reference's line."
            raise ValidationError({"certificate_file": message})
        campaign = replace(campaign, standard=_standard_in_file(certificate_file, campaign.standard))
    with transaction.atomic():
        workspace = lock(user)
        analysis = workspace.analysis(KIND, pk)
        require_own(workspace, {"certificate": certificate, "before": before})
        if before and (before.kind, before.stage) != (KIND, Analysis.Stage.DONE):
            raise ValidationError({"before": "Choose a field calibration that is done."})
        if certificate:
            campaign = replace(campaign, standard=_standard(certificate, campaign.standard))
        if analysis.stage != Analysis.Stage.DRAFT:
            analysis = analyses.copy_of(analysis, user, without_role=CERTIFICATE_ROLE)
        if certificate_file:
            analyses.store_inputs(analysis, CERTIFICATE_ROLE, [certificate_file])
        analysis.options, analysis.before = to_document(campaign), before
        return analyses.enqueue(workspace, analysis)


def _standard_in_file(file: Upload, stated: Standard) -> Standard:
    with faults_of_field("certificate_file"):
        return Standard.from_certificate(
            read_certificate(file.content, file.name).certificate, stated.U_percent
        )


def certificate_file_of(analysis: Analysis) -> Upload | None:
    """Return the file of the reference's certificate, if the analysis was started with one."""
    stored = analysis.inputs.filter(role=CERTIFICATE_ROLE).first()
    return Upload(stored.name, files.read(stored.file_id)) if stored else None


def _findings_on_certificate(analysis: Analysis) -> list[Finding]:
    """Return what the reader says of the certificate's file, each finding with the name of that file."""
    if (file := certificate_file_of(analysis)) is None:
        return []
    findings = read_certificate(file.content, file.name).findings
    return [replace(each, message=f"{file.name}: {each.message}") for each in findings]


def _standard(calibration: Calibration, stated: Standard) -> Standard:
    if calibration.state != State.ISSUED or calibration.issued is None:
        raise ValidationError({"certificate": "Choose a certificate that is valid."})
    if stated.slope is not None:
        raise ValidationError({"certificate": "Give either a certificate or the reference's line."})
    standard = Standard.from_certificate(
        read_certificate(files.read(calibration.issued.json_id)).certificate, stated.U_percent
    )
    return replace(standard, certificate=str(calibration.issued))


def result_of(analysis: Analysis) -> FieldCalibration:
    """Return the stored result of a field calibration that is done."""
    return from_document(FieldCalibration, analysis.document or {})


def compute(analysis: Analysis, progress: analyses.Progress) -> tuple[Document, str]:
    """Calculate a field calibration. Return its result as a document, and a summary."""
    data, periods = (list(analysis.inputs.filter(role=role)) for role in ("data", "periods"))
    result = run_campaign(
        ((each.name, files.read(each.file_id)) for each in data),
        settings_from(Campaign, analysis.options),
        next(((each.name, files.read(each.file_id)) for each in periods), None),
        lambda done: progress(0.9 * done / len(data)),
    )
    if analysis.before:
        result = compare_campaigns(result_of(analysis.before), result)
    result = replace(result, findings=(*_findings_on_certificate(analysis), *result.findings))
    counts = Counter(each.verdict for each in result.results)
    return to_document(result), "; ".join(f"{VERDICTS[v]}: {counts[v]}" for v in VERDICTS if v in counts)  # type: ignore[index]
