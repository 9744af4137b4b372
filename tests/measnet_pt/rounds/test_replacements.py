"""An anemometer is replaced while its round is open, and the round's figures with all mishaps together."""

import csv
import json

import numpy as np
import pytest
from django.db import transaction

from measnet_pt.rounds.review_state import ReviewState
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services import absences, circulation, customs, integrity, plans, replacements, rounds
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, OK, outcome
from tests.measnet_pt.rounds.shortcuts import MANUAL, seen_by
from tests.support import DATA, run
from tests.world import World

NEW = {"label": "A9", "serial_number": "S-9", "reason": "A cup is bent."}
FIGURES = ("slope", "offset", "U7", "U10", "U13")


def replace(world, by="coordinator", index=1, **values):
    return replacements.replace_anemometer(**world.by(by), pk=world.anemometers[index].pk, **NEW | values)


def test_a_replacement_is_an_amendment_and_discards_the_old_one_for_good(running):
    running.submit_all().judge()
    route = running.api_url(f"anemometers/{running.anemometers[1].pk}/replace/")
    assert running.api("coordinator").post(route, NEW).status_code == 201
    state = RoundState(running.round)
    assert {(slot.anemometer.label, slot.deadline) for slot in state.outstanding} == {
        ("A9", running.round.results_due)
    }
    assert state.anemometers[-1].nominal_slope == 0.046
    assert {"item": "A2: Replaced by", "before": "", "after": "A9"} in running.round.amendments.get().changes
    assert running.api("lab").get(running.api_url("events/")).text.count("Replaced A2 by A9") == 1
    assert outcome(running.judge) == outcome(replace, running, label="A8", serial_number="S-8") == CONFLICT

    copy = rounds.start_round(user=running.people["expert"], title="Next", copy_of=running.round)
    assert [each.label for each in RoundState(copy).anemometers] == ["A1", "A9"]


def test_a_competing_coordinator_replaces_only_what_the_provider_has_discarded(world):
    world.appoint("rival")
    world.plan(coordinator="lab").open()
    assert [outcome(replace, world, name) for name in ("lab", "rival", "expert")] == [CONFLICT, FORBIDDEN, OK]
    integrity.decide_integrity(**world.by("provider"), pk=world.anemometers[1].pk, keep=False, reason="Bent.")
    assert outcome(replace, world, "lab") == OK
    assert outcome(replace, world, "lab", reason="Rival Institute dropped it.") == "reason"
    assert outcome(replace, world, "lab", serial_number="S-1") == "serial_number"
    assert [each.reason for each in replace(world, "lab").old.decisions.all()] == ["Bent."]


@pytest.mark.django_db
def test_those_whom_the_case_has_passed_are_left_out_only_where_that_shows_no_code():
    world = World(["provider", "one", "two", "three", "four", "five"]).plan().open()
    found = []
    for name in world.laboratories[1:5]:
        world.submit(name)
        found.append(outcome(replace, world, ask_everyone=False))
        if found[-1] == OK:
            with transaction.atomic():
                assert replace(world, ask_everyone=True).passed == []
                transaction.set_rollback(True)
            with transaction.atomic():
                replace(world)
                trails = (seen_by(world, each).events for each in ("one", "four"))
                assert [each.filter(action="replacement.waived").count() for each in trails] == [1, 0]
                transaction.set_rollback(True)
    assert found == ["ask_everyone", "ask_everyone", OK, "ask_everyone"]
    assert replace(world).passed == []


def test_the_case_is_where_the_other_anemometers_are_and_a_cancelled_shipment_has_passed_nobody(running):
    def passed():
        return seen_by(running, "coordinator").replacement_outlook(running.anemometers[0]).passed

    running.receive("lab", running.send("provider", "lab"))
    circulation.cancel_shipment(**running.by("lab"), pk=running.send("lab", "rival").pk)
    assert passed() == []
    running.submit("lab")  # It holds only the anemometer that is to be replaced.
    assert passed() == [running.participations["lab"]]
    running.send("provider", "lab", 1)  # The case is on its way there.
    assert passed() == []


def test_outputs_carry_over_to_the_same_nominal_line_and_papers_to_the_same_model(draft):
    old = draft.by_coordinator | {"pk": draft.anemometers[1].pk}
    plans.save_anemometer(**old, output_7=150.0, output_10=210.0, output_13=280.0)
    plans.add_manual(**old, file=MANUAL)
    value = {"customs_value": 900.0, "customs_currency": "EUR"}
    customs.save_customs_details(**draft.open().by_coordinator, details={old["pk"]: value})

    def inherited(**values):
        with transaction.atomic():
            new = replace(draft, **values).new
            manuals = [(each.name, each.file_id) for each in new.manuals.all()]
            transaction.set_rollback(True)
        return new.output_10, new.customs_value, manuals

    assert inherited(nominal_slope=0.047) == (None, 900, [("manual.txt", MANUAL.sha256)])
    assert inherited(model="Cup 47") == (210, None, [])


