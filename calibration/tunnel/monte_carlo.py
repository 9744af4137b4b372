"""Propagation of distributions, as a check on the linear budget."""

import math
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError
from calibration.tunnel.budget_terms import DIVISORS, Distribution
from calibration.tunnel.model import Model
from calibration.tunnel.run import Array

DEFAULT_TRIALS = 20_000
TRIAL_BOUNDS = (1000, 1_000_000)
MAX_RESULTS = 20_000_000  # trials × points
TOLERANCE = 0.02  # of the standard uncertainty, besides the run's own scatter
_CELLS_AT_ONCE = 50_000


@dataclass(frozen=True)
class MonteCarloPoint:
    """The simulated error of one point's deviation, in m/s, and whether it agrees with the linear budget."""

    mean: float
    u: float
    low: float
    high: float
    """The ends of the interval that holds 95 % of the trials."""
    agrees: bool


@dataclass(frozen=True)
class MonteCarlo:
    """The outcome of a Monte Carlo run, with an entry per calibration point."""

    trials: int
    seed: int
    points: tuple[MonteCarloPoint, ...]
    largest_difference_percent: float
    """The largest difference between a simulated standard uncertainty and the linear one."""

    @property
    def agrees(self) -> bool:
        """Whether the run confirms the linear budget at every point."""
        return all(point.agrees for point in self.points)


def simulate(model: Model, slope: float, u_linear: Array, trials: int, seed: int) -> MonteCarlo:
    """Draw every source of error from its distribution, and compare the scatter with the linear budget.

    Args:
        model: The measurement model of the run.
        slope: The calibration's slope, in m/s per unit of output.
        u_linear: The linear budget's standard uncertainty of each point's deviation, in m/s.
        trials: The number of trials.
        seed: The seed of the random numbers.

    Raises:
        InputError: If the trials or the seed are out of bounds, or a term is so large that a trial has no
            speed.
    """
    most = min(TRIAL_BOUNDS[1], MAX_RESULTS // len(u_linear))
    if not TRIAL_BOUNDS[0] <= trials <= most or seed < 0:
        raise InputError(f"The Monte Carlo run takes {TRIAL_BOUNDS[0]} to {most} trials, and a seed from 0.")
    # Normal draws are correlated first, and then given each source's own shape.
    values, vectors = np.linalg.eigh(model.correlation)
    root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
    chance = np.random.default_rng(seed)
    speed, output = model(np.zeros((1, len(model.sources))))
    batch = max(1, _CELLS_AT_ONCE // model.sizes[0].size)
    errors = np.empty((trials, len(u_linear)))
    for start in range(0, trials, batch):
        draws = chance.standard_normal((min(batch, trials - start), len(model.sources))) @ root
        for place, source in enumerate(model.sources):
            draws[:, place] = _shaped(draws[:, place], source.distribution)
        with np.errstate(invalid="ignore"):
            speeds, outputs = model(draws)
        errors[start : start + batch] = speeds - speed - slope * (outputs - output)
    if not np.isfinite(errors).all():
        raise InputError(
            "A term of the budget is as large as the quantity that it applies to. Check its unit."
        )

    mean, u = errors.mean(axis=0), errors.std(axis=0, ddof=1)
    low, high = np.quantile(errors, [0.025, 0.975], axis=0)
    allowed = (TOLERANCE + 4 / math.sqrt(trials)) * u_linear + 1e-12
    agrees = (abs(u - u_linear) <= allowed) & (abs(mean) <= allowed + 0.05 * u_linear)
    points = zip(*(each.tolist() for each in (mean, u, low, high, agrees)), strict=True)
    difference = abs(u - u_linear) / np.maximum(u_linear, 1e-9)
    return MonteCarlo(
        trials, seed, tuple(MonteCarloPoint(*each) for each in points), 100 * float(difference.max())
    )


def _shaped(normal: Array, distribution: Distribution) -> Array:
    """Turn normal draws into draws of the same rank from another distribution, with a variance of one."""
    if distribution == "normal":
        return normal
    even = np.fromiter(map(math.erf, (normal / math.sqrt(2)).tolist()), float)  # from −1 to 1
    if distribution == "triangular":
        even = np.sign(even) * (1 - np.sqrt(1 - abs(even)))
    elif distribution == "u-shaped":
        even = np.sin(even * math.pi / 2)
    shaped: Array = DIVISORS[distribution] * even
    return shaped
