"""Studies of a tunnel or a channel, and their adoption into the settings."""

import datetime
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration import __version__
from calibration.formats.tables.picking import Picked
from calibration.studies.adoption import adopt
from calibration.studies.definition import Kind
from calibration.studies.study import run_study
from measnet_pt.accounts.models import User, WindTunnel
from measnet_pt.laboratory.documents.control_runs import control_runs_workbook
from measnet_pt.laboratory.models import StudyRecord, TunnelSettings
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import failures, tunnels
from measnet_pt.laboratory.services.base import faults_of_field, lock, record_event, require_own, require_past
from measnet_pt.laboratory.settings_changes import SettingsChange
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.records import chain, files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require_reason, set_checked

FIELDS = ("tunnel", "instrument", "before", "date", "note")
FROM_CONTROL_RUNS = ("reproducibility", "operators")
OWN_LIMITS = {"stability": "stability_limit_percent", "influence": "influence_limit_percent"}
"""The kinds whose limit the laboratory sets, each with its key in the tunnel's settings."""


def add_study(
    *,
    user: User,
    kind: Kind[Any],
    file: Upload | None = None,
    options: Mapping[str, Any] | None = None,
    columns: Picked | None = None,
    **values: Any,
) -> StudyRecord:
    """Calculate a study from its file, and record it.

    Without a file, the kinds in `FROM_CONTROL_RUNS` take the tunnel's present series of control runs.
    """
    workspace = Workspace(user)
    study = StudyRecord(
        institution=workspace.institution, kind=kind.name, made_by=user, software_version=__version__
    )
    require_own(workspace, values)
    set_checked(study, values | {"date": values.get("date") or workspace.today}, FIELDS)
    require_past(study.date, workspace=workspace)
    if kind.tunnel_test and study.tunnel is None:
        raise ValidationError({"tunnel": "Say which wind tunnel was tested."})
    if study.before and not (kind.compares_with_earlier and study.before.kind == kind.name):
        raise ValidationError({"before": "Choose an earlier calibration of a channel."})
    with faults_of_field():
        options = kind.checked_options(_with_own_limit(workspace, study, options or {}))
    qualification = (
        TunnelQualification(workspace, study.tunnel)
        if study.tunnel and kind.name in FROM_CONTROL_RUNS
        else None
    )
    since = qualification.modified_on(kind.name, study.date) if qualification else datetime.date.min
    file = file or _control_runs(qualification, since)
    found = run_study(
        kind, file.content, options, file.name, study.before.study if study.before else None, columns
    )
    if kind.name == "reproducibility" and found.result.dates[0] <= since:
        raise ValidationError({"file": f"Only runs after the modification of {since} count."})
    study.document, study.verdict, study.original_name = found.stored(), found.verdict, file.name
    with transaction.atomic():
        workspace = lock(user)
        study.original = files.store(file)
        study.save()
        chain.seal([study], but=["set_aside"])
        record_event(workspace, "study.added", f"Study {study.pk}: added {study}, from {file.name}.")
        failures.take_up_study(workspace, study)
    return study


def _with_own_limit(
    workspace: Workspace, study: StudyRecord, options: Mapping[str, Any]
) -> Mapping[str, Any]:
    """Where the user gives no limit, take that of the tunnel's settings on the day of the test."""
    if study.kind not in OWN_LIMITS or study.tunnel is None or options.get("limit") not in (None, ""):
        return options
    settings = workspace.settings_for(study.tunnel, study.date)
    return {
        **options,
        "limit": getattr(settings.facility.tunnel, OWN_LIMITS[study.kind]) if settings else None,
    }


def _control_runs(qualification: TunnelQualification | None, since: datetime.date) -> Upload:
    if (
        qualification is None
        or qualification.chart is None
        or not any(run.date > since for run in qualification.chart.runs)
    ):
        later = f" from after the modification of {since}" if since > datetime.date.min else ""
        raise ValidationError(
            {"file": f"Choose a file{f', or add control runs{later} first' if qualification else ''}."}
        )
    return Upload("control-runs.xlsx", b"".join(control_runs_workbook(qualification.chart, since)))


@transaction.atomic
def set_study_aside(*, user: User, pk: int, reason: str) -> StudyRecord:
    """Mark a study as no longer counting, for a reason. It stays on record."""
    workspace = lock(user)
    study = workspace.study(pk)
    if study.set_aside:
        raise Conflict("This study is set aside already.")
    study.set_aside = require_reason(reason, "Say why.")
    study.save(update_fields=["set_aside"])
    chain.seal([study], ["set_aside"])
    record_event(workspace, "study.set_aside", f"Study {pk}: set aside {study}: {reason}")
    return study


def propose_adoption(
    workspace: Workspace,
    study: StudyRecord,
    tunnel: WindTunnel | None = None,
    column: str = "",
    valid_from: datetime.date | None = None,
) -> SettingsChange:
    """Return what adopting the study would make of the settings that hold on that day, by default today."""
    if study.set_aside:
        raise Conflict("This study is set aside.")
    tunnel = study.tunnel if study.described.tunnel_test else tunnel or study.tunnel
    require_own(workspace, {"tunnel": tunnel})
    valid_from = valid_from or workspace.today
    if tunnel is None or (base := workspace.settings_for(tunnel, valid_from)) is None:
        raise ValidationError({"tunnel": "Choose a wind tunnel that has settings."})
    return SettingsChange.proposed(workspace, tunnel, adopt(study.study, base.facility, column), valid_from)


def adoption_warnings(workspace: Workspace, study: StudyRecord, change: SettingsChange) -> list[str]:
    """Return what speaks against adopting this study, beside the warnings on any new version."""
    warnings = []
    if study.verdict == "fail":
        warnings.append("This study has failed. Adopting it does not make it pass.")
    for test in TunnelQualification(workspace, change.tunnel).tests(max(workspace.today, study.date)):
        if test.name == study.described.tunnel_test and (test.modification or test.latest != study):
            warnings.append("There is a later result of this test, or the tunnel was modified since.")
    before, after = change.base.facility.uncertainty if change.base else (), change.facility.uncertainty
    quantities = {term.applies_to for term in after if term not in before}
    if beside := "; ".join(term.name for term in after if term in before and term.applies_to in quantities):
        warnings.append(
            f"These terms on the same quantity stay: {beside}. Remove afterwards any that the new one covers."
        )
    return warnings


@transaction.atomic
def adopt_study(
    *,
    user: User,
    pk: int,
    tunnel: WindTunnel | None = None,
    column: str = "",
    reason: str = "",
    valid_from: datetime.date | None = None,
    based_on: int | None = None,
) -> TunnelSettings:
    """Take a study's result into a new version of a tunnel's settings."""
    workspace = lock(user)
    study = workspace.study(pk)
    change = propose_adoption(workspace, study, tunnel, column, valid_from)
    if change.base and change.base.facility == change.facility:
        raise Conflict(f"Version {change.base.version} of the settings holds this result already.")
    return tunnels.add_settings(
        user=user,
        pk=change.tunnel.pk,
        facility=change.facility,
        valid_from=change.valid_from,
        reason=f"Adopted from study {pk}: {study}. {reason}".strip(),
        based_on=based_on,
    )
