"""TRTC and IFTC, sections 4.3 and 4.4, as tables on even grids that one loop can run.

TRTC has one torque curve and scales the wind by the tilt response. IFTC has a torque curve for each angle.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import interpolate

from calibration.classification.fitting import Fit, interpolate_torque
from calibration.classification.rotor import Rotor, Tilt
from calibration.errors import InputError

Model = Literal["trtc", "iftc"]
ANGLES = np.linspace(-90, 90, 721)
SPEED_STEP = 0.5  # m/s between the rows of the response
_RATIOS = 512  # points on a torque curve
_DERIVED_AT = 8.0  # m/s


@dataclass(frozen=True, kw_only=True, eq=False)
class Tables:
    """A rotor's model on even grids, as the inner loop reads it. Angles are in degrees."""

    response: np.ndarray
    """The factor on the wind's vector speed, by speed and by `ANGLES`."""
    torque: np.ndarray
    """The torque coefficient, by curve and by speed ratio from 0 to `highest_ratio`."""
    curve_at: np.ndarray
    """For each of `ANGLES`, which curve holds."""
    measured_ratios: np.ndarray
    """The lowest and the highest measured speed ratio of each curve."""
    highest_ratio: float
    measured_angles: tuple[float, float]
    derived: bool = False
    """Whether the inclined curves come from the tilt response."""


def build_tables(rotor: Rotor, fit: Fit, model: Model) -> Tables:
    """Return the tables of a fitted rotor for the TRTC model (section 4.3) or the IFTC model (section 4.4).

    For IFTC without torque curves in inclined flow, these are derived from the tilt response.

    Raises:
        InputError: If the rotor lacks the measurements that the model needs.
    """
    if model == "iftc" and rotor.inclined_torque:
        return _inclined_tables(rotor, fit)
    if rotor.tilt is None:
        raise InputError("The TRTC model needs a tilt response. This rotor has data for IFTC alone.")
    curve, measured = (
        interpolate_torque(rotor.torque, fit.torque_correction),
        np.array(rotor.torque.speed_ratio)[[0, -1]],
    )
    ratios, angles = np.linspace(0, measured[1], _RATIOS), (rotor.tilt.angle_deg[0], rotor.tilt.angle_deg[-1])
    speeds = np.arange(0, max(rotor.tilt.speeds, default=0) + 2 * SPEED_STEP, SPEED_STEP)
    if model == "trtc":
        return Tables(
            response=np.array([response_at(rotor.tilt, speed, ANGLES) for speed in speeds])
            * _cosine_falloff(angles),
            torque=curve(ratios)[None],
            curve_at=np.zeros(len(ANGLES), np.int64),
            measured_ratios=measured[None],
            highest_ratio=float(measured[1]),
            measured_angles=angles,
        )
    grid, threshold = _grid(angles), fit.threshold_speed
    response = np.maximum(response_at(rotor.tilt, _DERIVED_AT, grid), 0.3)[:, None]
    stretch = (response * _DERIVED_AT - threshold) / (_DERIVED_AT - threshold)
    return _tables_by_angle(
        grid, response**2 * curve(ratios / stretch), stretch * measured, float(measured[1]), derived=True
    )


def response_at(tilt: Tilt, speed: float, angles: np.ndarray) -> np.ndarray:
    """Return the tilt response at some angles, scaled to 1 in level flow (section 4.3).

    It is linear in speed and angle between the measurements, and held beyond them.

    Args:
        tilt: The measured response.
        speed: The wind's vector speed, in m/s.
        angles: The inclinations of the flow, in degrees.
    """
    rows = np.array(tilt.rows)
    row = (
        rows[0] if len(rows) == 1 else np.array([np.interp(speed, tilt.speeds, column) for column in rows.T])
    )
    return np.asarray(np.interp(angles, tilt.angle_deg, row) / np.interp(0, tilt.angle_deg, row))


def _cosine_falloff(measured: tuple[float, float]) -> np.ndarray:
    """Return the factor by which the wind's effect falls off beyond the measured angles, as the cosine does."""
    return np.asarray(
        np.minimum(np.cos(np.radians(ANGLES)) / np.cos(np.radians(np.clip(ANGLES, *measured))), 1)
    )


def _grid(measured: tuple[float, float]) -> np.ndarray:
    """Return those of `ANGLES` that are measured, always with 0 among them."""
    return np.unique(np.clip(ANGLES, min(measured[0], 0), max(measured[1], 0)))


def _inclined_tables(rotor: Rotor, fit: Fit) -> Tables:
    """Return the IFTC tables from measured curves.

    A level curve among the inclined ones is their own baseline: it may come from another method than
    `torque`.
    """
    by_angle = {0.0: rotor.torque} | {each.angle_deg: each for each in rotor.inclined_torque}
    angles = sorted(by_angle)
    if len(angles) < 3:
        raise InputError("The IFTC model needs torque curves at three angles or more.")
    measured = np.array(
        [(by_angle[angle].speed_ratio[0], by_angle[angle].speed_ratio[-1]) for angle in angles]
    )
    grid, ratios = _grid((angles[0], angles[-1])), np.linspace(0, measured.max(), _RATIOS)
    curves = [interpolate_torque(by_angle[angle], fit.torque_correction)(ratios) for angle in angles]
    limits = np.column_stack([np.interp(grid, angles, each) for each in measured.T])
    return _tables_by_angle(
        grid, interpolate.CubicSpline(angles, curves)(grid), limits, float(measured.max())
    )


def _tables_by_angle(
    grid: np.ndarray, torque: np.ndarray, measured: np.ndarray, highest: float, *, derived: bool = False
) -> Tables:
    angles = (float(grid[0]), float(grid[-1]))
    return Tables(
        response=np.array([_cosine_falloff(angles)] * 2),
        torque=np.ascontiguousarray(torque),
        curve_at=abs(ANGLES[:, None] - grid).argmin(axis=1),
        measured_ratios=np.minimum(measured, highest),
        highest_ratio=highest,
        measured_angles=angles,
        derived=derived,
    )
