"""From a calibration's run and the laboratory's records to its result. Nothing here writes."""

import datetime
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from django.core.exceptions import ValidationError

from calibration import __version__
from calibration.formats.runs.reader import RunReading, read_run
from calibration.formats.stored.settings_files import settings_from
from calibration.input_findings import Finding
from calibration.procedure_requirements import Check
from calibration.tunnel import Converter, Setup, calibrate
from calibration.tunnel.capability import Capability
from calibration.tunnel.facility import Facility
from calibration.tunnel.other_sensors import why_no_anemometer
from calibration.tunnel.record import CalibrationRecord, Particulars, ReferenceStandard
from calibration.tunnel.record_checks import with_record_checks
from measnet_pt.laboratory import file_names, order_values
from measnet_pt.laboratory.models import Anemometer, Calibration, Instrument
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import certificate_on
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification


@dataclass(frozen=True)
class CalibrationInputs:
    """What a calibration takes from records that can change."""

    particulars: Particulars
    setup: Setup
    standards: tuple[ReferenceStandard, ...]

    @classmethod
    def kept_in(cls, record: CalibrationRecord) -> "CalibrationInputs":
        return cls(record.particulars, record.setup, record.standards)


def inputs_of(tunnel: TunnelQualification, calibration: Calibration) -> CalibrationInputs:
    """Return what the calibration would take from the laboratory's records as they are now."""
    workspace = tunnel.workspace
    anemometer, customer, day = calibration.anemometer, calibration.customer, calibration.date
    used = [*tunnel.instruments_on(day), *filter(None, [calibration.converter])]
    report = tunnel.report_for(day)
    particulars = Particulars(
        laboratory=workspace.institution.name,
        laboratory_address=workspace.institution.address,
        accreditation=workspace.laboratory.accreditation,
        customer=customer.name if customer else "",
        customer_address=customer.address if customer else "",
        converter=calibration.converter.identity if calibration.converter else "",
        facility_report=str(report or ""),
        received_on=calibration.item.order.received_on if calibration.item else None,
        condition=calibration.item.condition if calibration.item else "",
        **_of(anemometer, "kind", "manufacturer", "model", "serial_number"),
        **_of(calibration, "order", "date", "mounting", "orientation", "configuration", "remarks"),
    )
    setup = Setup(
        converter=_conversion(calibration),
        **setup_of(anemometer),
        **_of(calibration, "tube_diameter_mm", "misalignment_deg", "run_in_minutes"),
    )
    return CalibrationInputs(particulars, setup, tuple(standard_of(each, day) for each in used))


def setup_of(anemometer: Anemometer) -> dict[str, Any]:
    """Return the fields of `Setup` that come from the anemometer."""
    names = ("output_unit", "nominal_slope", "output_resolution", "service_tube_diameter_mm")
    return _of(anemometer, *names, "frontal_area_m2", "drag_coefficient")


def _of(source: object, *names: str) -> dict[str, Any]:
    return {name: getattr(source, name) for name in names}


def _conversion(calibration: Calibration) -> Converter | None:
    if calibration.converter is None:
        return None
    certificate = certificate_on(calibration.converter, calibration.date)
    if certificate is None or certificate.conversion is None:
        raise ValidationError(
            {"converter": f"It has no certificate with a gain from {calibration.date} or before."}
        )
    return settings_from(Converter, certificate.conversion)


def standard_of(instrument: Instrument, day: datetime.date) -> ReferenceStandard:
    """Describe an instrument with the certificate that it has on that day."""
    certificate = certificate_on(instrument, day)
    return ReferenceStandard(
        name=instrument.name,
        identity=instrument.identity,
        certificate=str(certificate or ""),
        due_on=certificate.due_on if certificate else None,
    )


def facility_of(calibration: Calibration) -> Facility:
    """Return the calibration's version of the settings, with the column map that its run was read by."""
    facility = calibration.settings.facility
    return replace(
        facility, tunnel=replace(facility.tunnel, name=calibration.tunnel.name), **calibration.mapping
    )


