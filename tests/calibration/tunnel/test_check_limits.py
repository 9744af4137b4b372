"""The checks and findings on a whole run, just inside and just outside each limit."""

import math
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.tunnel import Converter
from calibration.tunnel.budget_gaps import hides_gaps
from calibration.tunnel.budget_terms import Correlation, Term, correlation_matrix
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.model import Source
from calibration.tunnel.monte_carlo import simulate
from calibration.tunnel.nominal_budget import nominal_calibration
from calibration.tunnel.run import Summary
from tests.calibration.tunnel.support import result_of, step, steps
from tests.rig import DENSITY, SLOPE, check, findings

LASER = {"reference": "laser"}
OPEN = {"section": "open"}
IN_K_F = {"blockage_correction": "in_k_f"}


def terms(*quantities, standard=1e-6):
    return [Term(name=each, applies_to=each, standard=standard) for each in quantities]


def with_set_points(set_points, speeds=None):
    return [step(v, set_point=p) for p, v in zip(set_points, speeds or set_points, strict=True)]


def test_a_point_has_its_air_in_usual_units_and_its_expanded_uncertainties():
    budget = [*terms("speed", standard=0.03), *terms("output", standard=0.04 / SLOPE)]
    point = result_of(steps(humidity=np.array([0.3, 0.5])), terms=budget).points[1]
    assert (point.temperature_c, point.pressure_hpa, point.humidity_percent) == approx((20, 1000, 40))
    assert (point.U_speed, point.U_output, point.U) == approx((0.06, 0.08 / SLOPE, 0.1), rel=0.003)


def test_the_deviation_is_the_reference_speed_minus_the_line():
    run = [step(4), step(10.3, output=step(10).output), step(16)]
    assert [point.deviation for point in result_of(run).points] == approx([-0.1, 0.2, -0.1])


def test_which_steps_are_in_range():
    measured = result_of(steps(3.49, 3.51, 10, 16.49, 16.51))
    by_plan = result_of(with_set_points((3.89, 3.9, 10, 16.1, 16.11)))
    for result in (measured, by_plan):
        assert [point.in_range for point in result.points] == [False, True, True, True, False]


@pytest.mark.parametrize(
    ("speeds", "directions"),
    [((16, 10, 4), "fff"), ((4, 16, 15.91), "rrr"), ((4, 16, 15.89), "rrf"), ((16, 4, 4.11), "ffr")],
)
def test_a_step_changes_the_direction_from_a_tenth_of_a_metre_per_second(speeds, directions):
    assert "".join(point.direction[0] for point in result_of(steps(*speeds)).points) == directions


@pytest.mark.parametrize(
    ("run", "cause"),
    [
        (steps(4, 10), r"there are 2\. Is the file cut off"),
        (steps(4, 10, 20), r"there are 2\. The speeds reach from 4 to 20 m/s"),
        ([step(v, output=np.full(4, 20.0 - v)) for v in (4, 10, 16)], "does not rise"),
        ([step(v, output=np.full(4, x)) for v, x in ((4, 1.0), (10, 1.05), (16, 2))], r"r is 0\.887"),
        ([step(v, output=np.full(4, 2e6 * (v - 9))) for v in (10, 11, 12)], "slope of 5e-07"),
    ],
)
def test_steps_that_give_no_line_are_refused_with_the_cause(run, cause):
    with pytest.raises(InputError, match=cause):
        result_of(run)


@pytest.mark.parametrize(("count", "cubic", "degree"), [(5, 0, None), (6, 0, 2), (7, 1, None), (8, 1, 3)])
def test_a_curve_needs_twice_as_many_points_as_it_has_coefficients(count, cubic, degree):
    places = np.linspace(-1, 1, count)
    run = [step(10 + 5 * x + 0.5 * x ** (2 + cubic), output=np.full(4, 200 + 100 * x)) for x in places]
    curve = result_of(run).curve
    assert (curve and curve.degree) == degree


