import csv
import json
from itertools import combinations

import numpy as np
import pytest
from pt13528 import robust
from pt13528 import scores as theirs
from scipy.stats import chi2

from calibration.errors import InputError
from calibration.formats.comparisons.measurements import read_measurements
from calibration.proficiency.consensus import AssignedValue, Measurement, algorithm_a, consensus, scores
from tests.support import run


def read(folder, name):
    return read_measurements((folder / name).read_bytes()).measurements


def random_measurements(seed, n):
    random = np.random.default_rng(seed)
    values, uncertainties = 10 + random.standard_t(2, n) / 10, random.uniform(0.02, 0.15, n)
    return [
        Measurement(str(i), float(x), float(u))
        for i, (x, u) in enumerate(zip(values, uncertainties, strict=True))
    ]


def test_iso_13528_example_e3(statistics):
    found = json.loads(run("measnet-cal", "consensus", statistics / "iso13528-e3.csv", "--json").stdout)
    figures = found["median"], found["made"], found["algorithm_a"]["mean"], found["algorithm_a"]["sd"]
    assert figures == pytest.approx((0.2620, 0.0386, 0.2570, 0.0395), abs=5e-5)
    assert (found["weighted_mean"], found["dersimonian_laird"]) == (None, None)


def test_iso_13528_example_e4(statistics):
    printed = list(csv.DictReader((statistics / "iso13528-e4.csv").read_text().splitlines()))
    for measurement, row in zip(read(statistics, "iso13528-e4.csv"), printed, strict=True):
        found = scores(measurement, AssignedValue(0.044, 0.0082 / 2, 0.0066))
        names = [name for name in ("z", "z_prime", "zeta", "En") if row[name]]
        assert [getattr(found, name) for name in names] == pytest.approx(
            [float(row[name]) for name in names], abs=0.0051
        )


def test_the_nist_decision_trees_example(statistics):
    measurements = read(statistics, "ccqm-pcb28.csv")
    assert consensus(measurements).dersimonian_laird.mean == pytest.approx(33.6, abs=0.05)
    without = consensus([each for each in measurements if each.participant != "NMIJ"])
    found = without.dersimonian_laird
    assert (found.mean, found.tau, without.weighted_mean.chi2) == pytest.approx(
        (33.97, 1.81, 52.69), abs=0.005
    )
    assert found.u == pytest.approx(0.8639, abs=5e-5)


@pytest.mark.parametrize("seed", range(10))
def test_random_data_agree_with_pt13528(seed):
    measurements = random_measurements(seed, 5 + 3 * seed)
    values, found = [each.value for each in measurements], consensus(measurements)
    expected = robust.algorithm_a(values)
    assert (found.median, found.made, found.algorithm_a.mean, found.algorithm_a.sd) == pytest.approx(
        (robust.median(values), robust.made(values), expected["location"], expected["scale"]), rel=1e-8
    )
    one, assigned = measurements[0], found.assigned
    ours = scores(one, assigned)
    assert (ours.z, ours.z_prime, ours.zeta, ours.En) == pytest.approx(
        (
            theirs.z_score(one.value, assigned.value, assigned.sigma),
            theirs.z_prime_score(one.value, assigned.value, assigned.sigma, assigned.u),
            theirs.zeta_score(one.value, assigned.value, one.u, assigned.u),
            theirs.en_score(one.value, assigned.value, 2 * one.u, 2 * assigned.u),
        )
    )


@pytest.mark.parametrize("seed", range(20))
def test_the_largest_consistent_subset_is_the_one_that_trying_all_finds(seed):
    measurements = random_measurements(seed, 8)

    def spread(subset):
        x, w = np.array([each.value for each in subset]), np.array([each.u**-2 for each in subset])
        return float((w * (x - np.average(x, weights=w)) ** 2).sum())

    best = (min(combinations(measurements, size), key=spread) for size in range(8, 1, -1))
    expected = next(subset for subset in best if spread(subset) <= chi2.ppf(0.95, len(subset) - 1))
    assert consensus(measurements).largest_consistent_subset.participants == tuple(
        each.participant for each in expected
    )


def test_a_zero_mad_is_degenerate_and_never_a_tiny_sigma():
    found = algorithm_a([10, 10, 10, 10, 10, 9, 11])
    assert (found.degenerate, found.sd) == (True, None)


def test_equal_values_agree_however_small_their_uncertainties():
    table = "participant,value,u [%]\na,0.7,3\nb,0.7,3e-30\nc,0.7,7e-20\nd,0.7,1e-30"
    found = consensus(read_measurements(table).measurements).largest_consistent_subset
    assert (found.mean, found.chi2, found.participants) == (0.7, 0, tuple("abcd"))


def test_a_percentage_of_zero_is_no_uncertainty_and_says_so():
    (finding,) = read_measurements("participant,value,u [%]\na,0,3\nb,1,3").findings
    assert "no uncertainty for a" in finding.message


def test_tau_is_floored_at_zero():
    found = consensus([Measurement("a", 10.0, 1.0), Measurement("b", 10.1, 1.0)]).dersimonian_laird
    assert (found.mean, found.tau, found.u) == pytest.approx((10.05, 0, 0.5**0.5))


@pytest.mark.parametrize(
    ("header", "u", "warned"),
    [
        ("u", 0.2, False),
        ("U (k=2)", 0.1, False),
        ("U", 0.1, True),
        ("Uncertainty", 0.2, True),
        ("u [%]", 0.02, False),
    ],
)
def test_an_uncertainty_is_standard_or_expanded_as_its_heading_says(header, u, warned):
    reading = read_measurements(f"participant,value,{header}\na,10,0.2\nb,11,0.2")
    assert (reading.measurements[0].u, bool(reading.findings)) == (pytest.approx(u), warned)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("a,1\na,2", "in row 2 too"),
        ("a,1 m\nb,2 km", "one unit"),
        ("a,1", "two values"),
        ("a,0\nb,1e30\nc,1e-300\nd,0", "at least 1e-30"),
    ],
)
def test_a_table_that_gives_no_consensus_is_refused(rows, cause):
    with pytest.raises(InputError, match=cause):
        consensus(read_measurements(f"participant,value\n{rows}").measurements)
