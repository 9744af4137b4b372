"""The response to inclined flow, from slow sweeps: section 3.5."""

import numpy as np

from calibration.classification.rotor import Tilt
from calibration.errors import InputError

BIN = 2.0  # degrees
WIDEST_GAP = 12.0


def tilt_response(nominal: np.ndarray, angle: np.ndarray, speed: np.ndarray, indicated: np.ndarray) -> Tilt:
    """Return the indicated speed over the true one, in bins of 2° of inclination (section 3.5).

    Each nominal speed is normalised by its own level bin. The angles are those that all speeds have.

    Args:
        nominal: The nominal speed of each sample, in m/s.
        angle: The inclination of the flow, in degrees.
        speed: The tunnel's measured speed, in m/s.
        indicated: The speed that the anemometer indicates by its calibration line, in m/s.

    Raises:
        InputError: If a sweep lacks level flow, has wide gaps or dropouts, or does not suit the calibration
            line.
    """
    speeds, curves = np.unique(nominal).tolist(), []
    if len(speeds) > 20:
        raise InputError("There are over 20 nominal speeds. Give the speed that was set, not that measured.")
    for each in speeds:
        rows = nominal == each
        bins, index = np.unique(np.floor(angle[rows] / BIN + 0.5), return_inverse=True)
        if 0 not in bins or len(bins) < 3 or BIN * np.diff(bins).max() > WIDEST_GAP:
            raise InputError(
                f"At {each:g} m/s it needs level flow, and angles no more than {WIDEST_GAP:g}° apart."
            )
        shares = indicated[rows] / speed[rows]
        apart = shares - np.array([np.median(shares[index == n]) for n in range(len(bins))])[index]
        if (far := np.flatnonzero(abs(apart) > max(0.1, 12 * np.median(abs(apart))))).size:
            raise InputError(
                f"At {each:g} m/s and {angle[rows][far[0]]:g}°, a row indicates {shares[far[0]]:.2f} of the speed, "
                f"unlike those around it. Remove such dropouts: there are {far.size}."
            )
        # A bin at the end of a sweep is not filled evenly, so each mean stands at its own mean angle.
        where = np.bincount(index, angle[rows]) / np.bincount(index)
        ratio = np.bincount(index, indicated[rows]) / np.bincount(index, speed[rows])
        if abs((level := float(ratio[bins == 0][0])) - 1) > 0.1:
            raise InputError(
                f"In level flow at {each:g} m/s it indicates {level:.2f} of the speed. Check its line."
            )
        curves.append((where, ratio / level))
    low, high = max(where[0] for where, _ in curves), min(where[-1] for where, _ in curves)
    centres = BIN * np.arange(np.ceil(low / BIN - 0.1), np.floor(high / BIN + 0.1) + 1) + 0.0
    response = tuple(tuple(np.interp(centres, *curve).round(6).tolist()) for curve in curves)
    return Tilt(angle_deg=tuple(centres.tolist()), response=response, speeds=tuple(speeds))