@pytest.mark.parametrize(
    ("low", "high", "status", "shortfall"),
    [(3.8, 16.2, "pass", 0), (4.5, 15.5, "pass", 0.5), (4.51, 16, "fail", 0.51), (4, 15.49, "fail", 0.51)],
)
def test_the_steps_may_miss_an_end_of_the_range_by_half_a_metre_per_second(low, high, status, shortfall):
    found = check(result_of(steps(low, high, 10)), "range")
    assert (found.status, found.value) == (status, approx(shortfall))
    assert found.remark == ("The run ends with step 10." if status == "fail" else "")


def test_the_range_is_printed_with_the_digits_that_show_a_failure():
    found = [check(result_of(steps(low, 10, 20 - low)), "range").found for low in (4.21, 4.51)]
    assert found == ["4.2 to 15.8 m/s", "4.51 to 15.49 m/s"]


@pytest.mark.parametrize(
    ("run", "status", "widest", "by_plan"),
    [
        (steps(8, 9.25, 10), "pass", 1.25, False),
        (steps(8, 9.26, 10), "fail", 1.26, False),
        (with_set_points((8, 9, 10), (8, 9.49, 10)), "pass", 1, True),
        (with_set_points((8, 9, 10), (8, 9.51, 10)), "fail", 1.51, False),
        (with_set_points((8, 8.5, 9), (8, 9.49, 10)), "pass", 0.5, True),
        (with_set_points((8, 9.1, 10), (8, 9.59, 10)), "fail", 1.1, True),
        (with_set_points((8, 9, None), (8, 9.2, 10)), "pass", 1.2, False),
    ],
)
def test_the_interval_is_judged_by_set_points_as_long_as_the_tunnel_follows_them(
    run, status, widest, by_plan
):
    found = check(result_of(run), "interval")
    assert (found.status, found.value, found.limit == "at most 1 m/s") == (status, approx(widest), by_plan)


def test_two_falling_steps_are_too_few_and_without_a_rising_one_there_is_no_hysteresis():
    found = check(result_of(steps(4, 8, 12, 16, 10, 6)), "directions")
    assert (found.status, found.value) == ("fail", 2)
    assert check(result_of(steps(16, 10, 4)), "hysteresis").status == "not_checked"
    limits = [
        check(result_of(steps(), tunnel={"hysteresis_limit": v}), "hysteresis").limit for v in (0.02, None)
    ]
    assert limits == ["within 0.02 m/s, the laboratory's own", "to be shown; no limit is set"]


def resolution(run=None, reference=None, output=None, counted=False, tunnel=None, **setup):
    result = result_of(
        run or steps(),
        tunnel={"reference_resolution": reference} | (tunnel or {}),
        setup={"output_resolution": output} | setup,
        run={"counted": counted},
    )
    found = check(result, "resolution")
    return found.status, found.value


def test_the_resolution_of_each_channel_is_turned_into_a_speed_at_10_m_s():
    assert resolution(reference=0.1, output=0) == ("pass", approx(0.1 / (DENSITY * 10)))
    assert resolution(steps(laser=True), 0.02, 0, tunnel=LASER) == ("pass", approx(0.02))
    assert resolution(steps(laser=True), 0.0201, tunnel=LASER) == ("fail", approx(0.0201))
    converter = Converter(gain=10, standard=1, reading_unit="Hz")
    assert resolution(reference=0, output=0.1, converter=converter) == ("pass", approx(0.1 * SLOPE))
    assert resolution(reference=0.1) == resolution(output=0.1) == ("not_checked", None)


def test_counted_pulses_resolve_one_pulse_in_the_step_nearest_to_10_m_s():
    run = [step(4), step(10, seconds=8), step(11), step(16)]
    assert resolution(run, reference=0, counted=True) == ("pass", approx(SLOPE / 8))
    assert resolution(steps(time=None), 0, 0.1, counted=True) == ("pass", approx(SLOPE / 10))


