import itertools
import math

import pytest
from CoolProp.HumidAirProp import HAPropsSI

from calibration import air

# Three Otech Engineering certificates of 2010: Pa, °C, % and kg/m³.
OTECH = [(101411, 23.9, 40.1, 1.1844), (101162, 24.1, 43.2, 1.1800), (100930, 24.4, 41.3, 1.1762)]


@pytest.mark.parametrize("formula", [air.density, air.density_cipm_2007])
@pytest.mark.parametrize(("pressure", "celsius", "percent", "printed"), OTECH)
def test_the_densities_on_real_certificates_are_met(formula, pressure, celsius, percent, printed):
    assert formula(celsius + 273.15, pressure, percent / 100) == pytest.approx(printed, abs=0.0003)


def test_cipm_2007_agrees_with_coolprop():
    for kelvin, pascal, humidity in itertools.product(
        (275, 288, 300, 313), (80e3, 101_325, 108e3), (0, 0.5, 1)
    ):
        expected = 1 / HAPropsSI("Vha", "T", kelvin, "P", pascal, "R", humidity)
        assert air.density_cipm_2007(kelvin, pascal, humidity) == pytest.approx(expected, rel=6e-5)


@pytest.mark.parametrize(("t", "p", "h"), [(0, 108e3, 0.5), (20, 101_325, 0), (40, 80e3, 1)])
def test_cipm_2007_has_every_term_of_the_papers_appendix(t, p, h):
    """The smallest terms are below the difference from CoolProp."""
    T = t + 273.15
    A, B, C, D = 1.2378847e-5, -1.9121316e-2, 33.93711047, -6.3431645e3
    a0, a1, a2, b0, b1 = 1.58123e-6, -2.9331e-8, 1.1043e-10, 5.707e-6, -2.051e-8
    c0, c1, d, e = 1.9898e-4, -2.376e-6, 1.83e-11, -0.765e-8
    x = h * (1.00062 + 3.14e-8 * p + 5.6e-7 * t**2) * math.exp(A * T**2 + B * T + C + D / T) / p
    Z = 1 - p / T * (a0 + a1 * t + a2 * t**2 + (b0 + b1 * t) * x + (c0 + c1 * t) * x**2)
    Z += p**2 / T**2 * (d + e * x**2)
    expected = p * 28.96546e-3 / (Z * 8.314472 * T) * (1 - x * (1 - 18.01528 / 28.96546))
    assert air.density_cipm_2007(T, p, h) == pytest.approx(expected, rel=1e-12)
