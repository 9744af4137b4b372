"""How a check judges a value at its limit, and how it words the outcome."""

import pytest

from calibration.procedure_requirements import Check, verdict_of

CHECK = Check(code="tilt", title="Tilt", clause="v1, 5", limit="within 1°")


@pytest.mark.parametrize(
    ("rule", "statuses"),
    [
        (Check.at_most, ["pass", "pass", "pass", "fail"]),
        (Check.at_least, ["fail", "pass", "pass", "pass"]),
        (Check.below, ["pass", "fail", "fail", "fail"]),
    ],
)
def test_a_value_that_misses_its_limit_only_by_floating_point_is_at_the_limit(rule, statuses):
    values = (0.3 - 1e-8, 0.7 - 0.4, 0.1 + 0.2, 0.3 + 1e-8)
    assert [rule(CHECK, value, 0.3, 1, "°").status for value in values] == statuses


def test_a_check_tells_the_place_only_of_a_failure():
    passed, failed = (CHECK.at_most(value, 1, 1, "°", "It is worst in step 3.") for value in (0.5, -2))
    assert str(passed) == "Tilt: 0.5°. Limit: within 1° (MEASNET 1997, section 5)."
    assert str(failed) == "Tilt: −2.0°. Limit: within 1° (MEASNET 1997, section 5). It is worst in step 3."
    assert (passed.value, failed.value) == (0.5, -2)


def test_a_value_that_is_only_shown_is_not_judged():
    shown = Check(code="drift", title="Drift", clause="", limit="none").shows(0.25, 3, "%")
    assert (shown.value, shown.outcome, str(shown)) == (0.25, "Not checked", "Drift: 0.250 %. Limit: none.")


def test_a_failure_outweighs_missing_data_and_missing_data_outweigh_a_pass():
    passed, failed = CHECK.judged(True, "0°"), CHECK.judged(False, "2°")
    lacking, needless = passed.lacks("No angle."), passed.does_not_apply("It hangs.")
    assert (needless.status, needless.remark) == ("not_applicable", "It hangs.")
    verdicts = [verdict_of(each) for each in ([lacking, failed], [passed, lacking], [passed, needless], [])]
    assert verdicts == ["fail", "not_enough_data", "pass", "computed"]
