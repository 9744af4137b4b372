"""What a person vouches for by signing a calibration as checked.

That is the figures, the settings and the set-up, the item's identity, the standards, the checks with their outcomes,
and the deviations. The rest is wording: names, addresses, the order, the receipt and remarks. Wording can be
corrected after the check.
"""

from dataclasses import replace

from calibration.tunnel.record import CalibrationRecord, Particulars, ReferenceStandard

_CHECKED_PARTICULARS = (
    *("kind", "manufacturer", "model", "serial_number", "converter"),
    *("date", "mounting", "orientation", "configuration"),
)


def checked_content(record: CalibrationRecord) -> tuple[object, ...]:
    """Return what a check vouches for. It holds for any other record that gives the same."""
    tunnel = replace(record.facility.tunnel, name="", description="", report="")
    return (
        record.result,
        replace(record.facility, tunnel=tunnel),
        record.setup,
        [getattr(record.particulars, name) for name in _CHECKED_PARTICULARS],
        _unnamed(record.standards),
        {check.code: check for check in record.further_checks},
        record.exclusions,
        record.deviations,
    )


def reworded(
    record: CalibrationRecord,
    particulars: Particulars,
    standards: tuple[ReferenceStandard, ...],
    tunnel_name: str,
) -> CalibrationRecord:
    """Return the record with the wording of these particulars and standards, and with its own checked content."""
    own = record.particulars
    kept = {name: getattr(own, name) for name in _CHECKED_PARTICULARS}
    if not record.facility.tunnel.report and bool(own.facility_report) != bool(particulars.facility_report):
        kept["facility_report"] = own.facility_report  # Whether there is one decides a check.
    return replace(
        record,
        particulars=replace(particulars, **kept),
        standards=standards if _unnamed(standards) == _unnamed(record.standards) else record.standards,
        facility=replace(record.facility, tunnel=replace(record.facility.tunnel, name=tunnel_name)),
    )


def _unnamed(standards: tuple[ReferenceStandard, ...]) -> list[ReferenceStandard]:
    """A standard is known by its identity and its certificate. Its name is the laboratory's label for it."""
    return sorted((replace(each, name="") for each in standards), key=repr)
