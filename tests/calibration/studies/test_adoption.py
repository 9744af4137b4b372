"""The size of each adopted term, against a calculation by hand."""

import pytest
from pytest import approx  # noqa: PT013
from scipy import optimize

from calibration.formats.stored.settings_files import read_facility, settings_toml
from calibration.reports.tunnel.settings_tables import tunnel_facts
from calibration.studies.adoption import adopt
from calibration.studies.catalogue import KINDS
from calibration.studies.study import run_study
from calibration.tunnel import Setup
from tests import rig
from tests.calibration.studies.support import SPEEDS, day, study
from tests.support import DATA

MASKELL = "section = 'closed'\nsection_area_m2 = 2\nblockage_correction = 'maskell'\n"


def term_of(found, column=""):
    (term,) = adopt(found, rig.facility(budget=""), column).uncertainty
    return term


def test_the_gradients_term_is_the_shift_of_a_cup_anemometer():
    found = run_study(KINDS["gradient"], (DATA / "planted" / "gradient.csv").read_bytes(), {}, "gradient.csv")
    assert (term_of(found).relative_half_width, term_of(found).distribution) == (0.00158, "rectangular")


@pytest.mark.parametrize("basis", ["pressure", "speed"])
def test_the_worst_gradient_shifts_two_cups_in_balance_by_that_term(basis):
    """By the drag model of ACCUWIND, 6.6.2, solved for a rotor with a speed ratio of 0.3."""
    left, right = 1.0004, 0.9996
    ratio = optimize.brentq(lambda x: (left - x) ** 2 - (0.7 / 1.3) ** 2 * (right + x) ** 2, 0, 1)
    rows = [(v, v * left, v * right) if v == 8 else (v, v, v * 1.0001) for v in SPEEDS]
    found = study("gradient", "nominal [m/s],left [m/s],right [m/s]", rows, basis=basis)
    assert term_of(found).relative_half_width == approx(ratio / 0.3 - 1, rel=0.01)


@pytest.mark.parametrize(
    ("column", "unit", "reference", "u", "in_the_budget"),
    [
        ("pressure", "hPa", 1000, 0.5, 50),
        ("pressure", "kPa", 100, 0.05, 50),
        ("pressure", "Pa", 100_000, 50, 50),
        ("humidity", "%", 50, 2, 0.02),
        ("temperature", "°C", 20, 0.2, 0.2),
        ("temperature", "°F", 68, 0.36, 0.2),
        ("dp", "hPa", 1, 0.002, 0.2),
    ],
)
def test_a_channels_uncertainty_is_converted_to_the_budgets_unit(column, unit, reference, u, in_the_budget):
    rows = [(volts, reference * (0.95 + 0.02 * volts)) for volts in range(6)]
    found = study("channel", f"reading [V],reference [{unit}]", rows, reference_uncertainty=u)
    assert term_of(found, column).standard == approx(in_the_budget)


def test_half_a_hectopascal_of_the_barometer_is_a_four_thousandth_of_the_speed():
    """The speed goes as the pressure to the power of −½, and the air is at 1000 hPa."""
    rows = [(volts, 950 + 20 * volts) for volts in range(6)]
    found = study("channel", "reading [V],reference [hPa]", rows, reference_uncertainty=0.5)
    samples = rig.changed(rig.samples(turbulence=0), rig.PRESSURE, "pressure [V]", lambda row: 2.5)
    point = rig.calibrated(samples, adopt(found, rig.facility(budget=""), "pressure")).points[3]
    assert (point.speed, point.u_speed) == approx((10, 10 / 4000), rel=1e-3)


def test_the_terms_of_stability_influence_and_reproducibility():
    rows = [(v, t, v * (1.001 if t // 30 % 2 else 0.999)) for v in SPEEDS for t in range(120)]
    stability = study("stability", "nominal [m/s],time [s],speed [m/s]", rows, limit=1)
    assert term_of(stability).relative == approx(0.001 * (4 / 3) ** 0.5, rel=0.005)
    rows = [(8, place, speed) for place, speed in (("away", 8), ("normal", 7.996)) for _ in range(10)]
    influence = study("influence", "nominal [m/s],position,reference [m/s]", rows, limit=1)
    assert term_of(influence).relative_half_width == approx(0.0005)
    rows = [(day(2 * n), 0.046 * (1 + 0.001 * (-1) ** n), 0) for n in range(50)]
    reproducibility = study("reproducibility", "date,slope,offset [m/s]", rows)
    assert term_of(reproducibility).relative == approx(0.001 * (50 / 49) ** 0.5, rel=0.005)


def maskell(lines):
    settings = read_facility(settings_toml(rig.facility(MASKELL + lines)))
    result = rig.calibrated(rig.samples(), settings, Setup(frontal_area_m2=0.04, drag_coefficient=0.804))
    warning = rig.findings(result).get("maskell_factor", "")
    return result.k_b, warning, dict(tunnel_facts(settings.tunnel))["Blockage correction"]


def test_maskells_default_factor_keeps_its_figure_and_is_warned_of():
    k_b, warning, shown = maskell("")
    assert (k_b, shown) == (approx(1.0402**0.5), "Maskell's, with θ = 2.5, a default without a source")
    assert "speeds 1.17 % lower" in warning  # √1.01608 / √1.0402 = 0.98834


def test_a_laboratorys_own_factor_or_source_is_not_warned_of():
    assert maskell("maskell_factor = 1") == (approx(1.01608**0.5), "", "Maskell's, with θ = 1")
    assert maskell("maskell_source = 'Report 7'")[1:] == ("", "Maskell's, with θ = 2.5. Source: Report 7")
    assert "maskell_factor" not in rig.findings(rig.calibrated(rig.samples()))
