"""Values for which a consensus is easily missed, against a search of all subsets and a closed form."""

import math
from itertools import combinations

import pytest
from scipy.stats import chi2

from calibration.proficiency.consensus import Measurement, algorithm_a, largest_consistent_subset


def chi_squared(pairs):
    mean = sum(x / u**2 for x, u in pairs) / sum(1 / u**2 for _, u in pairs)
    return sum(((x - mean) / u) ** 2 for x, u in pairs)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "pairs",
    [
        [(6, 5), (20, 1), (32, 8)],
        [(32, 8), (23, 1), (32, 1)],
        [(28, 1), (17, 1), (17, 1)],
        [(32, 8), (10, 8), (5, 3)],
        [(35, 8), (6, 1), (40, 8), (18, 1)],
        [(155, 4), (17, 2), (97, 29), (176, 10)],
        [(21, 8), (32, 3), (32, 8), (12, 2), (18, 5)],
        [(10, 1), (32, 1), (0, 1), (34, 5), (14, 3)],
        [(40, 1), (24, 3), (3, 8), (7, 2), (0, 2)],
        [(9, 5), (16, 3), (33, 1), (8, 1), (28, 2)],
    ],
)
def test_the_largest_consistent_subset_is_found_among_very_unequal_uncertainties(pairs):
    best = (min(combinations(pairs, size), key=chi_squared) for size in range(len(pairs), 1, -1))
    expected = next(subset for subset in best if chi_squared(subset) <= chi2.ppf(0.95, len(subset) - 1))
    found = largest_consistent_subset([Measurement(str(n), *pair) for n, pair in enumerate(pairs)])
    assert tuple(pairs[int(name)] for name in found.participants) == expected


def test_algorithm_a_goes_on_while_its_deviation_falls_and_its_mean_stands_still():
    # Only ±9 stay clipped, so s² = 1.134² (18 + 2 × 2.25 s²) / 19.
    found = algorithm_a([-9, 9, *[-1, 1] * 9])
    assert found.sd == pytest.approx(math.sqrt(18 / (19 / 1.134**2 - 4.5)), rel=1e-9)
