"""The reference wind speed at the anemometer's position: version 1, section 6, equation 2; version 3, F.4.3."""

import math
from dataclasses import dataclass
from typing import Any

from calibration import air
from calibration.errors import InputError
from calibration.tunnel.facility import Tunnel
from calibration.tunnel.setup import Setup


@dataclass(frozen=True)
class Blockage:
    """The blockage ratio, which is None if unknown, and the factor `k_b` that corrects the speed for it."""

    ratio: float | None
    k_b: float = 1.0


def blockage(tunnel: Tunnel, setup: Setup) -> Blockage:
    """Return the blockage ratio of a set-up, and Maskell's correction where it is used (version 1, section 6).

    By Maskell, the dynamic pressure at a bluff body rises by θ × drag coefficient × blockage ratio.

    Raises:
        InputError: If the anemometer fills over half of the test section, or the correction lacks an input.
    """
    area, section = setup.frontal_area_m2, tunnel.section_area_m2
    ratio = area / section if area and section else None
    if ratio and ratio > 0.5:
        raise InputError(f"A frontal area of {area:g} m² does not fit a test section of {section:g} m².")
    if tunnel.blockage_correction != "maskell":
        return Blockage(ratio)
    if ratio is None or setup.drag_coefficient is None:
        raise InputError("Maskell's correction needs the anemometer's frontal area and drag coefficient.")
    return Blockage(ratio, math.sqrt(1 + tunnel.maskell_factor * setup.drag_coefficient * ratio))


def density(tunnel: Tunnel, temperature_k: Any, pressure_pa: Any, humidity: Any) -> Any:
    """Return the density of the air, in kg/m³, by the formula that the tunnel's settings choose.

    Args:
        tunnel: The tunnel's settings.
        temperature_k: Air temperature, in K.
        pressure_pa: Barometric pressure, in Pa.
        humidity: Relative humidity, as a fraction from 0 to 1.
    """
    formula = air.density_cipm_2007 if tunnel.density == "cipm-2007" else air.density
    return formula(temperature_k, pressure_pa, humidity)


def speed_factor(tunnel: Tunnel, *, k_f: Any, k_b: Any, k_c: Any, head_coefficient: Any, density: Any) -> Any:
    """Return the factor that turns the reference's signal into the wind speed at the anemometer, in m/s.

    For a Pitot tube it is k_f k_b √(2 k_c / (C_h ρ)), and multiplies the root of the dynamic pressure in Pa
    (version 1, section 6, equation 2). For a laser it is k_f k_b k_c, and multiplies the reading in m/s
    (version 3, F.4.3).

    Args:
        tunnel: The settings that name the reference, and say whether k_c is a ratio of pressures or of
            speeds.
        k_f: The flow correction.
        k_b: The blockage correction.
        k_c: The tunnel's calibration factor.
        head_coefficient: The Pitot tube's head coefficient C_h.
        density: The density of the air ρ, in kg/m³.
    """
    if tunnel.reference == "laser":
        return k_f * k_b * k_c
    pressure_ratio = k_c * k_c if tunnel.k_c_basis == "speed" else k_c
    return k_f * k_b * (2 * pressure_ratio / (head_coefficient * density)) ** 0.5
