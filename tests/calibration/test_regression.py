import math

import numpy as np
import pytest
from GTC import get_covariance, type_a

from calibration.errors import InputError
from calibration.regression import fit_line


@pytest.mark.parametrize("seed", range(5))
def test_the_fit_agrees_with_gtc(seed):
    random = np.random.default_rng(seed)
    x = random.uniform(80, 340, 13)
    y = 0.046 * x + 0.24 + random.normal(0, 0.02, 13)
    fit, theirs = fit_line(list(x), list(y)), type_a.line_fit(x, y)
    offset, slope = theirs.a_b
    assert (
        fit.slope,
        fit.offset,
        fit.u_slope,
        fit.u_offset,
        fit.covariance,
        fit.rsd,
        fit.r,
    ) == pytest.approx(
        (
            *(slope.x, offset.x, slope.u, offset.u),
            get_covariance(slope, offset),
            math.sqrt(theirs.ssr / 11),
            np.corrcoef(x, y)[0, 1],
        ),
        rel=1e-9,
    )


def test_points_exactly_on_a_line_have_no_uncertainty():
    fit = fit_line([1, 2, 3], [3, 5, 7])
    assert (fit.slope, fit.offset, fit.u_slope, fit.r) == (2, 1, 0, 1)


@pytest.mark.parametrize(
    ("x", "y", "cause"),
    [
        ([1, 2], [1, 2], "at least 3"),
        ([0.1, 0.1, 0.1], [1, 2, 3], "no line"),
        ([1, 2, 3], [0.1, 0.1, 0.1], "no line"),
        ([1e-200, 2e-200, 3e-200], [1, 2, 3], "no line"),
        ([1, 2, math.nan], [1, 2, 3], "finite"),
        ([1, 2, 3], [1, 2], "3 values of x and 2 of y"),
    ],
)
def test_points_that_give_no_line_are_refused(x, y, cause):
    with pytest.raises(InputError, match=cause):
        fit_line(x, y)
