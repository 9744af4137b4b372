"""A laboratory skips an anemometer or withdraws, and the experts see why a result is missing."""

from measnet_pt.records.models import Mail
from measnet_pt.rounds import notices
from measnet_pt.rounds.pages.next_steps import next_steps
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services import absences, changes, integrity, plans, submissions
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, OK, leaves, outcome
from tests.measnet_pt.rounds.shortcuts import seen_by
from tests.world import days_later


def steps_of(world, name):
    return " ".join(step.text for step in next_steps(seen_by(world, name)))


def absences_of(world, name):
    rows = world.api("expert").get(world.api_url("decisions/")).json()["results"]
    (row,) = (each for each in rows if world.case(name).pk in each.values())
    return [(each["anemometer"], each["cause"], each["reason"]) for each in row["absences"]]


def test_nothing_waits_for_a_skipped_anemometer_and_a_pass_needs_an_excuse(running):
    running.submit_all(but=["lab"]).submit("lab", 0)
    body = {"anemometer": running.anemometers[1].pk, "reason": "It does not fit the boom."}
    lab = running.api("lab")
    assert "results for A2 are due" in steps_of(running, "lab")
    with leaves("anemometer.skipped", locks="Round", mails="coordinator"):
        assert lab.post(running.api_url("skips/"), body).status_code == 201
    assert "are due" not in steps_of(running, "lab")
    with days_later(31), leaves():
        notices.remind_of_deadlines()

    running.judge().close()
    assert absences_of(running, "lab") == [("A2", "skipped", "It does not fit the boom.")]
    assert outcome(running.rule, "lab", "pass") == f"case_{running.case('lab').pk}"
    assert outcome(running.rule, "lab", "pass", "No boom.", ["A2"]) == OK


def test_what_cannot_be_skipped(running):
    first, second = running.anemometers

    def skip(name, anemometer, reason="So.", **more):
        return outcome(absences.skip, **running.by(name), anemometer=anemometer, reason=reason, **more)

    running.submit("lab", 0)
    assert skip("lab", first) == skip("provider", second) == CONFLICT
    assert skip("lab", second, " ") == "reason"
    assert skip("lab", second, participation=running.participations["rival"]) == FORBIDDEN
    absences.skip(**running.by("lab"), anemometer=second, reason="So.")
    assert skip("lab", second) == CONFLICT
    running.submit("lab", 1)  # It could calibrate it after all.
    assert running.submit_all().judge().close().score("lab").missed == ()


def test_a_withdrawal_can_be_taken_back_until_the_close_and_never_after(running):
    running.submit_all()
    lab = running.api("lab")
    assert lab.post(running.api_url("withdraw/"), {"reason": ""}).status_code == 400
    with leaves("participant.withdrew", locks="Round", mails="coordinator expert lab"):
        assert lab.post(running.api_url("withdraw/"), {"reason": "No fan."}).status_code == 200
    assert (
        "only two tunnels contribute"
        in Mail.objects.get(to="expert@example.org", body__contains="Withdrawn").body
    )
    assert outcome(running.submit, "lab", slope=0.0461) == CONFLICT
    assert (
        outcome(plans.remove_participant, **running.by_coordinator, pk=running.participations["lab"].pk)
        == CONFLICT
    )

    with leaves("participant.rejoined", mails="coordinator expert lab"):
        assert lab.post(running.api_url("rejoin/"), {"reason": "It is mended."}).status_code == 200
    absences.withdraw(**running.by("rival"), reason="No time.")
    running.judge().close()
    assert (running.score("lab").verdict, running.score("rival")) == ("pass", None)
    assert outcome(absences.withdraw, **running.by("lab"), reason="So.") == CONFLICT
    assert outcome(absences.rejoin, **running.by("rival"), reason="So.") == CONFLICT
    assert outcome(running.correct, "rival", slope=0.0461) == CONFLICT
    result = {"anemometer": running.anemometers[0], "participation": running.participations["rival"]}
    assert (
        outcome(changes.propose_exclusion, **running.by("rival"), **result, reason="So.", reinstate=True)
        == CONFLICT
    )

    assert absences_of(running, "rival") == [(label, "withdrawn", "No time.") for label in ("A1", "A2")]
    running.rule("rival", "absent", "No good reason.")
    running.publish()
    assert "Corrective action" in running.browser("rival").get(f"/cases/{running.case('rival').pk}/").text


