"""The single lines of a budget, and its gaps, against closed forms."""

import math

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.tunnel import Converter
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.nominal_budget import nominal_calibration
from calibration.tunnel.transducers import Transducer
from tests.calibration.tunnel.support import result_of, step, steps
from tests.rig import SLOPE, check

JET = Term(name="Jet", applies_to="speed", standard=0.03)
COUNTER = Term(name="Counter", applies_to="output", standard=0.04 / SLOPE)


def lines(result):
    return {line.name: line for line in result.budget}


def zero(*pressures):
    return step([0] * len(pressures), "zero", phase="zero", reference=np.array(pressures, float)[:, None])


@pytest.mark.filterwarnings("error")
def test_each_line_has_its_type_its_sensitivity_and_its_share_of_the_variance():
    budget = result_of(steps(), terms=[JET, COUNTER]).budget
    assert [line.type for line in budget] == ["B", "B", "A", "A"]
    assert [line.sensitivity[1] for line in budget] == approx([1, -SLOPE, 0, 0])
    assert [line.share_percent[1] for line in budget] == approx([36, 64, 0, 0])


@pytest.mark.parametrize(
    ("shape", "variance"), [("rectangular", 1 / 3), ("triangular", 1 / 6), ("u-shaped", 1 / 2)]
)
def test_a_half_width_gives_the_variance_of_its_distribution(shape, variance):
    term = Term(name="A", applies_to="speed", half_width=1, distribution=shape)
    assert term.sizes == approx((math.sqrt(variance), 0))


def test_a_converters_gain_multiplies_the_output_but_no_term_of_the_speed():
    result = result_of(
        steps(), terms=[JET], setup={"converter": Converter(gain=10, standard=1, reading_unit="Hz")}
    )
    assert (result.fit.slope, result.points[0].u_speed) == approx((SLOPE / 10, 0.03))


def test_counting_has_its_line_where_only_some_steps_have_a_duration():
    result = result_of([step(4, time=None), *steps(10, 16)], run={"counted": True})
    assert lines(result)["Counting whole pulses"].u == approx((0, 96**-0.5, 96**-0.5))


def test_half_of_maskells_correction_stands_unless_one_of_the_terms_is_for_the_blockage():
    def added(*terms):
        tunnel = {"section": "closed", "section_area_m2": 1, "blockage_correction": "maskell"}
        setup = {"frontal_area_m2": 0.01, "drag_coefficient": 1}
        return "Half of Maskell's correction" in lines(
            result_of(steps(4, 10, 15), tunnel=tunnel, setup=setup, terms=terms)
        )

    assert [added(), added(JET), added(JET, Term(name="Own", applies_to="k_b", standard=0.001))] == [
        True,
        True,
        False,
    ]


def test_the_noise_of_a_zero_reading_is_the_standard_error_of_its_mean():
    result = result_of([zero(-0.2, 0, 0.2), *steps(), zero(0, 0)])
    assert lines(result)["Zero correction"].u[0] == approx(0.2 / math.sqrt(3))


def test_the_drift_of_the_zero_is_a_gap_unless_it_is_read_before_and_after():
    once, twice = (result_of([zero(0), *steps(), *after]) for after in ([], [zero(0)]))
    assert set(once.budget_gaps) - set(twice.budget_gaps) == {"the drift of the zero"}


def test_one_sample_gives_no_type_a_and_a_pitot_tube_needs_its_own_terms():
    gaps = result_of(steps(seconds=1)).budget_gaps
    assert {"the scatter of the samples (type A)", "the head coefficient", "the humidity"} <= set(gaps)


def test_too_large_an_uncertainty_names_the_term_that_is_largest_nearest_to_10_m_s():
    terms = [
        Term(name="Fixed", applies_to="speed", standard=0.105),
        Term(name="Growing", applies_to="speed", relative=0.01),
    ]
    assert (
        check(result_of(steps(4, 10, 11, 16), terms=terms), "uncertainty").remark
        == "The largest term is “Fixed”."
    )


def test_in_the_nominal_budget_a_term_of_one_of_three_tubes_counts_for_a_third():
    tunnel = Tunnel(k_c=(1.0, 1.0, 1.0), k_c_basis="speed")
    term = Term(name="Second tube", applies_to="k_c", standard=0.003, tube=2)
    point = nominal_calibration(Facility(tunnel=tunnel, uncertainty=(term,))).points[0]
    assert point.u_speed == approx(4 * 0.001)


def test_a_tunnel_has_up_to_eight_pitot_tubes():
    assert Tunnel(head_coefficient=(1.0,) * 8).tubes == 8
    with pytest.raises(InputError, match="up to 8"):
        Tunnel(head_coefficient=(1.0,) * 9)


def test_a_transducers_curve_may_skip_a_power():
    assert Transducer(column="dp", reading_unit="V", coefficients=(1.0, 0.0, 2.0)).convert(3) == 19