def capability_for(tunnel: TunnelQualification, calibration: Calibration) -> tuple[Capability, ...]:
    """Return the accredited capability that binds a calibration, whichever version of the settings it uses.

    It is that of its day. If none was stated then, it is today's, since its certificate is issued under that.
    """
    versions = tunnel.settings_on(calibration.date), tunnel.settings_on(tunnel.workspace.today)
    stated = (each.facility.capability for each in (*versions, calibration.settings) if each)
    return next(filter(None, stated), ())


def read_original(calibration: Calibration, content: bytes) -> RunReading:
    """Read the calibration's own file again, as it was read at its upload."""
    return read_run(content, facility_of(calibration), calibration.original_name)


def require_anemometer(anemometer: Anemometer) -> None:
    """Refuse an entry of the list that describes another sensor, such as a wind vane."""
    if reason := why_no_anemometer(anemometer.kind, anemometer.model):
        raise ValidationError({"anemometer": reason})


def evaluate(
    workspace: Workspace, calibration: Calibration, reading: RunReading, *, has_photo: bool
) -> tuple[CalibrationRecord, list[Finding]]:
    """Calculate the calibration. Return its record and the findings."""
    require_anemometer(calibration.anemometer)
    tunnel = TunnelQualification(workspace, calibration.tunnel)
    inputs = inputs_of(tunnel, calibration)
    facility = replace(facility_of(calibration), capability=capability_for(tunnel, calibration))
    result = calibrate(reading.run, facility, inputs.setup, exclude=list(calibration.exclusions))
    record = CalibrationRecord(
        **vars(inputs),
        facility=facility,
        result=result,
        software_version=__version__,
        further_checks=_documentation(
            has_photo=has_photo, named=bool(inputs.particulars.facility_report or facility.tunnel.report)
        ),
        exclusions=calibration.exclusions,
    )
    findings = [
        *_findings_on_standards(record, calibration),
        *reading.against(calibration.anemometer.serial_number, calibration.date),
        *order_values.findings_on_zeros(calibration, reading.serial_number),
        *(
            ()
            if reading.serial_number
            else file_names.findings_on(calibration.original_name, calibration.anemometer.serial_number)
        ),
        *reading.findings,
        *result.findings,
    ]
    return with_record_checks(record), findings


def _documentation(*, has_photo: bool, named: bool) -> tuple[Check, ...]:
    photo = Check(code="photo", title="Photo in the wind tunnel", limit="on the certificate", clause="v1, 10")
    report = Check(code="report", title="Report on the facility", limit="referred to", clause="v1, 10")
    return (
        photo.judged(has_photo, "added" if has_photo else "missing"),
        report.judged(
            named,
            "named" if named else "missing",
            where="None is issued, and the tunnel's settings name none.",
        ),
    )


def _findings_on_standards(record: CalibrationRecord, calibration: Calibration) -> Iterator[Finding]:
    if len(record.standards) == bool(calibration.converter):
        yield Finding("no_instruments", "No reference instrument is listed for this tunnel on that day.")
    for each in record.standards:
        if each.due_on is None:
            yield Finding(
                "overdue_instrument", f"{each.name} had no certificate on the day of the calibration."
            )
        elif each.due_on < calibration.date:
            yield Finding(
                "overdue_instrument", f"{each.name} was overdue: its certificate ran until {each.due_on}."
            )


def findings_on_settings(tunnel: TunnelQualification, calibration: Calibration) -> Iterator[Finding]:
    """Yield a finding if the calibration uses other settings than those in force on its day."""
    valid = tunnel.settings_on(calibration.date)
    if valid != calibration.settings:
        holds = f"version {valid.version} holds" if valid else "none was valid yet"
        message = (
            f"It uses version {calibration.settings.version} of the tunnel's settings. On that day {holds}."
        )
        yield Finding("settings", message)
