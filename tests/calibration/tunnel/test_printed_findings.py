"""The figures and remarks that a run's checks and findings print."""

import numpy as np
import pytest

from calibration.tunnel.budget_terms import Term
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.record import CalibrationRecord, Particulars
from calibration.tunnel.record_checks import record_checks
from calibration.tunnel.setup import Setup
from tests.calibration.tunnel.support import result_of, step, steps
from tests.rig import check, findings


def test_each_check_prints_its_own_decimals_and_unit():
    tunnel, setup = (
        {"section": "open", "section_area_m2": 1},
        {"frontal_area_m2": 0.01234, "misalignment_deg": 0.34},
    )
    result = result_of(steps(8, 9.123, 10), tunnel=tunnel, setup=setup)
    assert [check(result, code).found for code in ("blockage", "alignment", "interval")] == [
        "0.012",
        "0.3°",
        "1.12 m/s",
    ]


def test_a_pitot_tube_may_be_half_a_degree_off():
    found = [
        check(result_of(steps(), tunnel={"pitot_misalignment_deg": v}), "pitot_alignment")
        for v in (0.5, 0.51)
    ]
    assert [each.status for each in found] == ["pass", "fail"]


@pytest.mark.parametrize(
    ("field", "before", "after", "told"),
    [
        ("pressure_pa", 1e5, 100_500, None),
        ("pressure_pa", 1e5, 100_500.5, "The air pressure jumps by 5.0 hPa at step 10."),
        ("humidity", 0.3, 0.449, None),
        ("humidity", 0.3, 0.451, "The humidity jumps by 15.1 % at step 10."),
    ],
)
def test_the_air_may_jump_by_5_hpa_and_15_percent(field, before, after, told):
    run = [step(4, **{field: np.array([before])}), *steps(10, 16, **{field: np.array([after])})]
    assert findings(result_of(run)).get("ambient") == (told and f"{told} Did its sensor drop out?")


def test_a_humidity_is_doubted_only_if_it_is_low_at_every_step():
    run = [step(4, humidity=np.array([0.005])), *steps(10, 16, humidity=np.array([0.02]))]
    assert "humidity" not in findings(result_of(run))


def correlated(speeds):
    run = [step(v + np.array(speeds), laser=True) for v in (4, 10, 16)]
    return findings(result_of(run, tunnel={"reference": "laser"})).get("correlated_samples", "")


@pytest.mark.filterwarnings("error")
def test_samples_that_do_not_vary_are_not_correlated():
    assert correlated([0] * 4) == ""


def test_correlated_samples_are_told_from_a_factor_of_1_5_and_up_to_a_correlation_of_0_999():
    # A ramp of n samples has a correlation of 1 − 3/n with the next sample.
    assert "correlated (0.40), so the type A uncertainty may be 1.5 times" in correlated(np.arange(5) / 100)
    assert "may be 44.7 times" in correlated(np.arange(4000) / 1e5)


@pytest.mark.parametrize(("quantity", "told"), [("speed", True), ("output", False)])
def test_the_scatter_of_the_output_is_no_term_for_reading_it(quantity, told):
    result = result_of(steps(), terms=[Term(name="A", applies_to=quantity, standard=0.01)])
    assert ("sensor_uncertainty" in findings(result)) == told


def test_a_sonic_anemometer_is_told_why_it_needs_an_orientation_and_a_configuration():
    record = CalibrationRecord(
        particulars=Particulars(kind="Sonic anemometer"),
        facility=Facility(tunnel=Tunnel()),
        setup=Setup(),
        result=result_of(steps()),
        software_version="1",
    )
    orientation, configuration, *_ = record_checks(record)
    assert "wind's direction" in orientation.remark
    assert "set-up parameters" in configuration.remark
