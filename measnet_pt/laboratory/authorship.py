"""Who becomes an author of a calibration by changing a record that it takes from. An author cannot approve it."""

from collections.abc import Iterable

from calibration.tunnel.record import CalibrationRecord
from measnet_pt.accounts.models import User
from measnet_pt.laboratory.calibration_results import setup_of
from measnet_pt.laboratory.models import Anemometer, Calibration, Instrument, Order, OrderItem
from measnet_pt.laboratory.order_values import SET_UP

MEASURED_SET_UP = ("tunnel", *(name for name in SET_UP if name != "remarks"))


def note_change(
    record: Order | OrderItem | Anemometer | Instrument, user: User, names: Iterable[str]
) -> None:
    """Keep that this user is the last to have changed these values, within a service's transaction."""
    record.changed_by = record.changed_by | dict.fromkeys(names, user.pk)
    record.save(update_fields=["changed_by"])


def _changers(record: Order | OrderItem | Anemometer | Instrument, names: Iterable[str]) -> set[int]:
    return {record.changed_by[name] for name in names if name in record.changed_by}


def of_order(calibration: Calibration, taken: Iterable[str]) -> set[int]:
    """Return the ids of those who supplied the values that a calibration takes from its order.

    What an order stated at first is an instruction and has no author, unless the run was there before the order.
    """
    if (item := calibration.item) is None:
        return set()
    order, names = item.order, set(taken)
    set_up = names.intersection(MEASURED_SET_UP)
    found = _changers(order, set_up)
    if order.made_at > calibration.performed_at and set_up.difference(order.changed_by):
        found.add(order.made_by_id)
    return found | _changers(item if item.photo_id else order, names & {"photo"})


def of_lists(calibration: Calibration, before: CalibrationRecord, after: CalibrationRecord) -> set[int]:
    """Return the ids of those whose corrections to its anemometer or converter an update has brought in."""
    anemometer, converter = calibration.anemometer, calibration.converter
    parts = {"setup": setup_of(anemometer), "particulars": ("manufacturer", "model", "serial_number")}
    changed = [
        name
        for part, names in parts.items()
        for name in names
        if getattr(getattr(before, part), name) != getattr(getattr(after, part), name)
    ]
    stored = Calibration.objects.values("anemometer", "converter", "date").get(pk=calibration.pk)
    # Where another anemometer, converter or day was chosen, the change is the chooser's alone.
    found = _changers(anemometer, changed) if stored["anemometer"] == anemometer.pk else set()
    as_before = converter and (stored["converter"], stored["date"]) == (converter.pk, calibration.date)
    if converter and as_before and before.setup.converter != after.setup.converter:
        found |= _changers(converter, ["conversion"])
    return found
