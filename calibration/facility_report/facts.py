"""What a report on a facility says."""

import datetime
from dataclasses import dataclass
from typing import Any

from calibration.tunnel import TunnelCalibration
from calibration.tunnel.control import ControlChart
from calibration.tunnel.facility import Facility
from calibration.tunnel.record import ReferenceStandard


@dataclass(frozen=True, kw_only=True)
class RecordedStudy:
    """A test of the tunnel or a study of a channel, as the laboratory has it on record."""

    title: str
    status: str
    date: datetime.date | None = None
    clause: str = ""
    made_by: str = ""
    study: dict[str, Any] | None = None
    """As it is stored. None for a test that was never made."""


@dataclass(frozen=True, kw_only=True)
class FacilityFacts:
    """Everything that the report states.

    Stored as JSON, so the field names are a format. It names no customer.
    """

    title: str
    date: datetime.date
    issued_by: str
    laboratory: str
    laboratory_address: str
    software_version: str
    facility: Facility
    settings_version: int
    description: str
    positions: str
    procedure: str
    deviations: str
    tests: tuple[RecordedStudy, ...]
    channels: tuple[RecordedStudy, ...]
    standards: tuple[ReferenceStandard, ...]
    modifications: tuple[tuple[datetime.date, str], ...]
    control_anemometer: str
    chart: ControlChart | None
    runs_set_aside: tuple[tuple[datetime.date, str], ...]
    example: TunnelCalibration
    """Of a run without scatter, for its budget."""
