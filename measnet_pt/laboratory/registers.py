"""The three lists that are kept alike. Services, pages and API are all made from these descriptions."""

import datetime
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from measnet_pt.laboratory.models import (
    Anemometer,
    Customer,
    Instrument,
    InstrumentCertificate,
    RegisterEntry,
)


@dataclass(frozen=True)
class Register:
    name: str
    model: type[RegisterEntry]
    fields: tuple[str, ...]
    unique: tuple[str, ...]
    searched: tuple[str, ...]
    columns: dict[str, Callable[[Any], Any]]
    purpose: str
    related: tuple[str, ...] = ()
    dated_columns: dict[str, Callable[..., Any]] = field(default_factory=dict)
    """Further columns, whose values also take the laboratory's `today` and its instruments `out_of_tolerance`."""

    def columns_on(
        self, today: datetime.date, out_of_tolerance: Collection[int]
    ) -> dict[str, Callable[[Any], Any]]:
        return self.columns | {
            name: partial(value, today=today, out_of_tolerance=out_of_tolerance)
            for name, value in self.dated_columns.items()
        }

    @property
    def plural(self) -> str:
        return f"{self.name}s"


def certificate_on(instrument: Instrument, day: datetime.date) -> InstrumentCertificate | None:
    """The latest by then, whether overdue or not."""
    return next(
        (c for c in instrument.certificates.all() if c.calibrated_on <= day and not c.withdrawn), None
    )


def in_service(instrument: Instrument, day: datetime.date) -> bool:
    return (instrument.in_service_from or day) <= day <= (instrument.in_service_until or day)


def status_of(instrument: Instrument, today: datetime.date, out_of_tolerance: Collection[int] = ()) -> str:
    """`out_of_tolerance` holds ids. Without it, the status is that of the instrument's certificate alone."""
    certificate = certificate_on(instrument, today)
    if not in_service(instrument, today):
        return "Not in service"
    if instrument.pk in out_of_tolerance:
        return "Out of tolerance"
    if certificate is None:
        return "No certificate"
    days = (certificate.due_on - today).days
    return "Overdue" if days < 0 else "Due soon" if days <= 30 else "Valid"


CUSTOMERS = Register(
    "customer",
    Customer,
    fields=("name", "address", "email", "language"),
    unique=("name",),
    searched=("name", "address"),
    columns={"Name": lambda each: each.name, "Address": lambda each: ", ".join(each.address.splitlines())},
    purpose="A certificate names its customer. For your own anemometers, add your own laboratory.",
)
ANEMOMETERS = Register(
    "anemometer",
    Anemometer,
    fields=(
        *("serial_number", "manufacturer", "model", "kind", "customer", "output_unit", "nominal_slope"),
        *("output_resolution", "service_tube_diameter_mm", "frontal_area_m2", "drag_coefficient"),
    ),
    unique=("serial_number", "manufacturer"),
    searched=("serial_number", "manufacturer", "model", "customer__name"),
    columns={
        "Serial number": lambda each: each.serial_number,
        "Manufacturer": lambda each: each.manufacturer,
        "Type": lambda each: each.model,
        "Customer": lambda each: str(each.customer or ""),
    },
    purpose="Add the first of a type here. A batch of runs can then add the others by their serial numbers.",
    related=("customer",),
)
INSTRUMENTS = Register(
    "instrument",
    Instrument,
    fields=("name", "identity", "is_converter", "tunnels", "in_service_from", "in_service_until"),
    unique=("identity", "name"),
    searched=("name", "identity"),
    columns={
        "Instrument": lambda each: each.name,
        "Make, type and serial number": lambda each: each.identity,
        "Used in": lambda each: ", ".join(tunnel.name for tunnel in each.tunnels.all()),
    },
    dated_columns={
        "Due": lambda each, today, **_: getattr(certificate_on(each, today), "due_on", None),
        "Status": status_of,
    },
    purpose="Pitot tubes, transducers, thermometers and converters. A certificate lists those that were in service.",
    related=("tunnels", "certificates"),
)
REGISTERS = (CUSTOMERS, ANEMOMETERS, INSTRUMENTS)