def test_a_missing_resolution_or_tube_is_named_and_a_laser_needs_no_alignment():
    result = result_of(
        steps(laser=True), tunnel=LASER, setup={"output_resolution": 0.1, "tube_diameter_mm": 30}
    )
    assert check(result, "resolution").remark == "It needs the resolution of the reference."
    assert [check(result, code).status for code in ("pitot_alignment", "tube")] == [
        "not_applicable",
        "not_checked",
    ]
    assert check(result_of(steps(), setup={"service_tube_diameter_mm": 30}), "tube").status == "not_checked"


def test_the_uncertainty_at_10_m_s_is_interpolated_between_the_steps_in_any_order():
    def judged(*speeds, relative=0.01):
        budget = [Term(name="Jet", applies_to="speed", relative=relative), *terms("k_c", standard=0)]
        found = check(
            result_of(steps(*speeds, laser=True), tunnel=LASER | OPEN | IN_K_F, terms=budget), "uncertainty"
        )
        return found.status, found.value

    for speeds in ((16, 4, 7), (10, 13, 16), (4, 7, 10)):
        assert judged(*speeds, relative=0.0101) == ("fail", approx(0.101))
    assert judged(10.01, 13, 16) == judged(4, 7, 9.99) == ("not_checked", None)
    assert judged(4, 10, 16, relative=0) == ("fail", None)


@pytest.mark.parametrize(
    ("run", "status"),
    [
        (steps(1.5, 4, 10, 16, 20.5), "pass"),
        (steps(1.49, 4, 10, 16, 20), "fail"),
        (steps(2, 4, 10, 16, 20.51), "fail"),
        (with_set_points((1.9, 4, 10, 16, 20.1)), "pass"),
        (with_set_points((1.89, 4, 10, 16, 20)), "fail"),
        (with_set_points((2, 4, 10, 16, 20.11)), "fail"),
    ],
)
def test_an_extended_range_may_go_only_a_little_beyond_what_the_tunnel_covers(run, status):
    found = check(result_of(run, tunnel={"lowest_speed": 2, "highest_speed": 20}), "extended_range")
    assert (found.status, found.value) == (status, approx(float(run[-1].label)))


def test_pitot_tubes_may_differ_by_1_percent_in_speed():
    def told(ratio):
        odd = step(10, reference=step(10).reference * np.array([1 - ratio / 2, 1 + ratio / 2]) ** 2)
        others = [step(v, reference=step(v).reference.repeat(2, axis=1)) for v in (4, 16)]
        return findings(result_of([*others, odd])).get("tubes_disagree", "")

    assert (told(0.0099), told(0.0101)[:43]) == ("", "The Pitot tubes differ by 1.0 % in step 10.")


def test_a_humidity_of_exactly_1_percent_is_doubted():
    assert "humidity" in findings(result_of(steps(humidity=np.array([0.01]))))


def test_a_jump_within_a_step_is_told_of_that_step():
    run = [
        step(4, temperature_k=np.array([293.0, 293, 297])),
        *steps(10, 16, temperature_k=np.array([297.0])),
    ]
    assert "jumps by 4.0 K at step 4." in findings(result_of(run))["ambient"]
    assert "ambient" not in findings(result_of(steps(temperature_k=np.array([293.0, 296]))))


def test_only_a_pitot_tube_needs_zero_readings():
    assert "no zero readings" in findings(result_of(steps()))["zero"]
    assert "zero" not in findings(result_of(steps(laser=True), tunnel=LASER))


@pytest.mark.parametrize(
    ("summary", "counted", "missing"),
    [
        (Summary(samples=30, sd_reference=0.1, sd_output=0.1), False, False),
        (Summary(samples=30, sd_reference=0.1, duration=30), True, False),
        (Summary(samples=30, sd_reference=0.1), False, True),
        (Summary(samples=30, sd_output=0.1), False, True),
        (Summary(sd_reference=0.1, sd_output=0.1), False, True),
    ],
)
def test_means_need_their_number_and_both_scatters_unless_pulses_are_counted(summary, counted, missing):
    result = result_of(steps(seconds=1, time=None, summary=summary), run={"counted": counted})
    assert ("no_type_a" in findings(result)) == missing
    assert ("the scatter of the samples (type A)" in result.budget_gaps) == missing


