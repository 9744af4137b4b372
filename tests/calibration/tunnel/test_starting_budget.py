"""The starting budget against its source: version 1, Table 11.2."""

from dataclasses import replace

import pytest

from calibration.tunnel.nominal_budget import nominal_calibration
from calibration.tunnel.starting_budget import STARTING_TERMS
from tests import rig

FACTORS = "k_f = 1.005\nk_c = 1.02\nk_c_basis = 'pressure'\nhead_coefficient = 0.997"
STARTING = replace(rig.facility(FACTORS), uncertainty=STARTING_TERMS)


def test_each_term_contributes_what_the_table_prints_at_10_m_s():
    result = nominal_calibration(STARTING)
    found = [abs(line.contribution[result.nearest(10)]) for line in result.budget if line.type == "B"]
    # The table's 0.033 is for 0.40 Pa of 60 Pa. With its factors, 10 m/s is 58.0 Pa in air of 1.199 kg/m³.
    transducer = 0.5 * 10 / 6**0.5 / 58.0
    printed = [
        0.025,
        0.049,
        0.005,
        transducer,
        0.010,
        0.004,
        0.001,
        0.002,
        0.0004,
        0.001,
    ]  # Not its slip, 0.004.
    assert found == pytest.approx(printed, abs=0.0006)
    # The table leaves out that the vapour pressure rises with the temperature too (equations 7 and 8).
    with_vapour = 1 + 293.15 * 0.378 * 0.5 * 2270 / 101_300 * 0.0632
    assert found[8] == pytest.approx(2049 * 2.3e-7 * with_vapour, rel=0.01)


def test_a_calibration_fails_a_check_until_every_term_is_reviewed():
    reviewed = tuple(replace(term, unreviewed=False) for term in STARTING_TERMS)
    rows = rig.samples(seconds=2)
    one_left = rig.calibrated(rows, replace(STARTING, uncertainty=(*reviewed[1:], STARTING_TERMS[0])))
    check = rig.check(one_left, "budget_review")
    assert (check.status, check.found) == ("fail", "1 not reviewed")
    assert check.remark.endswith("this tunnel: Flow correction.")
    checks = rig.calibrated(rows, replace(STARTING, uncertainty=reviewed)).checks
    assert "budget_review" not in {each.code for each in checks}


def test_the_terms_too_small_to_show_in_that_column_have_the_sizes_that_the_table_derives():
    sizes = {term.name: sum(term.sizes) for term in STARTING_TERMS}
    derived = {
        "Pitot tube's head coefficient": 0.001 * 0.997,
        "Pressure signal conversion": 0.000002 / 0.00244,
        "Temperature signal conditioning": 0.2 / 500,  # The resistor's ohms.
        "Hygrometer": 0.05 / 2,
    }
    assert {name: sizes[name] for name in derived} == pytest.approx(derived)
