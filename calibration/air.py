"""The density of moist air.

The formulas take numbers or arrays. They take complex ones too, with which the budget finds its derivatives.
"""

import math
from typing import Any

DRY_AIR = 287.05  # J/(kg K)
WATER_VAPOUR = 461.5  # J/(kg K)


def density(temperature_k: Any, pressure_pa: Any, relative_humidity: Any) -> Any:
    """Return the density of moist air, in kg/m³ (version 1, section 6, equation 1).

    Args:
        temperature_k: Air temperature, in K.
        pressure_pa: Barometric pressure, in Pa.
        relative_humidity: Relative humidity, as a fraction from 0 to 1.
    """
    vapour_pressure = 0.0000205 * _exp(0.0631846 * temperature_k)
    return (
        pressure_pa / DRY_AIR - relative_humidity * vapour_pressure * (1 / DRY_AIR - 1 / WATER_VAPOUR)
    ) / temperature_k


def density_cipm_2007(temperature_k: Any, pressure_pa: Any, relative_humidity: Any) -> Any:
    """Return the density of moist air by the CIPM-2007 formula, in kg/m³.

    The source is Picard, Davis, Gläser and Fujii, Metrologia 45 (2008). The air has 400 ppm of carbon
    dioxide.

    Args:
        temperature_k: Air temperature, in K.
        pressure_pa: Barometric pressure, in Pa.
        relative_humidity: Relative humidity, as a fraction from 0 to 1.
    """
    T, p, t = temperature_k, pressure_pa, temperature_k - 273.15
    saturation = _exp(1.2378847e-5 * T * T - 1.9121316e-2 * T + 33.93711047 - 6.3431645e3 / T)
    enhancement = 1.00062 + 3.14e-8 * p + 5.6e-7 * t * t
    x = relative_humidity * enhancement * saturation / p  # mole fraction of water
    first_order = 1.58123e-6 - 2.9331e-8 * t + 1.1043e-10 * t * t
    first_order = first_order + (5.707e-6 - 2.051e-8 * t) * x + (1.9898e-4 - 2.376e-6 * t) * x * x
    compressibility = 1 - p / T * first_order + (p / T) ** 2 * (1.83e-11 - 0.765e-8 * x * x)
    molar_mass = 28.96546e-3 * (1 - x) + 18.01528e-3 * x
    return p * molar_mass / (compressibility * 8.314472 * T)


def _exp(exponent: Any) -> Any:
    """Return the exponential without importing NumPy, which evaluating a round does not need."""
    namespace = getattr(exponent, "__array_namespace__", None)
    return (namespace() if namespace else math).exp(exponent)
