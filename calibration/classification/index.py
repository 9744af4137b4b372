"""The class index of section 2.2, over the whole grid of a class's conditions."""

import math
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import product

import numpy as np

from calibration.classification import fitting, wind
from calibration.classification.conditions import MAX_SEEDS, SEEDS, Conditions, Range, class_conditions
from calibration.classification.models import Model, Tables
from calibration.classification.result import Case, Classification, EnvelopePoint, Index, Shear
from calibration.classification.rotor import Rotor
from calibration.classification.simulation import Simulator
from calibration.errors import InputError
from calibration.input_findings import Finding

TURBULENCE_LEVELS = 4
INCLINATION_STEPS = 5  # on each side of level, and none under 1°
INFLUENCES = ("turbulence", "inclination", "temperature", "density")
"""In the order of the grid's axes after the speed."""
NOTED_FROM, WARNED_FROM = 0.005, 5.0  # % of the samples beyond a table


def _nodes(limits: Range, inner: Sequence[float]) -> list[float]:
    return sorted({*map(float, limits), *(float(each) for each in inner if limits[0] < each < limits[1])})


class Grid:
    """The speeds (m/s), inclinations (°), temperatures (°C) and densities (kg/m³) at which a class is simulated.

    Friction is linear between its curves, and its effect falls with density. So few of those values are
    needed.
    """

    def __init__(self, rotor: Rotor, conditions: Conditions) -> None:
        line, self._conditions = rotor.calibration, conditions
        step = max(1.0, max(map(abs, conditions.inclination_deg)) / INCLINATION_STEPS)
        self.speeds = _nodes(conditions.speed, range(31))
        self.inclinations = _nodes(conditions.inclination_deg, [round(n * step, 9) for n in range(-40, 41)])
        self.temperatures = _nodes(
            conditions.temperature_C, [line.temperature_C, *(f.temperature_C for f in rotor.friction)]
        )
        self.densities = _nodes(conditions.density_kg_m3, [line.density_kg_m3])
        axes = (
            (self.inclinations, 0),
            (self.temperatures, line.temperature_C),
            (self.densities, line.density_kg_m3),
        )
        self.nearest_the_tunnel = (0, *(int(abs(np.subtract(values, own)).argmin()) for values, own in axes))

    def intensities(self, speed: float) -> list[float]:
        """Return the turbulence intensities to simulate at a speed in m/s, as fractions (section 5.3.1)."""
        low, high = self._conditions.turbulence
        return np.linspace(low, high + self._conditions.turbulence_offset / speed, TURBULENCE_LEVELS).tolist()  # type: ignore[no-any-return]


def classify(
    rotor: Rotor,
    class_name: str = "A",
    model: Model = "trtc",
    *,
    own: Conditions | None = None,
    seed: int = 1,
    seeds: int = SEEDS,
    threads: int | None = None,
    refinement: int = 1,
    progress: Callable[[float], None] = lambda share: None,
) -> Classification:
    """Return a rotor's class index, from its simulated deviations over a class's conditions (section 2.2).

    Args:
        rotor: The rotor's characteristics.
        class_name: One of `CLASSES`, or "S" for the user's own ranges.
        model: "trtc" (section 4.3) or "iftc" (section 4.4).
        own: The ranges of class S.
        seed: The seed of the first wind.
        seeds: The number of winds, whose seeds follow each other.
        threads: The number of threads. Each case is a task of its own, so this cannot change the result.
        refinement: The number by which the time step is divided.
        progress: A function that is called with the share of the work that is done, from 0 to 1.

    Raises:
        InputError: If the rotor does not fit its calibration line, or is not measured over the class's
            inclinations.
    """
    conditions = class_conditions(class_name, own)
    if not 1 <= seeds <= MAX_SEEDS or not 0 <= seed < 2**32:
        raise InputError(f"Give from 1 to {MAX_SEEDS} seeds, and a first seed from 0 to {2**32 - 1}.")
    grid, numbers = Grid(rotor, conditions), range(seed, seed + seeds)
    residual = simulated_calibration(rotor, model)
    simulator = Simulator(rotor, model, list(product(grid.temperatures, grid.densities)), refinement)
    low, high = simulator.tables.measured_angles
    if low > min(conditions.inclination_deg[0], 0) or high < max(conditions.inclination_deg[1], 0):
        reach = "from {:g}° to {:g}°".format(*conditions.inclination_deg)
        raise InputError(
            f"The rotor is measured from {low:g}° to {high:g}°, but the class's mean flow is inclined {reach}."
        )

    def at(task: tuple[int, float]) -> np.ndarray:
        number, speed = task
        gusts, cases = (
            wind.gusts(conditions, speed, number),
            product(grid.intensities(speed), grid.inclinations),
        )
        outcomes = (simulator.simulate(gusts, speed, *case) for case in cases)
        return np.array(
            [[*e.indicated, e.horizontal, e.vector, e.beyond_angles, e.beyond_ratios] for e in outcomes]
        )

    tasks, done = list(product(numbers, grid.speeds)), []
    with ThreadPoolExecutor(threads or simulator.cores) as pool:
        for each in pool.map(at, tasks):
            done.append(each)
            progress(len(done) / len(tasks))
    table = np.array(done).reshape(seeds, len(grid.speeds), TURBULENCE_LEVELS, len(grid.inclinations), -1)
    shape = (*table.shape[:-1], len(grid.temperatures), len(grid.densities))
    horizontal, vector = (
        _index((table[..., :-4] - table[..., [true]]).reshape(shape), grid) for true in (-4, -3)
    )
    angles, ratios = (100 * float(table[..., place].mean(axis=0).max()) for place in (-2, -1))
    ratio = simulator.fit.speed_ratio
    return Classification(
        rotor=rotor.name,
        class_name=class_name,
        model=model,
        conditions=conditions,
        seeds=tuple(numbers),
        class_index={"horizontal": horizontal.value, "vector": vector.value},
        horizontal=horizontal,
        vector=vector,
        fit=simulator.fit,
        calibration_residual=residual,
        cases=math.prod(shape[1:]),
        grid={
            name: tuple(getattr(grid, name))
            for name in ("speeds", "inclinations", "temperatures", "densities")
        },
        beyond_angles_percent=angles,
        beyond_speed_ratios_percent=ratios,
        shear=Shear(((1 - ratio) / (1 + ratio)) ** 2, -rotor.radius_m / ratio),
        findings=(
            *_table_findings(simulator.tables, angles, ratios),
            *_class_findings(rotor, class_name, conditions),
        ),
    )


