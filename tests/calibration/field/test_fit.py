from dataclasses import replace

import numpy as np
import pytest
from odrpack import odr_fit
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.field.campaign import Sensor, Standard
from calibration.field.comparison import compare_campaigns
from calibration.field.orthogonal import fit_orthogonal
from tests.boom import LINES, as_csv, calibrated, records


@pytest.mark.parametrize(("seed", "scale"), [(1, 1), (2, 1.2), (3, 0.046), (4, 30)])
def test_the_line_is_odrpacks_also_between_scales(seed, scale):
    chance = np.random.default_rng(seed)
    wind = chance.uniform(4, 16, 400)
    x, y = (wind - 0.3 + chance.normal(0, 0.5, 400)) / scale, wind + chance.normal(0, 0.5, 400)
    weight = 1 if 0.8 < scale < 1.25 else (y.mean() / x.mean()) ** 2
    expected = odr_fit(
        lambda x, b: b[0] * x + b[1], x, y, [scale, 0.1], weight_x=weight, sstol=1e-14, partol=1e-14
    )
    fit = fit_orthogonal(x, y, 600.0 * np.arange(400))
    assert (fit.gain, fit.intercept) == approx(tuple(expected.beta), rel=1e-4)
    assert 0.9 < fit.u_gain / fit.inflation / expected.sd_beta[0] < 1.1


@pytest.mark.parametrize(("days", "kept"), [(30, 0.0), (30, 0.95), (30, 0.99), (10, 0.95), (3, 0.9)])
def test_intervals_of_95_percent_cover_the_truth_although_the_noise_is_correlated(days, kept):
    covered = []
    for seed in range(300):
        data = records(days, seed, 0.03, kept)
        fit = fit_orthogonal(data["A"], data["Ref"], 600.0 * np.arange(144 * days))
        gain, intercept = 0.63 / 0.62, 0.05 / 0.62
        errors = (
            fit.gain - gain,
            fit.intercept - intercept,
            (fit.gain - gain) * 16 + fit.intercept - intercept,
        )
        covered.append(np.abs(errors) <= 1.96 * np.array([fit.u_gain, fit.u_intercept, fit.u_at(16)]))
    assert np.mean(covered, axis=0).min() >= 0.9


def test_each_anemometers_line_is_transferred_with_the_references_uncertainty():
    found = calibrated(records())
    for result, (slope, offset) in zip(found.results, (LINES["A"], LINES["B"]), strict=True):
        assert (result.slope, result.offset) == (approx(slope, rel=5e-4), approx(offset, abs=0.005))
        assert (result.verdict, result.output_unit, result.n + sum(result.dropped.values())) == (
            "accepted",
            "Hz",
            2880,
        )
        at_ten = result.uncertainties[2]
        assert (at_ten.U_reference, at_ten.U**2) == approx((0.1, 0.01 + at_ten.U_fit**2))
    assert found.findings == ()


def logged(**lines):
    data = records()
    speeds = {name: (data[name] * slope + offset).round(4) for name, (slope, offset) in lines.items()}
    return as_csv(data | speeds).replace("Ref [Hz]", "Ref [m/s]").replace("A [Hz]", "A [m/s]")


def test_lines_that_the_logger_has_applied_are_taken_off_again():
    text = logged(Ref=(0.6, 0.3), A=(0.765, 0.35))
    reference, test = (
        Sensor(column=n, logger_slope=a, logger_offset=b)
        for n, a, b in (("Ref", 0.6, 0.3), ("A", 0.765, 0.35))
    )
    (result,) = calibrated(text, reference=reference, test=(test,)).results
    assert (result.slope, result.offset, result.output_unit) == (
        approx(0.63, rel=5e-4),
        approx(0.25, abs=0.005),
        "Hz",
    )


def test_without_the_loggers_line_the_result_corrects_the_logged_speed():
    found = calibrated(logged(Ref=LINES["Ref"], A=(0.6, 0.0)))
    assert (found.results[0].slope, found.results[0].output_unit) == (approx(0.63 / 0.6, rel=5e-4), "m/s")
    assert [each.code for each in found.findings] == ["reference_line"]


def test_what_a_references_column_holds_is_never_guessed():
    bare = as_csv(records(3)).replace(" [Hz]", "")
    with pytest.raises(InputError, match="a speed or the raw output"):
        calibrated(bare)
    assert calibrated(bare, signal="raw").results[0].slope == approx(0.63, rel=0.002)
    with pytest.raises(InputError, match="holds its raw output"):
        calibrated(records(3), standard=Standard())


def test_dropping_those_outside_the_band_mends_the_line_but_buys_no_acceptance():
    data = records()
    data["A"][::10] += 0.6
    plain, dropped = (calibrated(data, drop_outliers=each).results[0] for each in (False, True))
    assert (plain.verdict, dropped.verdict, dropped.within_band_percent) == (
        "rejected",
        "rejected",
        approx(90, abs=1),
    )
    assert (plain.offset, dropped.offset) == approx((0.25 - 0.0378, 0.25), abs=0.012)
    assert dropped.dropped["outside_band"] == plain.n - dropped.n


def test_it_says_when_the_range_is_not_covered_or_the_fit_has_not_settled():
    data = records()
    calm = calibrated(data | {"Dir": np.where(data["Ref"] > 19, 180, data["Dir"])}, screen=False).results[0]
    assert (calm.verdict, calm.accepted, calm.covers_range, calm.settled) == (
        "provisional",
        True,
        False,
        True,
    )
    assert calm.remarks[0].endswith("needed at 12 to 14, 14 to 16 m/s.")
    data["A"][1440:] += 0.1
    assert "two halves differ by 0.06" in calibrated(data).results[0].remarks[0]


def test_the_sector_has_its_ends_spans_north_and_follows_from_the_boom():
    data = records(3)
    data["Dir"] = np.resize([340, 360, 0, 10, 10.1, 339.9, 175], 432)
    assert calibrated(data).results[0].dropped["sector"] == 432 - 4 * 62
    assert calibrated(data, sector=None, bearing=85).sector == (340, 10)
    assert calibrated(data, sector=None, bearing=85, vane_offset=180).sector == (160, 190)
    with pytest.raises(InputError, match=r"from 90° to 120° is empty .* from about (350|0)°"):
        calibrated(data, sector=(90, 120))


def test_before_and_after_are_matched_by_serial_number():
    first, second = Sensor(column="A", serial_number="7"), Sensor(column="B", serial_number="7")
    data = records(seed=2)
    before, after = (
        calibrated(records(), test=(first,)),
        calibrated(data | {"B": data["A"] * 1.01}, test=(second,)),
    )
    (change,) = compare_campaigns(before, after).comparison
    assert (change.percent["10"], change.significant) == (approx(-100 * 0.975 * 0.01 / 1.01, abs=0.03), True)
    assert compare_campaigns(before, before).comparison[0].significant is False
    with pytest.raises(InputError, match="none of these"):
        compare_campaigns(before, calibrated(data, test=(replace(first, serial_number="8"),)))
