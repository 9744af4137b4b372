"""A calibration with all that its certificate tells of it. Stored as JSON, so the field names are a format."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

from calibration.procedure_requirements import Check
from calibration.settings_model import Settings
from calibration.tunnel.facility import Facility
from calibration.tunnel.result import TunnelCalibration
from calibration.tunnel.setup import Setup

PROCEDURE = (
    "MEASNET Anemometer Calibration Procedure, version 3, which applies Annex F of IEC 61400-12-1:2017"
)


@dataclass(frozen=True, kw_only=True)
class Particulars(Settings):
    """What version 1, section 10, and F.3 and F.4.1 ask a certificate to say in words."""

    laboratory: str = ""
    laboratory_address: str = ""
    accreditation: str = ""
    customer: str = ""
    customer_address: str = ""
    order: str = ""
    received_on: datetime.date | None = None
    condition: str = ""
    """The item's condition on receipt."""
    kind: str = "Anemometer"
    manufacturer: str = ""
    model: str = ""
    serial_number: str = ""
    converter: str = ""
    facility_report: str = ""
    """The facility's report, in place of the one that the tunnel's settings name."""
    date: datetime.date | None = None
    mounting: str = ""
    orientation: str = ""
    configuration: str = ""
    remarks: str = ""


@dataclass(frozen=True, kw_only=True)
class ReferenceStandard:
    """A reference instrument that the calibration used, with its certificate (version 1, section 3)."""

    name: str
    identity: str
    certificate: str
    due_on: datetime.date | None


@dataclass(frozen=True)
class Signature:
    """Who signed a certificate, in which role and on which day."""

    role: str
    name: str
    date: datetime.date
    function: str = ""
    """The person's function in the laboratory."""


@dataclass(frozen=True, kw_only=True)
class LaboratoryTexts(Settings):
    """What the laboratory states on its certificates in its own words."""

    place: str = ""
    """The tunnel's address, where that is not the laboratory's."""
    traceability: str = ""
    """Where the reference instruments lead to. It is printed only if all of them had valid certificates."""
    standing: str = ""
    """Its standing texts, a paragraph to a line."""


@dataclass(frozen=True)
class Amendment:
    """A part of the certificate that a revision has changed. Both texts are empty where it is not quoted."""

    part: str
    before: str = ""
    after: str = ""


@dataclass(frozen=True, kw_only=True)
class Issue:
    """The number, the revision and the date under which a certificate was issued."""

    number: str
    revision: int
    date: datetime.date
    address: str
    """The address of the page that says whether the certificate is valid."""
    reason: str = ""
    """Why it replaces the revision before."""

    def __str__(self) -> str:
        return self.number if self.revision == 1 else f"{self.number}, revision {self.revision}"


@dataclass(frozen=True, kw_only=True)
class CalibrationRecord:
    """Everything that a certificate states: the result, its settings, its traceability and its signatures."""

    particulars: Particulars
    facility: Facility
    setup: Setup
    result: TunnelCalibration
    software_version: str
    standards: tuple[ReferenceStandard, ...] = ()
    further_checks: tuple[Check, ...] = ()
    """The checks of the laboratory's records, beside those of the run."""
    exclusions: dict[str, str] = field(default_factory=dict)
    """The reason for each excluded step."""
    deviations: dict[str, str] = field(default_factory=dict)
    """What was recorded for each failed check, by its code."""
    signatures: tuple[Signature, ...] = ()
    issue: Issue | None = None
    """None for a draft."""
    texts: LaboratoryTexts = field(default_factory=LaboratoryTexts)
    amendments: tuple[Amendment, ...] = ()
    """What differs from the revision before."""

    @property
    def checks(self) -> tuple[Check, ...]:
        """All checks: those of the run, then those of the laboratory's records."""
        return (*self.result.checks, *self.further_checks)

    @property
    def failed(self) -> list[Check]:
        """The checks that failed, of the run or of the laboratory's records."""
        return [check for check in self.checks if check.status == "fail"]

    def with_checks(self, checks: Iterable[Check]) -> "CalibrationRecord":
        """Return the record with these further checks, each in place of any with the same code."""
        by_code = {check.code: check for check in (*self.further_checks, *checks)}
        return replace(self, further_checks=tuple(by_code.values())).with_deviations_of(self)

    def with_deviations_of(self, earlier: "CalibrationRecord") -> "CalibrationRecord":
        """Return the record with the deviations that still hold: each answers one failure, and no other."""
        answered = {str(check) for check in earlier.failed if check.code in earlier.deviations}
        kept = {check.code: earlier.deviations[check.code] for check in self.failed if str(check) in answered}
        return replace(self, deviations=kept)
