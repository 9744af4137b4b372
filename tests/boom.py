"""A synthetic boom with a planted truth: a reference and two anemometers, logged in Hz every ten minutes."""

import datetime

import numpy as np
from scipy import signal

from calibration.field.campaign import Campaign, Sensor, Standard
from calibration.formats.field_campaigns import run_campaign

START = datetime.datetime(2026, 3, 1)  # noqa: DTZ001
LINES = {"Ref": (0.62, 0.2), "A": (0.63, 0.25), "B": (0.046, 0.3)}


def wander(chance, count, kept):
    """Of unit variance."""
    return signal.lfilter(
        [(1 - kept**2) ** 0.5], [1, -kept], chance.normal(size=count), zi=[chance.normal() * kept]
    )[0]


def records(days=20, seed=1, noise=0.02, kept=0.0):
    chance, count = np.random.default_rng(seed), 144 * days
    speed = abs(10 + 3.5 * wander(chance, count, 0.97)) + 0.6
    columns = {"Timestamp": [START + datetime.timedelta(minutes=10 * n) for n in range(count)]}
    for name, (slope, offset) in LINES.items():
        columns[name] = ((speed + noise * wander(chance, count, kept) - offset) / slope).round(4)
    return columns | {
        "Dir": ((355 + 8 * wander(chance, count, 0.9)) % 360).round(1),
        "T": np.full(count, 9.0),
    }


def as_csv(columns, rows=slice(None), stamp="%Y-%m-%d %H:%M:%S", separator=","):
    times, *others = (values[rows] for values in columns.values())
    header = [f"{name} [Hz]" if name in LINES else name for name in columns]
    lines = [
        header,
        *([f"{time:{stamp}}", *map(str, row)] for time, *row in zip(times, *others, strict=True)),
    ]
    return "".join(separator.join(line) + "\n" for line in lines)


def campaign(**changes):
    usual = {
        "reference": Sensor(column="Ref"),
        "test": (Sensor(column="A"), Sensor(column="B")),
        "direction": "Dir",
        "sector": (340, 10),
        "standard": Standard(slope=0.62, offset=0.2, U_percent=1),
    }
    return Campaign(**usual | changes)


def calibrated(*files, periods=None, **changes):
    contents = (
        each if isinstance(each, bytes) else (each if isinstance(each, str) else as_csv(each)).encode()
        for each in files
    )
    named = [(f"{n}.csv", content) for n, content in enumerate(contents, 1)]
    return run_campaign(named, campaign(**changes), periods and ("periods.csv", periods.encode()))
