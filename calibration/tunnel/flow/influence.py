"""The anemometer's influence on the reference's reading, at a constant fan speed (version 3, F.2 e)."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

import numpy as np

from calibration.errors import InputError
from calibration.procedure_requirements import Check
from calibration.tunnel.flow.common import (
    check_nominal_speeds,
    check_test_speeds,
    judge_by_own_limit,
    own_limit_in_words,
    rows_by_nominal_speed,
)
from calibration.tunnel.run import Array

AWAY, NORMAL = "away", "normal"
MAX_VISITS = 500


@dataclass(frozen=True)
class Effect:
    """The anemometer's influence from one position at one nominal speed, with its standard uncertainty."""

    nominal: float
    position: str
    change_percent: float
    """The change of the reference speed from that with the anemometer away."""
    u_percent: float | None
    drift_removed: bool


@dataclass(frozen=True)
class Influence:
    """The result of the influence test, with an effect for each nominal speed and position."""

    effects: tuple[Effect, ...]
    limit_percent: float | None
    checks: tuple[Check, ...]


def influence(
    nominal: Array, positions: Sequence[str], speed: Array, limit_percent: float | None = None
) -> Influence:
    """Return how much the anemometer's presence changes the reference speed, in percent (version 3, F.2 e).

    The samples are in the order of measuring. Where a position is visited again, the fan's drift is fitted
    too.

    Args:
        nominal: The nominal speed of each sample, in m/s.
        positions: Where the anemometer stood for each sample: "away", "normal" or any further name.
        speed: The reference speed of each sample, in m/s.
        limit_percent: The laboratory's own limit at the normal position. The procedure sets none.
    """
    effects, speeds = [], []
    for setting, rows in rows_by_nominal_speed(nominal):
        visits = [
            (name, list(own))
            for name, own in groupby(np.flatnonzero(rows).tolist(), key=lambda row: positions[row])
        ]
        if len(visits) > MAX_VISITS:
            raise InputError(f"The position changes more than {MAX_VISITS} times.")
        means = np.array([speed[own].mean() for _, own in visits])
        effects += _effects(setting, [name for name, _ in visits], means)
        speeds += [(setting, mean) for mean in means.tolist()]
    normal = [effect for effect in effects if effect.position == NORMAL]
    title = "Change in the reference speed at the normal position"
    check = Check(code="influence", title=title, limit=own_limit_in_words(limit_percent), clause="v3, F.2 e")
    if worst := max(normal, key=lambda effect: abs(effect.change_percent), default=None):
        check = judge_by_own_limit(
            check, worst.change_percent, limit_percent, f"It is worst at {worst.nominal:g} m/s."
        )
    both = f"the positions “{AWAY}” and “{NORMAL}”"
    checks = (
        check if worst else check.lacks(f"It needs {both}."),
        check_test_speeds((effect.nominal for effect in normal), "v3, F.2 e", (8,), both),
        check_nominal_speeds(speeds),
    )
    return Influence(tuple(effects), limit_percent, checks)


def _effects(nominal: float, names: list[str], means: Array) -> list[Effect]:
    others = [name for name in dict.fromkeys(names) if name != AWAY]
    if AWAY not in names or not others:
        return []
    drifting = len(names) > len(others) + 1
    order = [np.linspace(-1, 1, len(names))] if drifting else []
    design = np.column_stack(
        [np.ones(len(names)), *([name == other for name in names] for other in others), *order]
    )
    inverse = np.linalg.pinv(design)
    fitted, spare = inverse @ means, len(names) - design.shape[1]
    errors = np.sqrt(((means - design @ fitted) ** 2).sum() / max(spare, 1) * (inverse**2).sum(axis=1))
    return [
        Effect(
            nominal,
            name,
            float(100 * fitted[n] / fitted[0]),
            float(100 * errors[n] / fitted[0]) if spare else None,
            drifting,
        )
        for n, name in enumerate(others, 1)
    ]
