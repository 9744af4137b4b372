"""The demo laboratory's field calibration: three weeks of a synthetic boom."""

import datetime
import math
import random

from calibration.field.campaign import Campaign, Sensor, Standard
from measnet_pt.demo.workshop import Workshop
from measnet_pt.laboratory.services import field
from measnet_pt.records.files import Upload

_REFERENCE = (0.6205, 0.21)
_CUPS = {
    "M2": (-2, 0.618, 0.23, 0.03),
    "M1": (-1, 0.624, 0.19, 0.02),
    "P1": (1, 0.621, 0.22, 0.02),
    "P2": (2, 0.63, 0.41, 0.08),
}
"""Position, slope, offset and scatter. The last has worn bearings."""


def _logger_file(end: datetime.datetime) -> bytes:
    chance, weather, veer = random.Random(7), 0.0, 0.0
    lines = ["Synthetic boom", ",".join(["Timestamp", *(f"{n} [Hz]" for n in ("Ref", *_CUPS)), "Vane [deg]"])]
    for step in range(-3000, 0):
        weather, veer = 0.97 * weather + chance.gauss(0, 0.45), 0.97 * veer + chance.gauss(0, 4)
        speed = max(0.6, 9.5 + weather + 4 * math.sin(step / 90))
        cups = [(*_REFERENCE, 0.015), *(each[1:] for each in _CUPS.values())]
        outputs = (
            f"{(speed + chance.gauss(0, noise) - offset) / slope:.3f}" for slope, offset, noise in cups
        )
        time = end + datetime.timedelta(minutes=10 * step)
        lines.append(",".join([f"{time:%Y-%m-%d %H:%M}", *outputs, f"{(338 + veer) % 360:.1f}"]))
    return "\n".join([*lines, ""]).encode()


def calibrate_a_boom(shop: Workshop) -> None:
    """The worker calculates it, once the site is up."""
    data = Upload("synthetic-boom.csv", _logger_file(shop.now.replace(hour=0, minute=0)))
    draft = field.add_files(user=shop.technician, title="Synthetic boom, batch 1", logs=[data])
    campaign = Campaign(
        reference=Sensor(column="Ref [Hz]", serial_number="SYN-REF"),
        test=tuple(
            Sensor(column=f"{n} [Hz]", serial_number=f"SYN-{n}", position=cup[0]) for n, cup in _CUPS.items()
        ),
        direction="Vane [deg]",
        bearing=68,
        standard=Standard(slope=_REFERENCE[0], offset=_REFERENCE[1], U_percent=1),
    )
    field.start(user=shop.technician, pk=draft.pk, campaign=campaign)
