"""Faults planted in a run or in its settings, each just inside and just outside what is let through."""

import math

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.tunnel import Converter, Setup
from calibration.tunnel.nominal_budget import nominal_calibration
from tests import rig
from tests.rig import DP, OUTPUT, PRESSURE, TEMPERATURE

HUMIDITY = "humidity [%]"
LASER = rig.facility("reference = 'laser'", budget="")


def short(speeds=(4, 10, 16), **options):
    return rig.samples(speeds, **{"seconds": 4, "rate": 1, "turbulence": 0} | options)


def having(column, value, steps=None):
    return rig.changed(short(), column, by=lambda row: value, steps=steps)


def by_laser(rows):
    return rig.changed(rows, DP, "speed [m/s]", rig.speed_of)


def doubts(rows, **setup):
    return rig.findings(rig.calibrated(rows, setup=Setup(**setup)))


@pytest.mark.parametrize(("ratio", "doubted"), [(0.949, True), (0.951, False), (1.049, False), (1.051, True)])
def test_a_slope_over_5_percent_from_the_nominal_one_is_doubted(ratio, doubted):
    message = doubts(short(), nominal_slope=rig.SLOPE / ratio).get("nominal_slope", "")
    assert message.endswith("Is this the right anemometer?") == doubted


def test_a_slope_of_twice_the_nominal_one_is_put_down_to_the_pulses():
    assert "pulses per revolution" in doubts(short(), nominal_slope=rig.SLOPE / 2)["nominal_slope"]


@pytest.mark.parametrize(("ratio", "doubted"), [(0.895, True), (0.905, False), (1.095, False), (1.105, True)])
def test_a_speed_over_10_percent_from_its_set_point_is_doubted(ratio, doubted):
    rows = [row | {"set point [m/s]": {1: 4, 2: 10 / ratio, 3: 16}[row["step"]]} for row in short()]
    assert doubts(rows).get("set_point", "").startswith("In step 2,") == doubted


def test_a_humidity_that_looks_like_a_fraction_and_an_output_without_unit_are_doubted():
    assert ["humidity" in doubts(having(HUMIDITY, value)) for value in (0, 0.5, 1.05)] == [False, True, False]
    bare = rig.changed(short(), OUTPUT, "output")
    assert "assumed_unit" in doubts(bare)
    assert "assumed_unit" not in doubts(bare, output_unit="V") | doubts(
        bare, converter=Converter(gain=1, standard=1)
    )


@pytest.mark.parametrize(
    ("column", "within", "beyond", "told"),
    [
        (TEMPERATURE, 17.1, 16.9, "temperature jumps by 3.1 K"),
        (PRESSURE, 1004.9, 1005.1, "air pressure jumps by 5.1 hPa"),
        (HUMIDITY, 14.9, 15.1, "humidity jumps by 15.1 %"),
    ],
)
def test_a_jump_in_the_air_is_told_with_its_size_and_step(column, within, beyond, told):
    assert "ambient" not in doubts(having(column, within, [3]))
    assert f"{told} at step 3." in doubts(having(column, beyond, [3]))["ambient"]


@pytest.mark.parametrize(
    ("rows", "settings", "cause"),
    [
        (having(DP, 15_001, [3]), None, "dynamic pressure reaches 15001 Pa"),
        (having(DP, 0, [1]), None, "dynamic pressure is zero"),
        (by_laser(short((4, 10, 151))), LASER, "speed reaches 151 m/s"),
        (rig.changed(by_laser(short()), "speed [m/s]", by=lambda row: -4), LASER, r"negative: -4 m/s\.$"),
        (having(TEMPERATURE, 68), None, "Is it in °F"),
        (having(TEMPERATURE, 293), None, "Is it in K"),
        (having(TEMPERATURE, 200), None, r"200 °C is not possible\.$"),
        (having(PRESSURE, 300), None, r"300 hPa is not possible\.$"),
        (short(line=(1000, 0)), None, "slope of 1e.03 m/s per unit of output is not possible"),
        (having(OUTPUT, 50, [2]), None, "does not rise with the wind"),
        (short(), rig.facility(budget=rig.term("dp", standard=1, tube=2)), "tube 2, but the run has 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_run_that_cannot_be_right_is_refused_with_its_cause(rows, settings, cause):
    with pytest.raises(InputError, match=cause):
        rig.calibrated(rows, settings)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"exclude": ["1", "2", "3"]}, "Every step is excluded"),
        ({"trials": 999}, "1000 to 1000000 trials"),
        ({"trials": 1_000_001}, "1000 to 1000000 trials"),
        ({"trials": 1000, "seed": -1}, "a seed from 0"),
        ({"setup": Setup(output_unit="V")}, "is in Hz, but the anemometer gives V"),
        ({"setup": Setup(output_unit="mA", converter=Converter(gain=1, standard=1))}, "converter takes Hz"),
        (
            {
                "setup": Setup(frontal_area_m2=0.51),
                "settings": rig.facility("section = 'open'\nsection_area_m2 = 1"),
            },
            "does not fit a test section",
        ),
    ],
)
def test_options_that_do_not_fit_the_run_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        rig.calibrated(short(), **options)