def test_two_samples_are_enough_for_type_a():
    result = result_of([step([v - 0.1, v + 0.1]) for v in (4, 10, 16)])
    assert (result.points[1].u_speed, result.points[1].u_output) == approx((0.1, 0.1 / SLOPE))
    assert "the scatter of the samples (type A)" not in result.budget_gaps


def test_the_error_of_counting_whole_pulses_is_not_also_taken_for_scatter():
    # Four samples in 4 s. Counting gives a variance of 1/96 Hz², and 4/96 of the scatter's 1/3 cancel.
    def parts(swing, **setup):
        run = [step(v, output=step(v).output + swing * np.array([1, -1, 1, -1])) for v in (4, 10, 16)]
        return [line.u[0] for line in result_of(run, run={"counted": True}, setup=setup).budget[1:3]]

    assert parts(1) == approx([math.sqrt(1 / 3 - 4 / 96), math.sqrt(1 / 96)])
    assert parts(0) == approx([0, math.sqrt(1 / 96)])
    converter = Converter(gain=10, standard=1, reading_unit="Hz")
    assert parts(1, converter=converter) == approx([10 * each for each in parts(1)])


def test_a_term_of_the_output_is_in_the_unit_that_is_read_and_a_converters_term_is_never_negative():
    converter = Converter(gain=10, offset=-3000, standard=1, relative=0.01, reading_unit="Hz")
    result = result_of(steps(), terms=terms("output", standard=0.5), setup={"converter": converter})
    assert (result.budget[0].u[0], result.budget[-1].u[0]) == approx((5, 1 + 0.01 * (3000 - 37.6 / SLOPE)))


def test_correlated_samples_are_told_with_the_factor_by_which_type_a_may_be_too_small():
    def told(half):
        # Two levels of n samples each have a correlation of 1 − 3/2n with the next sample.
        run = [step([v] * half + [v + 0.01] * half) for v in (4, 10, 16)]
        return findings(result_of(run)).get("correlated_samples", "")

    assert told(2) == ""  # 0.25, and a factor of 1.29
    assert "correlated (0.50), so the type A uncertainty may be 1.7 times" in told(3)
    assert "correlated (0.95), so the type A uncertainty may be 6.2 times" in told(30)


MASKELL = {"section": "closed", "section_area_m2": 1, "blockage_correction": "maskell"}
BLUFF = {"frontal_area_m2": 0.04, "drag_coefficient": 1}


def test_maskells_default_theta_is_doubted_unless_it_has_a_source():
    def told(**tunnel):
        return findings(result_of(steps(4, 10, 15), tunnel=MASKELL | tunnel, setup=BLUFF)).get(
            "maskell_factor", ""
        )

    assert "speeds 2.77 % lower" in told()  # √1.04 / √1.1 = 0.97234
    assert told(maskell_source=" ")
    assert told(maskell_source="Our own test") == told(maskell_factor=2.4) == told(**IN_K_F) == ""


def test_a_stated_term_of_the_blockage_replaces_half_of_maskells_correction():
    result = result_of(steps(4, 10, 15), tunnel=MASKELL, setup=BLUFF, terms=terms("k_b", standard=0.002))
    assert [line.u[0] for line in result.budget if line.applies_to == "k_b"] == [0.002]
    for setup in ({"frontal_area_m2": 0.04}, {"drag_coefficient": 1}):
        with pytest.raises(InputError, match="frontal area and drag coefficient"):
            result_of(steps(4, 10, 15), tunnel=MASKELL, setup=setup)


