"""Step 1: keeping or discarding an anemometer."""

import pytest
from django.core.exceptions import PermissionDenied

from measnet_pt.refusals import Conflict, RowError
from measnet_pt.rounds.services import integrity, submissions
from tests.measnet_pt.rounds.shortcuts import seen_by
from tests.world import days_later


def test_drift_is_the_providers_alone_until_the_close_and_a_percentage_once_published(running):
    running.submit_all()
    running.submit("provider", stage="last", offset=0.268)  # 0.028 m/s is 0.4 % of 7 m/s
    running.judge(reason="Private.")
    assert seen_by(running, "provider").integrity[0].drift.percent[0] == pytest.approx(0.4)
    assert not seen_by(running, "provider").integrity[0].drift.within_limit
    sealed = seen_by(running, "coordinator").integrity[0]
    assert (sealed.keep, sealed.drift, sealed.reason) == (True, None, None)
    published = seen_by(running.close().publish(), "rival").integrity[0]
    assert (published.drift.percent[0], published.reason) == (pytest.approx(0.4), None)


def test_keeping_needs_both_calibrations_but_a_lost_anemometer_can_be_discarded(running):
    running.submit("provider")
    with pytest.raises(Conflict, match="first and its last"):
        running.judge()
    running.judge(discard=[0, 1])
    with pytest.raises(Conflict, match="no result to evaluate"):
        running.close()


def test_a_decision_to_keep_lapses_when_its_evidence_is_revised(running):
    running.submit_all().judge()
    running.submit("provider", stage="last", slope=0.047)
    with pytest.raises(Conflict, match=r"step 1 for A1\.$"):
        running.close()


def test_published_drift_is_too_coarse_to_single_out_the_provider(running):
    running.submit_all().submit("provider", stage="last", slope=0.046029)
    published = seen_by(running.judge().close().publish(), "rival").integrity[0]
    assert published.drift.percent == (0.06, 0.06, 0.06)


def test_a_refused_calibration_is_no_evidence_for_step_1(running):
    running.submit_all().submit("provider", stage="last", slope=0.0465)
    with days_later(31):
        late = running.submit("provider", slope=0.04649)
    submissions.decide_late(**running.by_coordinator, pk=late.pk, accept=False, reason="No.")
    assert not seen_by(running, "provider").integrity[0].drift.within_limit


def test_an_expert_decides_step_1_once_the_provider_is_overdue(running):
    decision = running.by("expert") | {"pk": running.anemometers[0].pk, "keep": True, "reason": "No answer."}
    with pytest.raises(PermissionDenied):
        integrity.decide_integrity(**decision)
    with days_later(61):
        assert integrity.decide_integrity(**decision).keep


def test_in_one_form_a_missing_reason_is_marked_in_its_own_row(running):
    first, second = running.submit_all().anemometers
    choices = [integrity.IntegrityChoice(first, True, "Sound."), integrity.IntegrityChoice(second, True, " ")]
    with pytest.raises(RowError) as refusal:
        integrity.decide_step_1(**running.by("provider"), choices=choices)
    assert refusal.value.row == second.pk
