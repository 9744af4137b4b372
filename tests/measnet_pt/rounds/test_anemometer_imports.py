"""A plan's anemometers from a table, and the warning about those whose reference values are published."""

import pytest

from calibration.errors import InputError
from measnet_pt.records.table_imports import TableInput
from measnet_pt.rounds.services import plans, rounds
from measnet_pt.rounds.services.anemometer_imports import import_anemometers, preview_anemometers
from tests.measnet_pt.outcomes import leaves, outcome
from tests.measnet_pt.rounds.shortcuts import import_small_round, seen_by
from tests.world import ANEMOMETER


def table(*serial_numbers, slope=0.046):
    rows = (f"Synthetic,Cup,{each},Boom,33.7,Pin 1,Hz,{slope}" for each in serial_numbers)
    return "\n".join(["Manufacturer,Type,Serial number,Mounting,Tube [mm],Wiring,Unit,Slope", *rows])


def in_plan(world):
    return list(world.round.anemometers.values_list("label", "serial_number", "nominal_slope"))


def test_a_table_adds_the_new_ones_as_one_version_and_leaves_the_others(draft):
    browser = draft.browser("coordinator")
    with leaves():
        preview = browser.post(
            draft.url("plan/anemometers/import/"),
            {"pasted": table("s-2", "007", "N-2", slope=0.05)},
            follow=True,
        )
    assert "That is not taken over." in preview.text
    with leaves("plan.changed"):
        for _ in range(2):
            browser.post(preview.request["PATH_INFO"])
    assert in_plan(draft) == [
        ("A1", "S-1", 0.046),
        ("A2", "S-2", 0.046),
        ("A3", "007", 0.05),
        ("A4", "N-2", 0.05),
    ]


def test_one_bad_row_stores_none(draft):
    text = "Label,Manufacturer,Type,Serial,Mounting,Tube,Wiring,Slope\nB1,M,C,1,B,33,W,0.05\na1,M,C,2,B,33,W,0.05"
    with leaves(), pytest.raises(InputError) as refusal:
        import_anemometers(**draft.by_coordinator, table=TableInput(pasted=text))
    assert ([(each.row, each.column) for each in refusal.value.faults], len(in_plan(draft))) == (
        [(3, "Label")],
        2,
    )


def test_in_an_open_round_it_is_one_amendment_with_a_reason(running):
    assert (
        outcome(import_anemometers, **running.by_coordinator, table=TableInput(pasted=table("N-1")))
        == "reason"
    )
    api, body = running.api("coordinator"), {"pasted": table("N-1", "N-2"), "reason": "Two more."}
    answers = [
        api.post(running.api_url("anemometers/import/"), body | {"preview": p}) for p in (True, False, False)
    ]
    assert [each.status_code for each in answers] == [200, 201, 200]
    assert (running.round.amendments.count(), len(in_plan(running))) == (1, 4)


def test_a_serial_number_with_published_reference_values_is_warned_of(running):
    first = running.round
    running.submit_all().judge().close()
    second = rounds.start_round(
        user=running.people["expert"], title="Next", coordinator=running.people["outsider"]
    )
    planning = {"user": running.people["outsider"], "round_id": second.pk}
    plans.add_participants(**planning, tunnels=[running.tunnels["lab"]])
    for label, serial_number in (("B1", "s 2"), ("B2", "S-3")):
        plans.save_anemometer(**planning, label=label, serial_number=serial_number, **ANEMOMETER)

    def warnings(name):
        found = running.api(name).get(f"/api/v1/rounds/{second.pk}/").data["warnings"]
        return [each.split(". ")[0] for each in found]

    assert warnings("expert") == []
    running.publish()
    start = "The reference values of B1 (serial number s 2) were published in"
    assert [warnings(name) for name in ("expert", "outsider", "lab")] == [
        [f"{start} the round “{first}”"],
        [f"{start} an earlier round"],
        [],
    ]
    browser = running.browser("outsider")
    assert [start in browser.get(f"/rounds/{second.pk}/{page}").text for page in ("plan/", "open/")] == [
        True,
        True,
    ]
    preview = import_anemometers(**planning, table=TableInput(pasted=table("S-1")))
    assert [each.code for each in preview.findings] == ["reused_anemometer"]
    assert preview_anemometers(**planning, table=TableInput(pasted=table("S-1"))).findings == []


def test_a_table_has_at_most_a_hundred_and_a_known_one_differs_only_where_it_does(draft):
    def preview(text):
        return preview_anemometers(**draft.by_coordinator, table=TableInput(pasted=text))

    with pytest.raises(InputError, match="at most 100 anemometers") as refusal:
        preview(table(*(f"N-{number}" for number in range(101))))
    assert [each.row for each in refusal.value.faults] == [None]  # It is said once, and not of each row.
    import_anemometers(**draft.by_coordinator, table=TableInput(pasted=table("N-1")))
    assert [preview(table("n-1", slope=each)).anemometers[0].remark for each in (0.046, 0.05)] == [
        "",
        "The table differs in: Slope. That is not taken over.",
    ]


def test_an_imports_label_counts_as_a_serial_number_also_once_the_round_is_open(world):
    import_small_round(world).publish()
    world.plan("Next", anemometers=1)
    plans.save_anemometer(**world.by_coordinator, pk=world.anemometers[0].pk, serial_number="a-2")
    (warning,) = seen_by(world.open(), "expert").plan_warnings
    assert "A1 (serial number a-2) were published in the round “2014”" in warning
