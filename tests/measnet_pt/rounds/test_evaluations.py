import csv
import json

import pytest
from django.core.exceptions import ValidationError

from calibration import __version__
from calibration.formats.stored.documents import RoundInputs, from_document, to_document
from measnet_pt.accounts.services import tunnels
from measnet_pt.records.files import checksum
from measnet_pt.refusals import Conflict
from measnet_pt.rounds.services import plans, rounds
from tests.measnet_pt.rounds.shortcuts import review_by
from tests.support import DATA, assert_meets
from tests.world import World, days_later


@pytest.mark.django_db
def test_a_round_on_the_site_gives_the_exact_results_under_codes():
    rows = list(csv.DictReader((DATA / "small.csv").read_text().splitlines()))
    world = World(dict.fromkeys(row["participant"] for row in rows))
    tunnels.save_tunnel(user=world.administrator, tunnel=world.tunnels["L07"], recognised=False)
    world.plan().open()
    for row in rows:
        typed = {name: float(row[name]) for name in ("slope", "offset", "U7", "U10", "U13")}
        for stage in ("first", "last") if row["participant"] == "L01" else ("first",):
            world.submit(row["participant"], int(row["anemometer"][1]) - 1, stage, **typed)
    world.judge().close().publish()

    text = world.api("L02").get(world.api_url("evaluation/")).text
    assert "L0" not in text
    for name, participation in world.participations.items():
        text = text.replace(f'"{participation.code}"', f'"{name}"')
    result = json.loads(text)
    result["participants"].sort(key=lambda score: score["participant"])
    for point in result["points"]:
        point["retained"].sort()
    assert_meets(result, json.loads((DATA / "small.expected.json").read_text()))


def test_the_stored_inputs_give_the_stored_result_and_its_checksum(running):
    running.submit("lab", offset=-0.0)
    stored = running.submit_all(but=["lab"]).judge().close().round.evaluations.get()
    assert to_document(from_document(RoundInputs, stored.inputs).evaluate()) == stored.result
    assert checksum({"inputs": stored.inputs, "result": stored.result}) == stored.sha256
    assert (stored.software_version, stored.submissions.count()) == (__version__, 5)
    codes = [result["participant"] for result in stored.inputs["results"]]
    assert codes == sorted(codes)


@pytest.mark.parametrize(("scored", "speed"), [("first", 7.0), ("last", 7.02)])
def test_only_the_providers_calibration_that_the_plan_names_is_scored(world, scored, speed):
    world.plan(scored_calibration=scored).open().submit_all()
    world.submit("provider", stage="last", offset=0.26)
    assert world.judge().close().score("provider").results[0].speed == pytest.approx(speed)


def test_the_plans_conventions_and_step_1_reach_the_evaluation(world):
    world.plan(u_pt_factor=2, e_rule="mean")
    outputs = {"output_7": 150.0, "output_10": 210.0, "output_13": 280.0}
    plans.save_anemometer(**world.by_coordinator, pk=world.anemometers[0].pk, **outputs)
    evaluation = world.open().submit_all().judge(discard=[1]).close().round.evaluations.get().evaluation
    assert (evaluation.conventions.u_pt_factor, evaluation.conventions.e_rule) == (2, "mean")
    assert [(p.anemometer, p.reference_speed) for p in evaluation.points] == [
        ("A1", pytest.approx(speed)) for speed in (7.14, 9.9, 13.12)
    ]
    assert evaluation.discarded_anemometers == ("A2",)


def test_codes_are_drawn_anew_for_each_round(world):
    drawn = set()
    for title in "ABC":
        world.plan(title, anemometers=1).open().submit_all().judge().close()
        drawn.add(tuple(each.code for each in world.participations.values()))
    assert len(drawn) == 3


def test_closing_before_a_deadline_needs_a_reason(running):
    running.submit_all(but=["rival"]).judge()
    with pytest.raises(ValidationError, match="not yet due"):
        rounds.close_round(**running.by_coordinator)
    with days_later(31):
        rounds.close_round(**running.by_coordinator)
    assert "without a verdict: Rival Institute" in running.browser("expert").get(running.url("results/")).text


def test_nothing_can_be_submitted_or_decided_after_the_close(running):
    running.submit_all().judge().close()
    for attempt in (lambda: running.submit("lab", offset=0.3), running.judge, running.close):
        with pytest.raises(Conflict, match="while the round is closed"):
            attempt()


def test_result_pages_show_points_without_a_reference(running):
    running.submit_all(but=["lab", "rival"]).judge().close().publish()
    browser, code = running.browser("provider"), running.participations["provider"].code
    for page in ("results/", f"results/{code}/", f"results/anemometers/{running.anemometers[0].pk}/"):
        assert "no reference value" in browser.get(running.url(page)).text


def test_the_other_estimators_are_those_of_the_chosen_anemometer(closed):
    found = review_by(closed, "expert").other_estimates(closed.anemometers[1].pk)
    assert [(each.anemometer, each.nominal_speed) for each in found] == [("A2", 7), ("A2", 10), ("A2", 13)]
