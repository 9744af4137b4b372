"""What each kind of study puts into a tunnel's settings, from data with a planted size."""

import math
import statistics
from itertools import product

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.studies.adoption import adopt
from calibration.studies.catalogue import KINDS
from calibration.studies.study import run_study
from calibration.studies.templates import example_csv
from tests import rig
from tests.calibration.studies.support import SPEEDS, day, study

EMPTY = rig.facility(budget="")


def example(name):
    return run_study(KINDS[name], example_csv(KINDS[name]), KINDS[name].example.options, "example.csv")


def channel(header="reading [V],reference [Pa]", **options):
    return study("channel", header, [(volts, 25 * volts) for volts in range(6)], **options)


def test_stability_becomes_the_standard_deviation_at_the_least_steady_speed():
    swings = dict(zip(SPEEDS, (0.001, 0.003, 0.002, 0.001), strict=True))
    rows = [(v, t, v * (1 + swing * (-1) ** (t // 30))) for v, swing in swings.items() for t in range(120)]
    (term,) = adopt(study("stability", "nominal,time [s],speed [m/s]", rows, limit=1), EMPTY).uncertainty
    assert (term.name, term.applies_to) == ("Flow stability", "speed")
    assert term.sizes == approx((0, statistics.stdev([0.003, -0.003] * 2)), rel=0.002)


def test_influence_becomes_a_rectangular_term_of_the_largest_change_at_the_normal_position():
    changes = {4: {"normal": 0.001}, 8: {"normal": -0.002, "upstream": 0.01}}
    rows = [(v, name, v * (1 + c)) for v, own in changes.items() for name, c in ({"away": 0} | own).items()]
    (term,) = adopt(study("influence", "nominal,position,speed [m/s]", rows, limit=1), EMPTY).uncertainty
    assert (term.name, term.distribution) == ("Influence of the anemometer", "rectangular")
    assert term.sizes == approx((0, 0.002 / math.sqrt(3)))


def test_reproducibility_becomes_the_standard_deviation_of_the_control_runs():
    shares = [0.001, -0.001] * 25
    rows = [(day(7 * n), 0.05 * (1 + share), 0) for n, share in enumerate(shares)]
    (term,) = adopt(study("reproducibility", "date,slope,offset [m/s]", rows), EMPTY).uncertainty
    assert (term.name, term.sizes) == ("Reproducibility", approx((0, statistics.stdev(shares)), rel=0.005))


def test_blockage_gives_the_sections_area_and_an_error_budget_gives_nothing():
    closed = rig.facility("section = 'closed'", budget="")
    assert (
        adopt(example("blockage"), closed).tunnel.section_area_m2
        == KINDS["blockage"].example.options["section_area"]
    )
    with pytest.raises(InputError, match="no place"):
        adopt(example("error-budget"), EMPTY)


def test_a_factor_goes_to_its_own_pitot_tube_and_to_a_laser_as_a_ratio_of_speeds():
    text = example_csv(KINDS["calibration-factor"])
    two = rig.facility("k_c = [0.9, 0.8]\nk_c_basis = 'pressure'", budget="")
    second, third = (run_study(KINDS["calibration-factor"], text, {"tube": n}, "factor.csv") for n in (2, 3))
    adopted = adopt(second, two)
    assert (adopted.tunnel.k_c, adopted.uncertainty[0].tube) == (approx((0.9, second.result.k_c)), 2)
    with pytest.raises(InputError, match="no Pitot tube 3"):
        adopt(third, two)
    laser = adopt(second, rig.facility("reference = 'laser'", budget="")).tunnel
    assert (laser.k_c, laser.k_c_basis) == (approx(math.sqrt(second.result.k_c)), "speed")


def test_a_pressure_channels_term_is_its_own_tubes_wherever_there_are_several():
    def tube(facility, column):
        return adopt(channel(), facility, column).uncertainty[-1].tube

    two = rig.facility("k_c = [1, 1]\nk_c_basis = 'speed'", budget="")
    with_second = adopt(channel(), EMPTY, "dp2")
    assert [tube(EMPTY, "dp"), tube(EMPTY, "dp2"), tube(two, "dp"), tube(with_second, "dp")] == [
        None,
        2,
        1,
        1,
    ]
    again = adopt(channel(), adopt(channel(), with_second, "dp"), "dp")
    assert [each.column for each in again.transducer] == ["dp2", "dp"]


@pytest.mark.parametrize(
    ("column", "unit", "coefficients", "u"),
    [
        ("dp", "hPa", (0, 2500), 50),
        ("pressure", "kPa", (0, 250), 500),
        ("humidity", "%", (0, 25), 0.005),
        ("temperature", "K", (-273.15, 25), 0.5),
    ],
)
def test_a_channel_converts_to_the_runs_unit_and_its_term_to_the_budgets(column, unit, coefficients, u):
    adopted = adopt(channel(f"reading [V],reference [{unit}]", reference_uncertainty=0.5), EMPTY, column)
    (transducer,), (term,) = adopted.transducer, adopted.uncertainty
    assert transducer.coefficients == approx(coefficients, abs=1e-6)
    assert (transducer.lowest, transducer.highest) == (0, 5)
    assert (term.applies_to, term.standard, term.tube) == (column, approx(u), None)


def test_a_channel_needs_a_column_of_the_tunnel_and_both_of_its_units():
    for column in ("", "output"):
        with pytest.raises(InputError, match="which column"):
            adopt(channel(), EMPTY, column)
    for header in ("reading,reference [Pa]", "reading [V],reference"):
        with pytest.raises(InputError, match="state the units"):
            adopt(channel(header), EMPTY, "dp")


def test_uniformity_becomes_a_rectangular_term_of_half_the_spread():
    grid = product((-150, 0, 150), (-100, 0, 100), (-140, 0, 140))
    rows = [(8, x, y, z, 8 * (1 + 0.001234 * y / 200), 8) for x, y, z in grid]
    header = "nominal,x [mm],y [mm],z [mm],probe [m/s],reference [m/s]"
    (term,) = adopt(study("uniformity", header, rows, width=200, height=280), EMPTY).uncertainty
    assert (term.name, term.relative_half_width) == ("Flow uniformity", 0.000617)


def test_turbulence_becomes_the_tunnels_intensity_to_three_digits():
    rows = [(10, 10 + 0.1234 * math.sqrt(599 / 600) * (-1) ** n) for n in range(600)]
    assert (
        adopt(study("turbulence", "nominal,speed [m/s]", rows, rate=10), EMPTY).tunnel.turbulence_percent
        == 1.23
    )


@pytest.mark.parametrize(
    ("tunnel", "k_c", "u"),
    [
        ("", 1.234568, 0.00152),
        ("k_c = 1.1\nk_c_basis = 'speed'", 1.234568, 0.00152),
        ("k_c = 1.1\nk_c_basis = 'pressure'", 1.524158, 0.00375),
    ],
)
def test_a_ratio_of_speeds_is_squared_for_a_tunnel_that_has_a_ratio_of_pressures(tunnel, k_c, u):
    rows = [(v, v / 1.2345678, v) for v in SPEEDS]
    header = "nominal,reference speed [m/s],LDA [m/s]"
    found = study("laser-factor", header, rows, laser_uncertainty=0.123, pitot_uncertainty=1)
    adopted = adopt(found, rig.facility(tunnel, budget=""))
    assert (adopted.tunnel.k_c, adopted.uncertainty[0].standard) == (k_c, u)
    assert adopted.tunnel.k_c_basis == ("pressure" if "pressure" in tunnel else "speed")


def test_each_pitot_tubes_factor_keeps_its_own_term():
    text = example_csv(KINDS["calibration-factor"])
    adopted = rig.facility("k_c = [0.9, 0.8, 0.7]\nk_c_basis = 'pressure'", budget="")
    for tube in (1, 2):
        adopted = adopt(run_study(KINDS["calibration-factor"], text, {"tube": tube}, "factor.csv"), adopted)
    assert ([each.tube for each in adopted.uncertainty], adopted.tunnel.k_c[2:]) == ([1, 2], (0.7,))