def test_the_monte_carlo_run_takes_1000_trials_and_seed_0_but_no_term_as_large_as_its_quantity():
    assert rig.calibrated(short(), trials=1000, seed=0).monte_carlo.trials == 1000
    with pytest.raises(InputError, match="as large as the quantity"):
        rig.calibrated(short(), rig.facility(budget=rig.term("density", standard=2)), trials=1000)


def test_a_repeated_step_keeps_its_direction_and_three_of_each_direction_are_enough():
    result = rig.calibrated(short((4, 10, 16, 13, 13.05, 7)))
    assert [point.direction for point in result.points] == ["rising"] * 3 + ["falling"] * 3
    assert rig.check(result, "directions").status == "pass"
    falling = rig.calibrated(short((9, 7, 4)))
    assert [rig.check(falling, code).status for code in ("hysteresis", "uncertainty")] == ["not_checked"] * 2


def test_a_zero_before_a_second_run_in_does_not_correct_the_steps_before_it():
    # The transducer's offset is 0.2 Pa until a break, and 1 Pa after it.
    rows = rig.changed(short((4, 10, 16, 7)), DP, by=lambda row: row[DP] + (0.2 if row["step"] < 4 else 1))
    before, after = rows[:12], rows[12:]
    run_in = [row | {"step": "run-in", "time [s]": row["time [s]"] - 20} for row in after]
    zeros = [rig.stretch("zero", start, 3, offset) for start, offset in ((0, 0.2), (550, 1), (700, 1))]
    result = rig.calibrated([*zeros[0], *before, *zeros[1], *run_in, *after, *zeros[2]])
    assert [point.speed for point in result.points] == approx([4, 10, 16, 7], rel=1e-6)


def test_the_standard_error_of_a_lasers_means_is_their_deviation_over_the_root_of_their_number():
    air = {TEMPERATURE: 20, PRESSURE: 1000, HUMIDITY: 40}
    rows = [
        {"step": v, "speed [m/s]": v, OUTPUT: 20 * v, "samples": 100, "sd_reference": 0.2, "sd_output": 3}
        | air
        for v in (4, 10, 16)
    ]
    assert [(p.speed, p.u_speed, p.u_output) for p in rig.calibrated(rows, LASER).points] == [
        approx((v, 0.02, 0.3)) for v in (4, 10, 16)
    ]


@pytest.mark.parametrize(
    ("tunnel", "term", "share"),
    [
        ("reference = 'laser'\nk_c = 1.1", rig.term("speed", relative=0.01), 0.01),
        ("k_f = 1.02", rig.term("dp", relative=0.01), 0.01 / 2),
        ("", rig.term("dp", relative=0.01, tube=2), 0.01 / 4),
        ("k_c = [1, 1, 1]\nk_c_basis = 'speed'", rig.term("dp", relative=0.01, tube=1), 0.01 / 6),
    ],
)
def test_the_nominal_budget_runs_from_4_to_16_m_s_and_leaves_out_the_output(tunnel, term, share):
    result = nominal_calibration(rig.facility(tunnel, term + rig.term("output", "Counter", standard=1)))
    speeds = [4, 6, 8, 10, 12, 14, 16]
    assert [point.speed for point in result.points] == approx(speeds)
    assert [point.u_deviation for point in result.points] == approx([share * speed for speed in speeds])
    assert "Counter" not in [line.name for line in result.budget]
    assert math.isclose(result.points[0].density, 1.198, abs_tol=0.001)  # 20 °C, 1013 hPa, 50 %