def test_a_withdrawn_laboratorys_late_result_keeps_nobody_waiting(running):
    running.submit_all(but=["lab"]).judge()
    with days_later(31):
        running.submit("lab")
        assert outcome(running.close) == CONFLICT
        absences.withdraw(**running.by("lab"), reason="No fan.")
        assert steps_of(running, "lab") == ""
        assert outcome(running.close) == OK


def test_an_expert_decides_step_1_for_a_provider_that_has_withdrawn(running):
    keep = {"pk": running.anemometers[0].pk, "keep": True, "reason": "No damage is reported."}
    assert outcome(integrity.decide_integrity, **running.by("expert"), **keep) == FORBIDDEN
    running.submit_all(but=["provider"])
    absences.withdraw(**running.by("provider"), reason="No fan.")
    assert "Step 1 waits for you" in steps_of(running, "expert")
    assert outcome(integrity.decide_integrity, **running.by("expert"), **keep) == OK


def test_a_discarded_anemometer_stops_asking_for_results(running):
    integrity.decide_integrity(
        **running.by("provider"), pk=running.anemometers[1].pk, keep=False, reason="Lost."
    )
    assert {slot.anemometer.label for slot in RoundState(running.round).outstanding} == {"A1"}
    assert "results for A1 are due" in steps_of(running, "lab")
    page = running.browser("lab").get(running.url("submissions/")).text
    assert ("Submit A1" in page, "Submit A2" in page, "Discarded" in page) == (True, False, True)
    with days_later(31):
        notices.remind_of_deadlines()
    assert (
        "Not yet submitted: A1." in Mail.objects.get(to="lab@example.org", subject__endswith="overdue").body
    )


def test_a_refused_late_result_shows_to_the_experts_as_that_and_to_no_rival(running):
    running.submit_all(but=["lab"]).submit("lab", 0)
    with days_later(31):
        late = running.submit("lab", 1)
        submissions.decide_late(
            **running.by_coordinator, pk=late.pk, accept=False, reason="Three weeks late."
        )
    code = running.judge().close().publish().participations["lab"].code
    assert absences_of(running, "lab") == [("A2", "refused", "Three weeks late.")]
    results = ("results/", f"results/{code}/", f"results/anemometers/{running.anemometers[1].pk}/")
    expert, rival = running.browser("expert"), running.browser("rival")
    for page in (*results, "review/", "review/decide/"):
        text = expert.get(running.url(page)).text
        assert ("Late result refused" in text, "No result" in text) == (True, False), page
    assert [page for page in results if "refused" in rival.get(running.url(page)).text] == []


def test_a_laboratory_whose_results_were_all_refused_is_not_said_to_have_stayed_away(running):
    running.submit_all(but=["lab"])
    with days_later(31):
        for late in (running.submit("lab", 0), running.submit("lab", 1)):
            submissions.decide_late(**running.by_coordinator, pk=late.pk, accept=False, reason="Late.")
    text = running.judge().close().browser("expert").get(running.url("review/")).text
    assert text.count("No result counts") == 1


def test_a_withdrawn_laboratory_is_shown_so_and_is_not_asked_to_check_data(running):
    absences.withdraw(**running.submit_all().by("lab"), reason="No fan.")
    lab = running.browser("lab")
    assert running.url("rejoin/") in lab.get(running.url()).text
    assert "You have withdrawn" not in running.browser("rival").get(running.url()).text
    running.judge().close()
    page = lab.get(running.url()).text
    assert ("You have withdrawn Lab Institute" in page, "check your data" in page) == (True, False)
    told = Mail.objects.filter(subject__endswith="the round is closed")
    assert "no data to check" in told.get(to="lab@example.org").body
    assert "check your data" in told.get(to="rival@example.org").body


def test_an_institution_is_warned_that_its_other_tunnel_will_not_contribute(draft):
    plans.add_participants(**draft.by_coordinator, tunnels=[draft.add_tunnel("lab", "B", recognised=False)])
    page = draft.open().browser("lab").get(draft.url("withdraw/")).text
    assert "If Lab Institute, Tunnel 1 withdraws, no other tunnel" in page
