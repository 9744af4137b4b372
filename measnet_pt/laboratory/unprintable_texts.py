"""Finding the texts of a certificate that no font can print, each with the field that holds it."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import fields, is_dataclass

from calibration.reports.kit.pdf import why_unprintable
from calibration.tunnel.record import CalibrationRecord

_LABELS = {
    "laboratory": "the institution's name",
    "laboratory_address": "the institution's address",
    "customer": "the customer's name",
    "customer_address": "the customer's address",
    "kind": "the kind of anemometer",
    "model": "the anemometer's type",
    "standards": "a reference instrument's entry",
    "order": "the order's reference",
    "texts": "the laboratory's standing texts",
    "exclusions": "the reason for an excluded step",
    "deviations": "a deviation",
    "signatures": "a signatory's name or function",
}
_NOT_WHOLE = ("particulars", "facility", "setup", "result", "further_checks")
"""Of these parts of a record, a certificate prints only some texts, or each under a label of its own."""


def unprintable_texts(record: CalibrationRecord, further: Mapping[str, object]) -> list[str]:
    """Return a message for each field with a character that no font has. `further` holds more texts, by label."""
    messages = [
        message
        for label, value in (*_printed_fields(record), *further.items())
        if (message := why_unprintable("\n".join(_texts(value)), label))
    ]
    # The checks quote the fields above, and beyond those only the run's file.
    quoted = "" if messages else why_unprintable("\n".join(_texts(record.checks)), "the checks on the run")
    return [quoted] if quoted else messages


def _printed_fields(record: CalibrationRecord) -> Iterator[tuple[str, object]]:
    for part in (record.particulars, record):
        for name in (each.name for each in fields(part) if each.name not in _NOT_WHOLE):
            yield _LABELS.get(name, f"the {name.replace('_', ' ')}"), getattr(part, name)
    tunnel = record.facility.tunnel
    yield "the wind tunnel's name", tunnel.name
    yield "the wind tunnel's description", tunnel.description
    yield "the wind tunnel's report", "" if record.particulars.facility_report else tunnel.report


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Mapping):
        yield from _texts(value.items())
    elif is_dataclass(value):
        yield from _texts(getattr(value, each.name) for each in fields(value))
    elif isinstance(value, Iterable):
        for each in value:
            yield from _texts(each)
