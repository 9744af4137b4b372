"""Reproducibility (version 3, F.2 h) and the bias between operators (version 1, section 4), from control runs."""

import datetime
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

from calibration import display
from calibration.procedure_requirements import Check
from calibration.tunnel.control import (
    END_SPEEDS,
    ControlRun,
    Limits,
    RangeEnd,
    deviations,
    missing_for_baseline,
    range_end,
    sd_check,
)

SIGNIFICANCE = 0.01
RUNS_PER_OPERATOR = 5


@dataclass(frozen=True)
class Reproducibility:
    """The scatter of the quality control anemometer's runs, in percent of the speed."""

    limits: Limits
    dates: tuple[datetime.date, ...]
    deviations_percent: tuple[float, ...]
    """Each run's deviation from the mean of all, at 10 m/s."""
    sd_percent: float | None
    checks: tuple[Check, ...]
    ends: tuple[RangeEnd, ...] = ()


def reproducibility(runs: Sequence[ControlRun], limits: Limits) -> Reproducibility:
    """Judge the scatter of the quality control anemometer's runs at 10 m/s (version 3, F.2 h).

    A run that fails at 4 or 16 m/s alone adds a failed check.
    """
    runs = sorted(runs, key=lambda run: run.date)
    found = deviations(runs)[1]
    worst, sd = int(abs(found).argmax()), float(found.std(ddof=1)) if len(runs) > 1 else None
    limit = f"within {limits.deviation_percent:g} %"
    largest = Check(
        code="deviation", title="Largest deviation at 10 m/s", limit=limit, clause="v3, F.2 h"
    ).at_most(float(found[worst]), limits.deviation_percent, 2, "%", f"It is from {runs[worst].date}.")
    scatter = sd_check(limits).at_most(sd or 0, limits.sd_percent, 3, "%")
    if missing := missing_for_baseline(runs):
        scatter, largest = (
            scatter.lacks(missing),
            largest if largest.status == "fail" else largest.lacks(missing),
        )
    checks, ends = [scatter, largest], []
    for speed in () if missing else END_SPEEDS:
        there = deviations(runs, speed=speed)[1]
        end, worst = range_end(speed, there, limits), int(abs(there).argmax())
        check = end.judge("deviation", "Largest deviation", float(there[worst]), runs[worst].date)
        ends.append(end)
        if check.status == "fail" and largest.status != "fail":
            checks.append(check)
    dates = tuple(run.date for run in runs)
    return Reproducibility(limits, dates, tuple(found.tolist()), sd, tuple(checks), tuple(ends))


@dataclass(frozen=True)
class Operator:
    """One operator's `n` runs, and their mean deviation from all runs at 10 m/s."""

    name: str
    n: int
    mean_percent: float
    interval_percent: float | None
    """Half the width of the mean's 95 % interval."""


@dataclass(frozen=True)
class OperatorBias:
    """The comparison of operators. `p` is the probability of such differences if there is no bias."""

    operators: tuple[Operator, ...]
    p: float | None
    checks: tuple[Check, ...]


def operator_bias(runs: Sequence[ControlRun]) -> OperatorBias:
    """Test whether the operators' control runs differ significantly at 10 m/s (version 1, section 4).

    The test is Welch's analysis of variance, which lets the operators scatter differently.
    """
    found, names = deviations(runs)[1], np.array([run.operator for run in runs])
    groups = {name: found[names == name] for name in sorted(set(names.tolist()) - {""})}
    operators = tuple(
        Operator(name, len(own), float(own.mean()), _interval(own) if len(own) > 1 else None)
        for name, own in groups.items()
    )
    limit = f"not significant: p at least {SIGNIFICANCE}"
    check = Check(code="operators", title="Bias between operators", limit=limit, clause="v1, 4")
    enough = [own for own in groups.values() if len(own) >= RUNS_PER_OPERATOR]
    few = [name for name, own in groups.items() if len(own) < RUNS_PER_OPERATOR]
    p = _welch(enough) if len(enough) > 1 else None
    if p is not None and (p < SIGNIFICANCE or not few):
        ordered = sorted(
            (each for each in operators if each.n >= RUNS_PER_OPERATOR), key=lambda each: each.mean_percent
        )
        low, high = ordered[0], ordered[-1]
        where = f"{high.name} reads {high.mean_percent - low.mean_percent:.2f} % above {low.name}."
        shown = "p < 0.0001" if p < 1e-4 else f"p = {display.against_minimum(p, SIGNIFICANCE, 4)}"
        check = check.judged(p >= SIGNIFICANCE, shown, p, where)
    else:
        check = check.lacks(
            f"It needs {RUNS_PER_OPERATOR} runs by {' and by '.join(few[:5]) or 'a second operator'}."
        )
    return OperatorBias(operators, p, (check,))


def _interval(values: np.ndarray) -> float:
    return float(special.stdtrit(len(values) - 1, 0.975) * values.std(ddof=1) / len(values) ** 0.5)


def _welch(groups: Sequence[np.ndarray]) -> float:
    k, sizes, means = (
        len(groups),
        np.array([len(each) for each in groups]),
        np.array([each.mean() for each in groups]),
    )
    weights = sizes / np.maximum([each.var(ddof=1) for each in groups], 1e-18)
    between = weights @ (means - weights @ means / weights.sum()) ** 2 / (k - 1)
    imbalance = ((1 - weights / weights.sum()) ** 2 / (sizes - 1)).sum() / (k * k - 1)
    return float(special.fdtrc(k - 1, 1 / (3 * imbalance), between / (1 + 2 * (k - 2) * imbalance)))
