"""What a report says besides its evaluation.

These are stored with an issued report, under the names of their fields: add one with a default, rename none.
"""

import datetime
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class AnemometerFacts:
    """What a report says of one anemometer of the round."""

    label: str
    description: str
    serial_number: str
    drift: str
    decision: str
    output_unit: str = ""


@dataclass(frozen=True, kw_only=True)
class ReportFacts:
    """What a report says of the round itself. It names no participant."""

    title: str
    date: datetime.date
    status: str
    software_version: str
    number: str = ""
    provider: str = ""
    coordinator: str = ""
    authorised_by: str = ""
    plan: tuple[tuple[str, str], ...] = ()
    anemometers: tuple[AnemometerFacts, ...] = ()
    drift_limit_percent: float | None = None
    decisions: dict[str, str] = field(default_factory=dict)
    """The expert group's, by code."""
    remarks: tuple[str, ...] = ()
    """Corrections, exclusions, and those without a result."""
    comments: str = ""
    replaces: str = ""
    why_amended: str = ""
    what_changed: tuple[str, ...] = ()
