"""A field calibration. The fields are the keys of its JSON, and of what the site stores."""

from dataclasses import dataclass, field
from typing import Literal

from calibration.field.campaign import Campaign, SpeedRange
from calibration.field.selection import SensorFault
from calibration.input_findings import Finding


@dataclass(frozen=True)
class UncertaintyAtSpeed:
    """The expanded uncertainties (k = 2) at one speed, in m/s: of the fit, of the reference, and of both."""

    speed: float
    U_fit: float
    U_reference: float | None
    U: float
    U_slow: float | None = None
    """The part of `U_fit` that is for errors that vary over days or weeks."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """The field calibration of one anemometer, from `n` records. Without a fit, its figures are None.

    `dropped` counts the other records by reason. The slope is in m/s per `output_unit`. The offset and
    `deviation_sd` are in m/s. Each `u_` is a standard uncertainty.
    """

    test: str
    serial_number: str
    position: float | None
    n: int
    dropped: dict[str, int]
    verdict: Literal["accepted", "provisional", "rejected", "no_result"] = "no_result"
    accepted: bool = False
    remarks: tuple[str, ...] = ()
    """Why it is not simply accepted."""
    gain: float | None = None
    intercept: float | None = None
    """The reference's column = gain × its column + intercept."""
    r: float | None = None
    u_gain: float | None = None
    u_intercept: float | None = None
    covariance: float | None = None
    inflation: float | None = None
    slope: float | None = None
    offset: float | None = None
    """Speed = slope × output + offset."""
    output_unit: str = ""
    u_slope: float | None = None
    u_offset: float | None = None
    uncertainties: tuple[UncertaintyAtSpeed, ...] = ()
    within_band_percent: float | None = None
    deviation_sd: float | None = None
    records_by_speed: tuple[int, ...] = ()
    covers_range: bool = False
    settled: bool = False
    range_covered: SpeedRange | None = None
    """In m/s: where each bin has enough records, and no further than the slowest and the fastest record."""
    days: int | None = None
    """The number of days on which it has records."""

    @property
    def name(self) -> str:
        """The anemometer's serial number, or else the heading of its column."""
        return self.serial_number or self.test


@dataclass(frozen=True, kw_only=True)
class Scatter:
    """What the plots of one anemometer show.

    `outputs` and `speeds` are an even selection of its records, with those furthest from the line. `edges`,
    in m/s, and `counts` are the histogram of all its deviations.
    """

    outputs: tuple[float, ...] = ()
    speeds: tuple[float, ...] = ()
    edges: tuple[float, ...] = ()
    counts: tuple[int, ...] = ()


@dataclass(frozen=True, kw_only=True)
class PlotData:
    """What the plots of a campaign need. Times are in seconds since 1970."""

    times: tuple[float, ...]
    traces: tuple[tuple[float | None, ...], ...]
    """The reference, each anemometer by its own line, and the direction; at those times."""
    scatters: tuple[Scatter, ...]


@dataclass(frozen=True)
class Change:
    """The change of one anemometer between two campaigns, after minus before."""

    before: Result
    after: Result
    percent: dict[str, float] = field(default_factory=dict)
    """The change in the speed for one output, at 10 m/s and at both ends of the range."""
    significant: bool | None = None
    """Whether the change exceeds its limit, or None where that cannot be told."""
    limit_percent: dict[str, float] = field(default_factory=dict)
    """The change that the two campaigns' errors can explain, at the same speeds."""
    remark: str = ""


@dataclass(frozen=True, kw_only=True)
class FieldCalibration:
    """The result of a campaign: each anemometer's calibration, and the faults and findings of the whole boom.

    `first` and `last` are the times of its records, and `sector` is the one that was used, in degrees.
    """

    campaign: Campaign
    reference: str
    reference_serial_number: str
    first: str
    last: str
    records: int
    interval_seconds: float
    sector: tuple[float, float]
    results: tuple[Result, ...]
    faults: tuple[SensorFault, ...]
    findings: tuple[Finding, ...]
    periods: tuple[str, ...] = ()
    files: tuple[str, ...] = ()
    comparison: tuple[Change, ...] = ()
    drawing: PlotData | None = None
