"""Which day, settings and anemometer the file of a run belongs to. Nothing here writes."""

import datetime
from contextlib import suppress

from django.core.exceptions import ValidationError

from calibration.certificate_checks import same_serial_number
from calibration.errors import InputError
from calibration.formats.runs.reader import RunReading, read_run
from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory import file_names
from measnet_pt.laboratory.models import Anemometer, TunnelSettings
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import ANEMOMETERS
from measnet_pt.laboratory.services.base import (
    require_past,
)
from measnet_pt.records.files import Upload


def read_with_settings_of_its_day(
    workspace: Workspace, tunnel: WindTunnel, file: Upload, date: datetime.date | None
) -> tuple[RunReading, TunnelSettings, datetime.date]:
    """Read a run's file. Return the reading, the settings that hold on its day, and that day.

    The settings say how a file is read, and the file may say on which day it was run.
    """
    settings = _settings_on(workspace, tunnel, date or workspace.today)
    try:
        reading = read_run(file.content, workspace.facility(settings), file.name)
    except InputError:
        if date or (found := _read_by_other_settings(workspace, settings, file)) is None:
            raise
        reading, settings = found
    date = date or reading.date or workspace.today
    require_past(date, workspace=workspace)
    if (of_that_day := _settings_on(workspace, tunnel, date)) != settings:
        reading = read_run(file.content, workspace.facility(of_that_day), file.name)
    return reading, of_that_day, date


def _read_by_other_settings(
    workspace: Workspace, tried: TunnelSettings, file: Upload
) -> tuple[RunReading, TunnelSettings] | None:
    """Find the day of a file that only the settings of that day can read, as after a change of the reference."""

    def way_to_read(settings: TunnelSettings) -> object:
        return settings.facility.tunnel.reference, settings.facility.transducer

    others = {way_to_read(each): each for each in workspace.versions(tried.tunnel)}
    del others[way_to_read(tried)]
    for way, settings in others.items():
        with suppress(InputError):
            reading = read_run(file.content, workspace.facility(settings), file.name)
            if reading.date and way_to_read(_settings_on(workspace, tried.tunnel, reading.date)) == way:
                return reading, settings
    return None


def _settings_on(workspace: Workspace, tunnel: WindTunnel, day: datetime.date) -> TunnelSettings:
    """Return the settings for a run of that day. Before the first version's day, that is the first version."""
    settings = workspace.settings_for(tunnel, day)
    if settings is None:
        raise ValidationError({"tunnel": f"{tunnel.name} has no settings yet. Add them first."})
    return settings


def anemometer_named_in(
    workspace: Workspace, reading: RunReading, name: str, pattern: Anemometer | None
) -> Anemometer:
    listed = workspace.entries(ANEMOMETERS).filter(
        **{"manufacturer": pattern.manufacturer} if pattern else {}
    )
    serial_numbers = dict(listed.values_list("pk", "serial_number"))
    if stated := reading.serial_number:
        found = [pk for pk, each in serial_numbers.items() if each == stated]
        found = found or [pk for pk, each in serial_numbers.items() if same_serial_number(stated, each)]
    else:
        found = file_names.named_by(name, serial_numbers)
    if len(found) == 1:
        named: Anemometer = listed.get(pk=found[0])
        return named
    if found:
        raise ValidationError({"anemometer": "Several anemometers could be meant. Choose one."})
    if pattern and stated and len(stated) <= 100:
        return Anemometer(
            **{name: getattr(pattern, name) for name in ANEMOMETERS.fields} | {"serial_number": stated}
        )
    cause = f"“{stated}” is not on the list." if stated else "The file names no serial number."
    raise ValidationError({"anemometer": f"{cause} Choose the anemometer."})
