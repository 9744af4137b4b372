"""The Monte Carlo run's number of trials, its correlated draws and its refusals."""

import math

import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

from calibration.errors import InputError
from calibration.tunnel import calibrate, monte_carlo
from calibration.tunnel.budget_terms import Correlation, Term
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.run import Run
from tests.calibration.tunnel.support import result_of, steps


def test_correlated_draws_keep_their_rank_when_they_are_made_u_shaped():
    terms = (
        Term(name="Normal", applies_to="speed", standard=0.1),
        Term(name="U-shaped", applies_to="speed", standard=0.1, distribution="u-shaped"),
    )
    together = Correlation(between=("Normal", "U-shaped"), coefficient=1)
    found = calibrate(
        Run(steps=tuple(steps())), Facility(tunnel=Tunnel(), uncertainty=terms, correlation=(together,))
    )
    ranks = [(n + 0.5) / 2000 for n in range(2000)]
    sums = stats.norm.ppf(ranks) + stats.arcsine.ppf(ranks, -math.sqrt(2), 2 * math.sqrt(2))
    assert found.monte_carlo.points[0].u == approx(0.1 * sums.std(), rel=0.015)
    assert found.monte_carlo.trials == monte_carlo.DEFAULT_TRIALS == 20_000


def test_the_largest_difference_from_the_linear_budget_is_that_of_the_worst_point():
    result = result_of(steps(), terms=[Term(name="Gauge", applies_to="dp", standard=3)], trials=1000)
    pairs = zip(result.points, result.monte_carlo.points, strict=True)
    differences = [100 * abs(simulated.u / point.u_deviation - 1) for point, simulated in pairs]
    assert result.monte_carlo.largest_difference_percent == approx(max(differences))
    assert max(differences) > min(differences) + 1


def test_trials_times_points_may_be_20_million(monkeypatch):
    with pytest.raises(InputError, match="1000 to 952380 trials"):
        result_of(steps(*[4, 10, 16] * 7), trials=999)
    monkeypatch.setattr(monte_carlo, "MAX_RESULTS", 3003)
    assert result_of(steps(), trials=1001).monte_carlo.trials == 1001
    with pytest.raises(InputError, match="1000 to 1001 trials"):
        result_of(steps(), trials=1002)


@pytest.mark.filterwarnings("error")
def test_a_term_that_makes_the_density_negative_is_refused_without_a_warning_from_numpy():
    with pytest.raises(InputError, match="as large as the quantity"):
        result_of(steps(), terms=[Term(name="Air", applies_to="density", standard=1)], trials=1000)
