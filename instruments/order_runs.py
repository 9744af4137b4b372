"""From an order's item to the request for its run.

The fan is steered and guarded by the rig file alone. What the site says goes only into the run's papers.
"""

from collections.abc import Sequence
from dataclasses import replace

from calibration.certificate_checks import same_serial_number
from calibration.cli.tunnel import SetupFile
from calibration.tunnel.record import Particulars
from instruments.agent import RunRequest
from instruments.orders import Item, ListedAnemometer, Order
from instruments.rig import Anemometer, Rig

_OF_THE_ANEMOMETER = (
    *("nominal_slope", "output_resolution", "service_tube_diameter_mm"),
    *("frontal_area_m2", "drag_coefficient"),
)


def items_numbered(entered: str, items: Sequence[Item]) -> list[Item]:
    """Return the items with this very serial number, or else those that differ in case, punctuation or zeros."""
    exact = [each for each in items if each.anemometer.serial_number == entered]
    return exact or [each for each in items if same_serial_number(entered, each.anemometer.serial_number)]


def fitting_types(rig: Rig, listed: ListedAnemometer, converter: str) -> list[Anemometer]:
    """Return the rig file's types that can read this anemometer: those of its make and model, if there are any."""
    able = [
        each
        for each in rig.anemometer
        if listed.output_unit == (each.setup.converter.output_unit if each.setup.converter else each.unit)
        and converter in ("", each.converter)
    ]
    name = listed.manufacturer.casefold(), listed.model.casefold()
    return [each for each in able if (each.manufacturer.casefold(), each.model.casefold()) == name] or able


def request_for(order: Order | None, item: Item, wired: Anemometer, operator: str) -> RunRequest:
    """Return the request for an item's run, or without `order` for a control run.

    The rig file's set-up serves where the site states none.
    """
    listed = item.anemometer
    figures = {name: getattr(listed, name) for name in _OF_THE_ANEMOMETER}
    about = Particulars(manufacturer=listed.manufacturer, model=listed.model, converter=wired.converter)
    if order:
        figures |= {"tube_diameter_mm": order.tube_diameter_mm, "misalignment_deg": order.misalignment_deg}
        about = replace(
            about,
            customer=order.customer,
            order=order.reference,
            condition=item.condition,
            mounting=order.mounting,
            orientation=order.orientation,
            configuration=order.configuration,
        )
    figures = {name: value for name, value in figures.items() if value is not None}
    named = {"anemometer_id": listed.id, "manufacturer": listed.manufacturer, "model": listed.model}
    return RunRequest(
        serial_number=listed.serial_number,
        anemometer=wired,
        control=order is None,
        operator=operator,
        reference=order.reference if order else "",
        item={"order_id": order.id, **named, **figures} if order else None,
        stated=SetupFile(setup=replace(wired.setup, **figures), certificate=about),
    )
