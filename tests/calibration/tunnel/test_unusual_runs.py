"""Runs with a laser, unequal tubes, very low speeds or steps of mixed kinds."""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import Fault, InputError
from calibration.tunnel import Converter, Setup
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.measurement import measure
from calibration.tunnel.run import Run, Summary
from calibration.tunnel.sample_checks import disturbance
from tests.calibration.tunnel.support import result_of, step, steps
from tests.rig import check, findings

LASER = {"reference": "laser"}


def test_a_measured_speed_of_exactly_3_5_or_16_5_is_out_of_range():
    result = result_of(steps(3.5, 4, 10, 16, 16.5, laser=True), tunnel=LASER)
    assert [point.in_range for point in result.points] == [False, True, True, True, False]


def test_a_run_within_the_range_has_no_extended_line():
    assert result_of(steps()).extended_fit is None


@pytest.mark.parametrize(
    ("speeds", "directions"), [((4, 4, 10, 16), "rrrr"), ((10, 4, 16), "ffr"), ((4, 16, 15.895), "rrf")]
)
def test_the_first_step_has_the_direction_of_the_second(speeds, directions):
    assert "".join(point.direction[0] for point in result_of(steps(*speeds)).points) == directions


def test_a_lasers_run_in_counts_from_8_5_to_11_5_m_s():
    run_in = step(np.repeat([8.49, 8.5, 11.5, 11.51], 150), phase="run-in", laser=True)
    found = check(result_of([run_in, *steps(laser=True)], tunnel=LASER), "run_in")
    assert (found.status, found.value) == ("pass", 5)


def test_a_run_in_without_times_does_not_hide_a_recorded_one():
    timed, untimed = step(10, phase="run-in", seconds=300), step(10, phase="run-in", time=None)
    assert check(result_of([timed, *steps(4, 10), untimed, step(16)]), "run_in").value == 5
    assert check(result_of([untimed, *steps()], setup={"run_in_minutes": 6}), "run_in").value == 6


def test_nothing_is_taken_off_a_lasers_readings():
    result = result_of([step(0.5, phase="zero", laser=True), *steps(laser=True)], tunnel=LASER)
    assert (result.points[0].speed, result.zero_readings) == (4, ())


def test_each_samples_speed_takes_each_tube_with_its_own_factor_down_to_still_air():
    def of_two_tubes(speed):
        return step(speed, reference=step(speed).reference * [1, 1 / 4])

    run = Run(steps=tuple(map(of_two_tubes, (1, 4, 10))))
    found = measure(run, Facility(tunnel=Tunnel(k_c=(1.0, 2.0), k_c_basis="speed")), Setup())
    assert found.means.speed == approx([1, 4, 10])
    assert found.speeds_in(of_two_tubes([0, 0.5, 10])) == approx([0, 0.5, 10])


def test_a_step_that_could_not_be_read_is_refused_for_that_alone():
    unread = step(7, output=np.zeros(4), faults=(Fault("A cell is unreadable."),))
    with pytest.raises(InputError) as refusal:
        result_of([unread, *steps()])
    assert refusal.value.faults == unread.faults


def test_a_run_of_one_step_is_refused_as_too_short():
    with pytest.raises(InputError, match="there are 1"):
        result_of(steps(10))


def test_a_poor_line_fails_its_check_but_is_not_refused():
    run = [step(v, output=np.full(4, x)) for v, x in ((4, 1.0), (10, 1.1), (16, 2))]
    found = check(result_of(run), "correlation")
    assert (found.status, found.found) == ("fail", f"{np.corrcoef([4, 10, 16], [1, 1.1, 2])[0, 1]:.7f}")


def test_the_outputs_unit_is_the_runs_and_is_assumed_only_where_nothing_states_it():
    stated, assumed = (result_of(steps(), run={"output_unit": unit}) for unit in ("V", None))
    assert (stated.output_unit, "assumed_unit" in findings(stated)) == ("V", False)
    assert (assumed.output_unit, "assumed_unit" in findings(assumed)) == ("Hz", True)


def test_an_anemometer_may_state_the_unit_that_its_converter_takes():
    setup = {"output_unit": "Hz", "converter": Converter(gain=1, standard=1)}
    assert result_of(steps(), run={"output_unit": "V"}, setup=setup).output_unit == "Hz"


def test_an_extended_range_with_only_some_set_points_has_the_allowance_of_measured_speeds():
    run = [step(4, set_point=4), *steps(10, 16, 20.4)]
    assert check(result_of(run, tunnel={"highest_speed": 20}), "extended_range").status == "pass"


def test_one_step_of_means_keeps_the_signals_from_being_checked():
    run = [step(4, seconds=1, time=None, summary=Summary(samples=30)), *steps(10, 16)]
    assert check(result_of(run), "signal").status == "not_checked"


def test_a_gap_of_exactly_a_second_is_no_dropout():
    steady = np.full(5, 10.0)
    found = [disturbance(np.array([0, 0.25, 0.5, 0.75, end]), steady, steady, 0) for end in (1.75, 1.76)]
    assert found == [None, "are samples missing"]


@pytest.mark.parametrize(
    ("celsius", "hint"), [(139.9, "°F"), (140, None), (228, None), (228.1, "K"), (333.9, "K"), (334, None)]
)
def test_an_impossible_temperature_is_given_a_unit_only_where_that_would_make_it_possible(celsius, hint):
    with pytest.raises(InputError, match=f"Is it in {hint}" if hint else r"°C is not possible\.$"):
        result_of(steps(temperature_k=np.array([celsius + 273.15])))