def by_annexes_a_and_b(results):
    """Return each laboratory's compliance factor and E, from {(laboratory, anemometer): figures}."""
    deviations, indices = {}, {}
    for anemometer in {anemometer for _, anemometer in results}:
        lines = {name: row for (name, other), row in results.items() if other == anemometer}
        for nominal in (7, 10, 13):
            output = np.median([(nominal - row["offset"]) / row["slope"] for row in lines.values()])
            speeds = {name: row["slope"] * output + row["offset"] for name, row in lines.items()}
            kept = np.array(list(speeds.values()))
            while (off := 100 * abs(kept / kept.mean() - 1)).max() >= np.sqrt(1 + 1 / len(kept)):
                kept = np.delete(kept, off.argmax())
            reference, u_pt = kept.mean(), kept.std(ddof=1) / np.sqrt(len(kept))
            for name, speed in speeds.items():
                deviations.setdefault(name, {}).setdefault(nominal, []).append(100 * (speed / reference - 1))
                indices.setdefault(name, []).append(
                    abs(speed - reference) / np.hypot(lines[name][f"U{nominal}"], u_pt)
                )
    return {
        name: (np.mean([abs(np.mean(each)) + np.std(each) for each in by_speed.values()]), max(indices[name]))
        for name, by_speed in deviations.items()
    }


@pytest.mark.django_db
def test_a_round_with_a_skip_a_withdrawal_and_a_replacement_has_the_right_figures(tmp_path):
    rows = csv.DictReader((DATA / "14x7.csv").read_text().splitlines())
    table = {
        (row["participant"], row["anemometer"]): {name: float(row[name]) for name in FIGURES} for row in rows
    }
    names = [f"L0{number}" for number in range(1, 9)]
    world = World(names).plan(anemometers=3).open()

    def submit(name, *labels):
        for label in labels:
            for stage in ("first", "last") if name == "L01" else ("first",):
                world.submit(name, int(label[1]) - 1, stage, **table[name, label])

    for name in names[:4]:
        submit(name, "A1", "A2", "A3")
    replacement = replace(world, label="A4")  # For A2. The case has passed L02 to L04.
    world.anemometers.append(replacement.new)
    submit("L01", "A4")
    for name in ("L05", "L06", "L08"):
        submit(name, "A1", "A3", "A4")
    submit("L07", "A1", "A4")
    absences.skip(**world.by("L07"), anemometer=world.anemometers[2], reason="No boom.")
    absences.withdraw(**world.by("L06"), reason="A leak was found.")
    for kept in (0, 2, 3):
        integrity.decide_integrity(
            **world.by("L01"), pk=world.anemometers[kept].pk, keep=True, reason="Fine."
        )
    world.round = rounds.close_round(**world.by_coordinator)  # It needs no reason, for nothing is awaited.
    codes = dict(world.round.participations.values_list("code", "name"))
    to_excuse = {
        str(each.case)[:3]: each.missed for each in ReviewState(world.round).cases_under_review if each.missed
    }
    assert to_excuse == {"L07": ["A3"]}
    api = world.publish().api("L02")

    counted = {"L01": "134", "L02": "13", "L03": "13", "L04": "13", "L05": "134", "L07": "14", "L08": "134"}
    expected = by_annexes_a_and_b(
        {(name, f"A{n}"): table[name, f"A{n}"] for name in counted for n in counted[name]}
    )
    evaluation = api.get(world.api_url("evaluation/")).json()
    assert {
        codes[each["participant"]][:3]: (each["compliance_factor"], each["compatibility_index"])
        for each in evaluation["participants"]
    } == {name: pytest.approx(figures, rel=1e-9) for name, figures in expected.items()}

    (tmp_path / "bundle.zip").write_bytes(api.get(world.api_url("bundle.zip")).content)
    verified = run("measnet-cal", "verify", tmp_path / "bundle.zip", "--json")
    assert (verified.returncode, json.loads(verified.stdout)["reproduced"]) == (0, True)


def test_no_drift_is_promised_once_the_provider_has_withdrawn(running):
    browser, address = (
        running.browser("coordinator"),
        running.url(f"plan/anemometers/{running.anemometers[1].pk}/replace/"),
    )
    assert "calibrates it first and last" in browser.get(address).text
    absences.withdraw(**running.by("provider"), reason="No fan.")
    assert "its drift will not be known" in browser.get(address).text


def test_the_data_check_marks_a_result_that_is_in_no_score(running):
    running.submit_all().judge()
    integrity.decide_integrity(
        **running.by("provider"), pk=running.anemometers[1].pk, keep=False, reason="Bent."
    )
    assert running.close().browser("lab").get(running.url("review/")).text.count("in no score") == 1
