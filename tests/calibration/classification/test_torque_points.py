"""From pulses and torques to the points that a curve is fitted to. A straight line stands in for the smoothing."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from calibration.classification.characterisation import smoothing
from calibration.classification.characterisation.pulses import PulseRun
from calibration.classification.characterisation.torque import Motion, motion_in_gusts, torque_curve
from calibration.errors import InputError
from tests.calibration.classification.linear_rotor import body, straight

SCALE = 0.5 * 1.1 * 0.004 * 0.06
RATIOS = np.linspace(0.2, 0.41, 8)


@pytest.fixture(autouse=True)
def smoother(monkeypatch):
    """It notes what it is asked."""
    state = SimpleNamespace(asked=[], bends=False, curve=straight)

    def smooth(measured, own_zero, calibration):
        state.asked.append(SimpleNamespace(**vars(measured), own_zero=own_zero, calibration=calibration))
        return smoothing.SmoothedCurve(
            nodes=measured.nodes,
            coefficients=state.curve(measured.nodes),
            u_overspeeding=0.002,
            bends_at_own_zero=state.bends,
        )

    monkeypatch.setattr(smoothing, "smooth", smooth)
    return state


def steady(ratios, coefficients=None, wind=8.0):
    ratios = np.array(ratios)
    wind = np.broadcast_to(wind, ratios.shape)
    torque = SCALE * wind**2 * (straight(ratios) if coefficients is None else coefficients)
    return Motion(omega=(ratios * (wind - 0.25) / 0.06)[:, None], wind=wind[:, None], torque=torque)


def curve_of(*motions, method="balance", **changes):
    usual = {"angle": 0, "threshold": 0.25, "friction": np.zeros(3), "density": 1.1}
    return torque_curve(method, motions, body(), **usual | changes)


def speeding_up(count, pulses):
    """From 40 rad/s at 3 s, by 5 rad/s²."""
    return PulseRun(name="a", time=3 + (np.sqrt(1600 + 20 * math.pi / count * np.arange(pulses)) - 40) / 5)


@pytest.mark.parametrize(("count", "pulses", "reach"), [(24, 200, 4), (2, 20, 1)])
def test_the_torque_in_gusts_is_inertia_times_acceleration_over_50_ms_or_two_gaps(count, pulses, reach):
    run = speeding_up(count, pulses)
    found = motion_in_gusts(run, (np.array([0, 10]), np.array([2, 22])), count, (), 3e-5)
    assert found.torque == approx([3e-5 * 5] * (pulses - 2 * reach))
    moments = np.linspace(run.time[: -2 * reach], run.time[2 * reach :], 9).T[:, 1:-1]
    assert np.allclose(found.wind, 2 + 2 * moments, rtol=1e-9)
    assert np.allclose(found.omega, 40 + 5 * (moments - 3), atol=2e-3, rtol=0)


def test_the_wind_must_cover_half_the_pulses_and_only_those_count():
    run = speeding_up(2, 20)
    assert len(motion_in_gusts(run, (run.time[[3, 14]], np.array([8, 8])), 2, (), 1).torque) == 10
    with pytest.raises(InputError, match="Are they on one clock"):
        motion_in_gusts(run, (run.time[[3, 13]], np.array([8, 8])), 2, (), 1)


def test_a_gust_run_with_a_missing_pulse_is_refused():
    run = PulseRun(name="a", time=np.delete(speeding_up(2, 20).time, 9))
    with pytest.raises(InputError, match="a pulse is missing"):
        motion_in_gusts(run, (np.array([0, 10]), np.array([8, 8])), 2, (), 1)


def test_a_balances_rows_become_coefficients_with_the_friction_added(smoother):
    wind = np.linspace(5, 12, 8)
    motion = steady(RATIOS, wind=wind)
    omega = motion.omega[:, 0]
    motion.torque[:] -= 2e-5 + 4e-7 * omega + 6e-9 * omega**2
    found = curve_of(motion, friction=np.array([2e-5, 4e-7, 6e-9]))
    assert (found.speed_ratios, found.coefficients) == (approx(RATIOS), approx(straight(RATIOS)))
    assert (found.u_overspeeding_percent, found.stretch) == (approx(0.2), 1)
    assert found.curve.coefficient == approx(straight(np.array(found.curve.speed_ratio)), abs=1e-6)
    first, last = smoother.asked
    assert (first.own_zero, last.own_zero) == approx((0.305, 0.3))
    between = [np.interp(RATIOS, last.nodes, each) for each in np.eye(len(last.nodes))]
    assert np.allclose(last.shares.T, between)
    assert last.noise == approx(wind**-2 / np.median(wind**-2))


def test_rows_in_a_wind_under_a_metre_a_second_above_the_threshold_are_left_out():
    found = curve_of(steady(RATIOS), steady([0.5, 0.55], wind=np.array([1.26, 1.24])))
    assert found.speed_ratios == approx([*RATIOS, 0.5])


def test_a_torque_in_gusts_is_left_out_if_the_wind_is_that_low_at_any_of_its_moments():
    ratios, wind = np.append(RATIOS, 0.5)[:, None], np.array([[8, 8]] * 8 + [[1.24, 8]])
    motion = Motion(
        omega=ratios * (wind - 0.25) / 0.06, wind=wind, torque=SCALE * 64 * straight(ratios[:, 0])
    )
    assert curve_of(motion).speed_ratios == approx(RATIOS)


def test_a_torque_in_gusts_sees_the_curve_at_its_moments_by_a_triangle_and_the_winds_pressure(smoother):
    def bent(ratio):
        return straight(ratio) + abs(ratio - 0.3)

    centres, repeats = np.linspace(0.2525, 0.3525, 6), [10, 10, 40, 10, 10, 10]
    wind = np.tile([7.9, 8, 8.2], (90, 1))
    ratios = np.repeat(centres, repeats)[:, None] + [0.012, 0, -0.011]
    omega, triangle = ratios * (wind - 0.25) / 0.06, np.array([0.25, 0.5, 0.25])
    torque = (SCALE * wind**2 * bent(ratios) - 4e-7 * omega) @ triangle
    ends = steady(np.repeat([0.2, 0.4], 10), np.repeat(bent(np.array([0.2, 0.4])), 10))
    ends = Motion(
        omega=ends.omega.repeat(3, 1),
        wind=ends.wind.repeat(3, 1),
        torque=ends.torque - 4e-7 * ends.omega[:, 0],
    )
    motions = (Motion(omega=omega, wind=wind, torque=torque), ends)
    found = curve_of(*motions, method="gusts", friction=np.array([0, 4e-7, 0]), equilibrium=0.3)
    seen = smoother.asked[-1]
    assert seen.shares @ bent(seen.nodes) == approx(found.coefficients)
    assert seen.shares @ seen.nodes == approx(found.speed_ratios)
    assert seen.noise[1:-1] / seen.noise[1] == approx([1, 1, 0.5, 1, 1, 1])


def test_gusts_are_averaged_in_bins_of_0_005_with_ten_samples_or_more():
    centres = np.array([0.2025, 0.2525, 0.2975, 0.3025, 0.3525, 0.4025])
    full = (centres[:, None] + np.linspace(-0.0024, 0.0024, 10)).ravel()
    found = curve_of(steady(full), steady([0.2725] * 9), method="gusts")
    assert (found.speed_ratios, found.coefficients) == (approx(centres), approx(straight(centres)))


def test_a_balances_rows_stay_apart_up_to_150_and_are_then_binned_ever_wider():
    def points(count, apart):
        return curve_of(steady(0.2251 + apart * np.arange(count))).speed_ratios

    assert len(points(150, 0.001)) == 150
    assert len(points(151, 0.001)) == 121  # 0.15 in bins of 0.00125
    assert len(points(300, 0.000625)) == 150
    assert points(302, 0.000625) == approx(
        [*(0.2251 + 0.000625 * np.arange(1, 300, 3)), 0.2251 + 0.000625 * 300.5]
    )


def test_a_curve_needs_six_speed_ratios_that_differ_in_the_third_decimal():
    assert len(curve_of(steady([0.2, 0.25, 0.29, 0.291, 0.35, 0.4])).speed_ratios) == 6
    with pytest.raises(InputError, match="from the balance at 5° needs six different"):
        curve_of(steady([0.2, 0.25, 0.29, 0.2904, 0.35, 0.4]), angle=5)


@pytest.mark.parametrize(("low", "guess"), [(0.1, 0.225), (0.35, 0.365)])
def test_points_on_one_side_of_the_equilibrium_are_refused(smoother, low, guess):
    with pytest.raises(InputError, match=r"^The torque from the balance: The curve never falls through zero"):
        curve_of(steady(low + np.array([0.14, 0, 0.03, 0.05, 0.08, 0.11])))
    assert smoother.asked[0].own_zero == approx(guess)


@pytest.mark.parametrize(
    ("share", "bends", "stretched"),
    [
        (1.029, True, True),
        (0.971, True, True),
        (1.031, True, False),
        (0.969, True, False),
        (1.01, False, False),
    ],
)
def test_a_curve_that_bends_at_its_own_zero_is_stretched_by_up_to_3_percent(
    smoother, share, bends, stretched
):
    smoother.bends, stretch = bends, share if stretched else 1
    found = curve_of(steady(RATIOS), equilibrium=0.3 * share)
    assert (found.stretch, found.curve.equilibrium) == approx((stretch, 0.3 * stretch), abs=1e-5)
    assert found.speed_ratios == approx(stretch * RATIOS, abs=1e-5)
    last = smoother.asked[-1]
    assert last.calibration == (None if stretched else 0.3 * share)
    assert abs(last.nodes - (0.3 if stretched else 0.3 * share)).min() < 1e-6


def test_an_inclined_curve_takes_the_stretch_that_it_is_given(smoother):
    smoother.bends = True
    found = curve_of(steady(RATIOS), angle=10, stretch=1.02)
    assert (found.curve.angle_deg, found.curve.equilibrium) == approx((10, 0.306))


def with_a_stray(count, size, row=None, shape=straight, scatter=0.0, method="balance"):
    ratios = np.linspace(0.2, 0.4, count)
    coefficients = shape(ratios) + scatter * (-1) ** np.arange(count)
    coefficients[count // 3 if row is None else row] += size
    repeats = 10 if method == "gusts" else 1
    return curve_of(steady(ratios.repeat(repeats), coefficients.repeat(repeats)), method=method)


@pytest.mark.parametrize(
    ("count", "shape", "span"),
    [
        (7, lambda r: straight(r) + 3 * (r - 0.3) ** 2, 0.3),
        (9, lambda r: straight(r) - 100 * (r - 0.3) ** 3, 0.5),
        (12, lambda r: straight(r) + 400 * (r - 0.3) ** 4, 0.3),
        (16, lambda r: straight(r) + abs(r - 0.3), 0.3),
    ],
)
@pytest.mark.parametrize("sign", [-1, 1])
def test_a_balances_row_strays_if_it_is_off_a_smooth_curve_by_3_percent_of_the_range(
    count, shape, span, sign
):
    assert len(with_a_stray(count, sign * 0.029 * span, shape=shape).speed_ratios) == count
    with pytest.raises(InputError, match=f"strays .* {0.2 + 0.2 * (count // 3) / (count - 1):.3f}"):
        with_a_stray(count, sign * 0.031 * span, shape=shape)


def test_a_stray_row_at_the_end_is_named_and_not_its_neighbour():
    with pytest.raises(InputError, match=r"strays .* 0\.400"):
        with_a_stray(12, 0.05, row=11)


def test_in_scatter_a_stray_row_is_ten_times_as_far_off_as_any_other():
    """The row has its own scatter too, so it is off by one more. The fit adds a few percent to the others'."""
    assert with_a_stray(140, 0.002 * 8.9, scatter=0.002).method == "balance"
    with pytest.raises(InputError, match="strays"):
        with_a_stray(140, 0.002 * 9.9, scatter=0.002)


def test_six_rows_are_too_few_to_tell_a_stray_and_gusts_have_no_rows_to_check():
    assert len(with_a_stray(6, 0.1).speed_ratios) == 6
    assert len(with_a_stray(12, 0.1, method="gusts").speed_ratios) == 12
