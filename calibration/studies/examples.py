"""For each kind of study, an empty template and a synthetic example of a sound tunnel or channel."""

import datetime
import math
import random
from collections.abc import Callable, Iterator, Sequence
from itertools import product
from typing import Any

from calibration.formats.study_tables import TEMPLATE_VERSION
from calibration.studies.kinds import Kind

Rows = Iterator[Sequence[Any]]
_SPEEDS = (4, 8, 12, 16)
_START = datetime.datetime(2026, 1, 5, 8)  # noqa: DTZ001 (a logger's clock has no zone)

OPTIONS: dict[str, dict[str, Any]] = {
    "blockage": {"section_area": 1.0},
    "uniformity": {"width": 200, "height": 280},
    "stability": {"limit": 0.3},
    "influence": {"limit": 0.1},
    "laser-factor": {"laser_uncertainty": 0.1, "pitot_uncertainty": 0.2},
    "channel": {"unit": "Pa", "reading_unit": "V", "reference_uncertainty": 0.03},
    "error-budget": {"full_scale": 250, "unit": "Pa"},
    "drift": {"limit": 0.2, "unit": "Pa"},
    "slow-rotation": {"gravity_load": 900, "limit": 30, "unit": "N·m"},
    "temperature-fit": {"unit": "Pa"},
}
"""Those that go with the examples."""


def template(kind: Kind) -> bytes:
    from calibration.reports.kit import sheets  # Slow to import.

    book = sheets.new_workbook()
    data = sheets.add_sheet(book, "Data", [max(16, len(entry.heading) + 4) for entry in kind.entries])
    sheets.write(data, 1, 1, kind.title, sheets.TITLE)
    sheets.write(data, 2, 1, "Template version", sheets.NOTE)
    sheets.write(data, 2, 2, TEMPLATE_VERSION, sheets.NOTE)
    sheets.write_headings(data, 4, [entry.heading for entry in kind.entries], left=len(kind.entries))
    data.freeze_panes = "A5"
    notes = sheets.add_sheet(book, "Notes", [110])
    lines = [f"“{e.heading}”{'' if e.required else ', if you have it'} – {e.note}" for e in kind.entries]
    for row, text in enumerate([kind.about, *lines, "A unit in brackets can be changed, or added."], 1):
        sheets.write(notes, row, 1, text)
    return sheets.to_bytes(book)


def example(kind: Kind) -> str:
    rows = _ROWS[kind.name](random.Random(kind.name))
    lines = [[entry.heading for entry in kind.entries], *([_cell(cell) for cell in row] for row in rows)]
    return "Synthetic example\n" + "".join(",".join(line) + "\n" for line in lines)


def _cell(value: Any) -> str:
    return f"{value:.7g}" if isinstance(value, float) else str(value)


def _dp(speed: float) -> float:
    return 0.6 * speed**2


def _uniformity(chance: random.Random) -> Rows:
    for x, y, z in product((-150, 0, 150), (-100, 0, 100), (-140, 0, 140)):
        shape = 1 + 2e-6 * y + 1e-6 * x - 2e-8 * z * z
        for _ in range(10):
            speed = 8 * chance.gauss(1, 0.002)
            yield 8, x, y, z, _dp(speed * shape * chance.gauss(1, 0.0003)), _dp(speed)


def _factor(chance: random.Random) -> Rows:
    for swapped, nominal in product(("no", "yes"), range(4, 17, 2)):
        systems = 1.003 if swapped == "no" else 1 / 1.003
        yield nominal, _dp(nominal), _dp(nominal) * 1.004 * systems * chance.gauss(1, 0.0005), swapped


def control_runs(chance: random.Random, days: Sequence[datetime.date] = ()) -> Rows:
    days = days or [_START.date() + datetime.timedelta(days=n) for n in range(180) if n % 7 < 5]
    for day in days:
        gain = chance.gauss(1, 0.0007)
        yield day, 0.046 * gain, 0.24 * gain, chance.choice(["Technician", "Head of laboratory"])


def _rotor_pairs(chance: random.Random) -> Rows:
    for week in range(16):
        slopes = (0.046 * chance.gauss(1, 0.0004) for _ in range(2))
        yield _START.date() + datetime.timedelta(weeks=week), next(slopes), 0.24, next(slopes), 0.23


def _rotations(chance: random.Random) -> Rows:
    for week, step in product(range(4), range(144)):
        reading = 4 * week + 900 * math.sin(math.radians(5 * step)) + chance.gauss(0, 8)
        yield _START + datetime.timedelta(weeks=week, seconds=step), 5 * step % 360, reading


def _temperatures(chance: random.Random) -> Rows:
    for hour in range(72):
        temperature = 19 + 5 * math.sin(hour * math.pi / 12)
        yield (
            _START + datetime.timedelta(hours=hour),
            temperature,
            0.006 * (temperature - 20) + chance.gauss(0, 0.004),
        )


_ROWS: dict[str, Callable[[random.Random], Any]] = {
    "blockage": lambda c: [("Rotor", "", "", 0.0105), ("Body", 50, 160, ""), ("Tube", 33.7, 200, "")],
    "uniformity": _uniformity,
    "stability": lambda c: ((v, t, v * c.gauss(1, 0.002)) for v, t in product(_SPEEDS, range(240))),
    "gradient": lambda c: (
        (v, _dp(v), _dp(v) * 1.0006 * c.gauss(1, 0.001), swapped)
        for v, swapped, _ in product(_SPEEDS, ("no", "yes"), range(15))
    ),
    "rotor-ratio": _rotor_pairs,
    "influence": lambda c: (
        (8, place, 8 * c.gauss(0.9997 if place == "normal" else 1, 0.0003))
        for _, place, _ in product(range(3), ("away", "normal"), range(10))
    ),
    "turbulence": lambda c: (
        (v, v * c.gauss(1, 0.002 + 0.004 / v), n / 10) for v, n in product(_SPEEDS, range(600))
    ),
    "calibration-factor": _factor,
    "laser-factor": lambda c: ((v, v, v * c.gauss(1.002, 0.0003)) for v in range(4, 17, 2)),
    "reproducibility": control_runs,
    "operators": control_runs,
    "control-chart": control_runs,
    "channel": lambda c: ((dp / 25.02 + c.gauss(0.002, 0.0008), dp, "") for dp in range(0, 251, 25)),
    "error-budget": lambda c: [
        ("Transducer", "Linearity", "bias", 0.03, "", ""),
        ("Transducer", "Offset for each degree", "bias", 0.002, "", 10),
        ("Transducer", "Repeatability", "random", 0.01, "", ""),
        ("Converter", "Gain", "bias", 0.01, "", ""),
        ("Converter", "Noise", "random", "", 0.01, ""),
    ],
    "drift": lambda c: (
        (_START + datetime.timedelta(weeks=week), load + 0.006 * week + c.gauss(0, 0.015), load)
        for week, load in product(range(16), (0, 100))
    ),
    "slow-rotation": _rotations,
    "temperature-fit": _temperatures,
    "redundancy": lambda c: (
        (load + c.gauss(0, 0.2), load + c.gauss(0, 0.2)) for load in (c.uniform(10, 150) for _ in range(600))
    ),
}
