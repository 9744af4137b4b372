"""Least-squares polynomial, for what a line does not describe."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibration.errors import InputError


@dataclass(frozen=True)
class PolynomialFit:
    """A fitted curve y = Σ coefficients[i] × xⁱ, with standard uncertainties from the scatter about it."""

    n: int
    coefficients: tuple[float, ...]
    uncertainties: tuple[float, ...]
    covariance: tuple[tuple[float, ...], ...]
    r: float
    """The correlation between y and its fitted values."""
    rsd: float
    """The residual standard deviation, in the unit of y, with n − degree − 1 degrees of freedom."""

    @property
    def degree(self) -> int:
        """The highest power of x."""
        return len(self.coefficients) - 1

    def at(self, x: float) -> float:
        """Return the curve's y at `x`."""
        return sum(coefficient * x**power for power, coefficient in enumerate(self.coefficients))


def fit_polynomial(x: Sequence[float], y: Sequence[float], degree: int) -> PolynomialFit:
    """Fit a polynomial to points by least squares.

    Args:
        x: The independent values, such as an anemometer's outputs.
        y: The dependent values, such as the reference speeds in m/s.
        degree: The highest power of x.

    Raises:
        InputError: If the points are too few to leave a residual, or y does not vary.
    """
    if len(set(x)) < degree + 1 or len(x) < degree + 2 or min(y) == max(y):
        raise InputError(f"A curve of degree {degree} needs at least {degree + 2} different points.")
    # Powers of x scaled to ±1 keep the equations well conditioned.
    scale = max(map(abs, x))
    design = np.vander(np.divide(x, scale), degree + 1, increasing=True)
    inverse = np.linalg.pinv(design)
    scaled = inverse @ y
    unexplained = float(np.sum((y - design @ scaled) ** 2))
    variance = unexplained / (len(x) - degree - 1)
    powers = scale ** np.arange(degree + 1.0)
    covariance = variance * (inverse @ inverse.T) / np.outer(powers, powers)
    return PolynomialFit(
        n=len(x),
        coefficients=tuple((scaled / powers).tolist()),
        uncertainties=tuple(np.sqrt(np.diag(covariance)).tolist()),
        covariance=tuple(map(tuple, covariance.tolist())),
        r=max(0.0, 1 - unexplained / (len(y) * float(np.var(y)))) ** 0.5,
        rsd=variance**0.5,
    )
