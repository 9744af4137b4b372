"""Synthetic campaigns with errors that vary slowly, made without files so that many are quick.

The estimator assumes one normal error on the gain or the offset, with an exponential or a bell-shaped correlation.
Only `exponential` is that.
"""

import numpy as np
from scipy import special

from calibration.field.campaign import Sensor
from calibration.field.comparison import compare_campaigns
from calibration.field.evaluation import calibrate_boom
from calibration.field.records import Records, Trace
from tests.boom import campaign, wander

SLOPE, OFFSET, SIZE = 0.63, 0.25, 0.002


def _waves(chance, days, periods):
    """Of unit variance."""
    phases = chance.uniform(0, 2 * np.pi, len(periods))
    return np.sin(2 * np.pi * days[:, None] / periods + phases).sum(axis=1) * np.sqrt(2 / len(periods))


def _spells(chance, days):
    """Each lasts ten days on average."""
    ends = np.cumsum(chance.exponential(10, 60))
    return chance.normal(size=61)[np.searchsorted(ends, days)]


def _exponential(chance, days, duration=10):
    return wander(chance, len(days), np.exp(-1 / 144 / duration))


ERRORS = {
    "none": lambda chance, days, speed: 0 * speed,
    "exponential": lambda chance, days, speed: speed * _exponential(chance, days),
    "sine": lambda chance, days, speed: speed * _waves(chance, days, np.array([10])),
    "smooth": lambda chance, days, speed: (
        speed * _waves(chance, days, 2 * np.pi * 10 / abs(chance.normal(size=8)))
    ),
    "spells": lambda chance, days, speed: speed * _spells(chance, days),
    "flicker": lambda chance, days, speed: speed * _waves(chance, days, np.geomspace(0.3, 100, 12)),
    "friction": lambda chance, days, speed: (
        40 / speed * _exponential(chance, days) + speed * _waves(chance, days, np.array([1])) / 2
    ),
}
"""Each times `SIZE` is the anemometer's error in m/s: 0.2 % of the speed, or for friction 0.5 % at 4 m/s."""


def simulated(seed, days=30, error="none", change=0.0, weibull=(9.5, 2.5), share=0.4, **options):
    """The wind is in the sector for that `share` of the time, in spells."""
    chance, time = np.random.default_rng(seed), 600.0 * np.arange(144 * days)
    level = special.ndtr(wander(chance, len(time), 0.98))
    speed = weibull[0] * (-np.log(level)) ** (1 / weibull[1]) + 0.01
    seen = speed * (1 + change) + SIZE * ERRORS[error](chance, time / 86_400, speed)
    in_sector = special.ndtr(wander(chance, len(time), 0.98)) < share
    columns = {
        "Ref": (speed + 0.015 * wander(chance, len(time), 0.3) - 0.2) / 0.62,
        "A": (seen + 0.015 * wander(chance, len(time), 0.8) - OFFSET) / SLOPE,
    }
    traces = {name: Trace(heading=name, values=values, unit="Hz") for name, values in columns.items()}
    traces["Dir"] = Trace(heading="Dir", values=np.where(in_sector, 355.0, 180.0))
    asked = campaign(test=(Sensor(column="A"),), screen=False, **options)
    return calibrate_boom(Records(time=time, traces=traces), asked)


def covered(calibration):
    """Whether U_fit holds the true line, at each speed."""
    (result,) = calibration.results
    return [
        abs(result.slope * (at.speed - OFFSET) / SLOPE + result.offset - at.speed) <= at.U_fit
        for at in result.uncertainties
    ]


def main():
    """Print the figures of docs/field.md."""
    for days in (30, 7):
        for error in ERRORS:
            campaigns = [simulated(seed, days, error) for seed in range(150)]
            pairs = [(a, b) for n, a in enumerate(campaigns) for b in campaigns[n + 1 : n + 11]]
            false = np.mean([compare_campaigns(*pair).comparison[0].significant is True for pair in pairs])
            worst = np.mean([covered(each) for each in campaigns], axis=0).min()
            U_fit = np.median([each.results[0].uncertainties[2].U_fit for each in campaigns])
            print(
                f"{days} days, {error}: U_fit {U_fit:.3f} m/s covers {worst:.0%}; false changes {false:.0%}"
            )


if __name__ == "__main__":
    main()