def simulated_calibration(rotor: Rotor, model: Model) -> float:
    """Return the largest distance of a simulated calibration from the line, in m/s (section 6.4.1).

    It is simulated by the very loop that classifies.

    Raises:
        InputError: If the distance is over 0.01 m/s.
    """
    simulator = Simulator(rotor, model, [(rotor.calibration.temperature_C, rotor.calibration.density_kg_m3)])
    still = np.zeros((3, wind.RATE))
    worst = max(
        abs(float(simulator.simulate(still, speed, 0, 0).indicated[0]) - speed)
        for speed in fitting.SPEEDS.tolist()
    )
    if not worst <= fitting.WITHIN:
        raise InputError(
            f"The simulated calibration misses the line by {worst:.3f} m/s, so it cannot be classified."
        )
    return float(worst)


def _index(by_seed: np.ndarray, grid: Grid) -> Index:
    """Return the index of the deviations averaged over the seeds. `by_seed` has an axis for each of `INFLUENCES`."""
    speeds = np.array(grid.speeds)
    weights = (100 / (speeds / 2 + 5)).reshape(-1, 1, 1, 1, 1)
    deviations = by_seed.mean(axis=0)
    weighted, singles = weights * deviations, abs(weights * by_seed).max(axis=(1, 2, 3, 4, 5))
    v, t, i, c, d = map(int, np.unravel_index(abs(weighted).argmax(), weighted.shape))
    value, influences = float(abs(weighted).max()), {}
    for axis, name in enumerate(INFLUENCES):
        alone = weighted[
            :, *(slice(None) if n == axis else own for n, own in enumerate(grid.nearest_the_tunnel))
        ]
        influences[name] = float(abs(alone - alone[:, [grid.nearest_the_tunnel[axis]]]).max())
    speed = grid.speeds[v]
    return Index(
        value=value,
        by_seed=tuple(singles.tolist()),
        sd=float(singles.std(ddof=1)) if singles[1:].size else None,
        governing=Case(
            speed,
            grid.intensities(speed)[t],
            grid.temperatures[c],
            grid.densities[d],
            grid.inclinations[i],
            float(deviations[v, t, i, c, d]),
        ),
        influences=influences,
        strongest=max(influences, key=influences.__getitem__),
        envelope=tuple(
            EnvelopePoint(
                each, float(own.min()), float(own.max()), (0.05 + 0.005 * each) * value / math.sqrt(3)
            )
            for each, own in zip(grid.speeds, deviations, strict=True)
        ),
    )


def _table_findings(tables: Tables, angles: float, ratios: float) -> Iterator[Finding]:
    low, high = tables.measured_angles
    messages = {
        "beyond_angles": (
            angles,
            f"the measured {low:g}° to {high:g}°. There the response falls off as a cosine.",
        ),
        "beyond_speed_ratios": (
            ratios,
            "the torque curve. Below it the curve goes on along its tangent, and above it the torque is held.",
        ),
    }
    for code, (share, rest) in messages.items():
        if share >= NOTED_FROM:
            yield Finding(
                code,
                f"Up to {share:.2f} % of a case's samples lie beyond {rest}",
                "warning" if share >= WARNED_FROM else "note",
            )
    if tables.derived:
        yield Finding(
            "derived_curves",
            "The rotor has no torque curves in inclined flow. They are derived from its tilt response.",
        )


def _class_findings(rotor: Rotor, name: str, conditions: Conditions) -> Iterator[Finding]:
    measured, (coldest, warmest) = [each.temperature_C for each in rotor.friction], conditions.temperature_C
    if not measured:
        yield Finding(
            "no_friction", "The rotor has no friction curves, so temperature has no effect on it here."
        )
    elif any(any(each.coefficients) for each in rotor.friction) and (
        min(measured) > coldest + 1 or max(measured) < warmest - 1
    ):
        message = (
            f"Friction is measured from {min(measured):g} to {max(measured):g} °C, but the class spans {coldest:g} to "
            f"{warmest:g} °C. The nearest curve is used, so the index may be too low."
        )
        yield Finding("beyond_temperatures", message)
    if name.endswith("-2017"):
        yield Finding(
            "unconfirmed", "This class's ranges are not confirmed against IEC 61400-12-1:2017 itself."
        )