@pytest.mark.parametrize(
    ("tunnel", "covered", "gaps", "named"),
    [
        (LASER | OPEN, ("k_c",), ("the laser's reading",), "Reference speed"),
        (OPEN, ("k_c", "head_coefficient", "density"), ("the dynamic pressure",), "Dynamic pressure"),
        (
            OPEN,
            ("k_c", "head_coefficient", "dp", "pressure", "humidity"),
            ("the temperature",),
            "Temperature",
        ),
        (LASER | IN_K_F, ("k_c", "speed", "k_f"), (), None),
        (LASER | IN_K_F, ("k_c", "speed", "k_b"), (), None),
        (LASER | MASKELL, ("k_c", "speed"), (), None),
    ],
)
def test_a_budgets_gaps_depend_on_the_reference(tunnel, covered, gaps, named):
    result = result_of(
        steps(4, 10, 15, laser="reference" in tunnel), tunnel=tunnel, terms=terms(*covered), setup=BLUFF
    )
    assert result.budget_gaps == gaps
    assert findings(result).get("budget") == (named and f"The budget has no term for: {named}.")


def test_a_term_for_reading_the_output_counts_without_a_unit_or_in_the_runs_unit():
    def lacks(unit):
        result = result_of(steps(), terms=[Term(name="A", applies_to="output", standard=1, output_unit=unit)])
        return "reading an output in Hz" in result.budget_gaps, "sensor_uncertainty" in findings(result)

    assert [lacks(unit) for unit in (None, "Hz", "V")] == [(False, False), (False, False), (True, True)]


def test_an_unknown_blockage_is_told_once_and_only_where_it_is_left_uncorrected():
    def told(tunnel, **setup):
        found = result_of(steps(), tunnel=tunnel, setup=setup).findings
        return [
            (each.severity, "no uncertainty is added" in each.message)
            for each in found
            if each.code == "blockage"
        ]

    assert (told({}), told(OPEN)) == ([("note", True)], [("warning", False)])
    assert told(IN_K_F) == told(OPEN | {"section_area_m2": 1}, frontal_area_m2=0.04) == []


def test_a_stored_result_hides_gaps_if_it_neither_assumes_a_blockage_nor_names_what_is_missing():
    def hides(tunnel, area=None, **stored):
        result = result_of(steps(), tunnel=tunnel, setup={"frontal_area_m2": area})
        return hides_gaps(Facility(tunnel=Tunnel(**tunnel)), replace(result, **stored))

    assert [hides(OPEN), hides(OPEN, budget=()), hides(OPEN, budget_gaps=())] == [False, True, True]
    assert not hides(OPEN | {"section_area_m2": 1}, 0.04, budget=())
    assert not hides(OPEN | IN_K_F, budget=())
    assert not hides({}, budget=())


def test_an_excluded_label_takes_no_zero_or_run_in_of_that_name_along():
    zero = step(0, "7", phase="zero")
    run_in = step(10, "7", phase="run-in", seconds=300)
    result = result_of([zero, run_in, step(7), *steps()], exclude=["7"])
    assert (len(result.points), len(result.zero_readings), check(result, "run_in").value) == (3, 1, 5)


def test_the_monte_carlo_run_gives_the_interval_of_a_normal_error_and_its_distance_from_the_linear_budget():
    result = result_of(steps(), terms=terms("speed", standard=0.1), trials=10_000)
    point = result.monte_carlo.points[0]
    assert (point.mean, point.u, point.low, point.high) == approx((0, 0.1, -0.196, 0.196), abs=0.004)
    assert result.monte_carlo.largest_difference_percent == approx(abs(point.u / 0.1 - 1) * 100)
    assert (result.monte_carlo.agrees, "monte_carlo" in findings(result)) == (True, False)
    assert result_of(steps(), trials=1000).monte_carlo.agrees


