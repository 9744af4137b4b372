"""The quality control anemometer and its runs."""

import datetime
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction

from calibration.errors import InputError
from calibration.formats.tables.picking import Picked
from calibration.studies.catalogue import KINDS
from calibration.studies.control_runs import read_control_runs
from calibration.tunnel import Setup, calibrate
from measnet_pt.accounts.models import User
from measnet_pt.laboratory import calibration_results
from measnet_pt.laboratory.models import ControlRecord, ControlSeries
from measnet_pt.laboratory.models.control_runs import FAILS_ITS_CHECKS
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import lock, record_event, require_own, require_past
from measnet_pt.laboratory.services.failures import watching_control_runs
from measnet_pt.laboratory.services.run_files import read_with_settings_of_its_day
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.records import chain, files
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict, require_reason, set_checked

SERIES_FIELDS = ("anemometer", "sd_limit", "deviation_limit", "reason")
MAX_RUNS = 20_000
_PROCEDURE = (
    "run_in",
    "range",
    "interval",
    "directions",
    "sampling_rate",
    "duration",
    "stability",
    "signal",
    "correlation",
)


@transaction.atomic
def start_series(*, user: User, pk: int, **values: Any) -> ControlSeries:
    """Name the tunnel's quality control anemometer, which begins a new baseline."""
    workspace = lock(user)
    tunnel = workspace.tunnel(pk)
    series = ControlSeries(tunnel=tunnel, made_by=user)
    require_own(workspace, values)
    set_checked(series, values, SERIES_FIELDS)
    calibration_results.require_anemometer(series.anemometer)
    if TunnelQualification(workspace, tunnel).series.exists():
        require_reason(series.reason, "Say why a new baseline is needed.")
    series.save()
    record_event(
        workspace,
        "control.started",
        f"Began a control series in {tunnel.name} with {series}. {series.reason}".strip(),
    )
    return series


def _present_series(workspace: Workspace, pk: int) -> ControlSeries:
    series = TunnelQualification(workspace, workspace.tunnel(pk)).series.first()
    if series is None:
        raise Conflict("Name this tunnel's quality control anemometer first.")
    return series


def add_run(
    *, user: User, pk: int, file: Upload, date: datetime.date | None = None
) -> tuple[ControlRecord, bool]:
    """Add a control run from its samples, evaluated as a calibration is. Return it, and whether it is new.

    A file counts once. A run that fails the checks of the procedure is set aside at once.
    """
    workspace = Workspace(user)
    series = _present_series(workspace, pk)
    reading, settings, date = read_with_settings_of_its_day(workspace, series.tunnel, file, date)
    try:
        if mistaken := next(reading.against(series.anemometer.serial_number, None), None):
            raise InputError(mistaken.message)
        setup = Setup(**calibration_results.setup_of(series.anemometer))
        result = calibrate(reading.run, workspace.facility(settings), setup, trials=0)
    except InputError as error:
        raise error.in_file(file.name) from None
    unsound = ", ".join(check.title.lower() for check in result.failed if check.code in _PROCEDURE)
    set_aside = unsound and f"{FAILS_ITS_CHECKS}: {unsound}."
    with transaction.atomic():
        workspace = lock(user)
        if known := ControlRecord.objects.filter(
            series__tunnel=pk, original=file.sha256, set_aside=set_aside
        ).first():
            return known, False
        with watching_control_runs(workspace, series.tunnel):
            run = series.runs.create(
                date=date,
                slope=result.fit.slope,
                offset=result.fit.offset,
                operator=str(user)[:150],
                original=files.store(file),
                original_name=file.name,
                settings=settings,
                set_aside=set_aside,
                remarks=" ".join(map(str, result.failed)),
                made_by=user,
            )
            chain.seal([run], but=[] if set_aside else ["set_aside"])
            record_event(
                workspace, "control.added", f"Added {run} in {series.tunnel.name}, from {file.name}."
            )
        return run, True


def import_runs(*, user: User, pk: int, file: Upload | None, columns: Picked | None = None) -> int:
    """Add control runs from a table of dates, slopes and offsets, and return how many were new."""
    workspace = Workspace(user)
    _present_series(workspace, pk)
    if file is None:
        raise ValidationError({"file": "Choose the table."})
    try:
        runs = read_control_runs(KINDS["control-chart"].read_table(file.content, columns))
    except InputError as error:
        raise error.in_file(file.name) from None
    require_past(runs[-1].date, "file", workspace=workspace)
    with transaction.atomic():
        workspace = lock(user)
        series = _present_series(workspace, pk)
        known = set(series.runs.values_list("date", "slope", "offset"))
        new = [run for run in dict.fromkeys(runs) if (run.date, run.slope, run.offset) not in known]
        if len(known) + len(new) > MAX_RUNS:
            raise Conflict(f"A series holds up to {MAX_RUNS} runs. Begin a new one.")
        source = {"original": files.store(file), "original_name": file.name, "made_by": user}
        with watching_control_runs(workspace, series.tunnel):
            made = ControlRecord.objects.bulk_create(
                ControlRecord(
                    series=series,
                    date=run.date,
                    slope=run.slope,
                    offset=run.offset,
                    operator=run.operator,
                    **source,
                )
                for run in new
            )
            chain.seal(made, but=["set_aside"])
            record_event(
                workspace,
                "control.imported",
                f"Imported {len(new)} control runs of {series.tunnel.name} from {file.name}.",
            )
    return len(new)


@transaction.atomic
def set_run_aside(*, user: User, pk: int, run: int, reason: str) -> ControlRecord:
    """Leave a control run out of the chart and the baseline, for a reason. It stays on record."""
    workspace = lock(user)
    found = TunnelQualification(workspace, workspace.tunnel(pk)).control_record(run)
    if found.set_aside:
        raise Conflict("This run is set aside already.")
    found.set_aside = require_reason(reason, "Say why.")
    with watching_control_runs(workspace, found.series.tunnel):
        found.save(update_fields=["set_aside"])
        chain.seal([found], ["set_aside"])
        record_event(
            workspace, "control.set_aside", f"Set aside {found} in {found.series.tunnel.name}: {reason}"
        )
    return found
