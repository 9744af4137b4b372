"""Runs that are built without a file, for tests of many small cases."""

import numpy as np

from calibration.tunnel import Setup, calibrate
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.run import Run, Step
from tests.rig import OFFSET, SLOPE, dynamic_pressure


def step(speed, label=None, *, seconds=4, rate=1, start=0, laser=False, **changes):
    """A step in dry air of 20 °C and 1000 hPa. `speed` is one figure, or one for each sample."""
    speeds = np.full(round(seconds * rate), float(speed)) if np.isscalar(speed) else np.array(speed, float)
    fields = {
        "label": label or f"{speeds[0]:g}",
        "reference": (speeds if laser else dynamic_pressure(speeds))[:, None],
        "output": (speeds - OFFSET) / SLOPE,
        "temperature_k": np.array([293.15]),
        "pressure_pa": np.array([1e5]),
        "humidity": np.array([0.0]),
        "time": start + np.arange(len(speeds)) / rate,
    }
    return Step(**fields | changes)


def steps(*speeds, **options):
    return [step(speed, **options) for speed in speeds or (4, 10, 16)]


def result_of(steps, *, tunnel=None, terms=(), capability=(), setup=None, run=None, **options):
    """`tunnel`, `setup` and `run` are the keywords of those classes."""
    facility = Facility(tunnel=Tunnel(**tunnel or {}), uncertainty=tuple(terms), capability=tuple(capability))
    recorded = Run(steps=tuple(steps), **{"output_unit": "Hz"} | (run or {}))
    return calibrate(recorded, facility, Setup(**setup or {}), **{"trials": 0} | options)