class SeeSaw:
    """A model whose speed moves by `mean` ± 3 and whose output by ± 4. At a slope of 0.5 that leaves `mean` ± 1."""

    correlation, sizes = np.eye(1), np.ones((1, 1, 1))
    sources = (Source("Term", "speed", 1.0),)

    def __init__(self, mean):
        self.mean = mean

    def __call__(self, errors):
        signs = np.resize([1.0, -1], errors.shape)
        return (10 + (self.mean + 3 * signs) * (errors != 0), 5 + 4 * signs * (errors != 0))


@pytest.mark.parametrize(
    ("mean", "u_linear", "agrees"),
    [
        (0, 1 / 1.0599, True),
        (0, 1 / 1.0601, False),
        (0, 1 / 0.9401, True),
        (0, 1 / 0.9399, False),
        (-0.1099 / 1.05, 1 / 1.05, True),
        (-0.1101 / 1.05, 1 / 1.05, False),
    ],
)
def test_the_monte_carlo_run_agrees_within_2_percent_and_its_own_scatter(mean, u_linear, agrees):
    # With 10 000 trials, u may be 2 % + 4 % off, and the mean 5 % of u more than that.
    u = math.sqrt(10_000 / 9999)
    found = simulate(SeeSaw(mean), 0.5, np.array([u * u_linear]), 10_000, 1)
    (point,) = found.points
    assert (point.mean, point.u, point.agrees) == (approx(mean), approx(u), agrees)
    assert found.largest_difference_percent == approx(100 * abs(1 / u_linear - 1))


def test_steps_of_an_extended_range_take_no_part_in_the_checks_of_the_usual_range():
    result = result_of(steps(4, 10, 16, 20), tunnel={"highest_speed": 20})
    assert (check(result, "range").found, check(result, "directions").found) == (
        "4.0 to 16.0 m/s",
        "3 rising, 0 falling",
    )
    assert {each.code for each in result.failed} == {"interval", "directions", "duration", "uncertainty"}


def test_an_output_without_a_unit_has_the_anemometers_and_a_converter_is_named_where_its_unit_differs():
    assert result_of(steps(), run={"output_unit": None}, setup={"output_unit": "V"}).output_unit == "V"
    with pytest.raises(InputError, match="is in Hz, but the converter gives V"):
        result_of(steps(), setup={"converter": Converter(gain=1, standard=1)})


def test_a_converter_needs_an_uncertainty_of_either_kind():
    assert Converter(gain=1, relative=0.001).standard == 0
    with pytest.raises(InputError, match="uncertainty of the converter"):
        Converter(gain=1)


def test_the_scatter_that_means_do_not_state_counts_as_none():
    (_, point, _) = result_of(steps(seconds=1, time=None, summary=Summary(samples=30))).points
    assert (point.speed, point.u_speed, point.u_output) == (approx(10), 0, 0)


def test_the_factors_for_flow_and_blockage_both_multiply_either_reference():
    for reference in ("pitot", "laser"):
        tunnel = MASKELL | {"reference": reference, "k_f": 1.01, "maskell_factor": 1.01}
        result = result_of(steps(4, 10, 15, laser=reference == "laser"), tunnel=tunnel, setup=BLUFF)
        assert result.points[1].speed == approx(10 * 1.01 * 1.02)  # √(1 + 1.01 × 0.04) is 1.02.


def test_half_of_the_test_section_is_the_most_that_an_anemometer_can_take():
    tunnel = OPEN | {"section_area_m2": 1}
    assert result_of(steps(), tunnel=tunnel, setup={"frontal_area_m2": 0.5}).blockage_ratio == 0.5


def test_a_correlation_holds_among_those_of_its_terms_that_the_run_has():
    between = Correlation(between=("a", "of another unit", "c"), coefficient=0.5)
    assert correlation_matrix(["a", "b", "c"], [between]).tolist() == [[1, 0, 0.5], [0, 1, 0], [0.5, 0, 1]]


def test_the_nominal_budget_needs_no_anemometer_and_no_term():
    result = nominal_calibration(Facility(tunnel=Tunnel(**MASKELL)))
    assert (result.k_b, result.points[0].humidity_percent, result.points[0].u_speed) == (1, 50, 0)
