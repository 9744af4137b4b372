"""The test of the watchdog, and its record."""

import io
import json
import sys
from dataclasses import replace

import pytest

from tests.instruments.fans import assert_stopped, interrupt
from tests.support import DATA

UNCONFIRMED = "The watchdog is not confirmed"


def warnings(daq, rig):
    return " ".join(json.loads(daq(rig, "check", "--seconds", "0", "--json")[1])["warnings"])


def record(rig):
    return json.loads((rig.folder / "rig.watchdog.json").read_bytes())


@pytest.mark.parametrize(
    ("kind", "attributes"),
    [
        ("abb", {"polled": True}),
        ("limited", {}),
        ("adapter", {"adapter_action": "fault"}),
        ("DAC0", {"polled": True}),
        ("DAC1", {"polled": True}),
    ],
)
def test_a_watchdog_that_works_is_recorded_until_the_fans_settings_change(fitted, daq, kind, attributes):
    rig = fitted(kind, **attributes)
    assert "It has not been tested" in warnings(daq, rig)
    code, said = daq(rig, "test-watchdog", "--yes")
    assert_stopped(rig, said)
    assert (code, record(rig)["passed"], record(rig)["format_version"]) == (0, True, 1)
    assert (0.15 < rig.fastest < 0.2, UNCONFIRMED in warnings(daq, rig)) == (True, False)
    if kind.startswith("DAC"):
        rig.change(fan=replace(rig.emulated.rig.fan, at_rest=0.5))
    else:
        rig.fan.loss_time = 30
    assert "have changed since its test" in warnings(daq, rig)


@pytest.mark.parametrize(
    ("kind", "attributes", "advice"),
    [
        ("abb", {"loss_action": "none"}, "58.14 is 0"),
        ("abb", {"loss_action": "warning"}, "58.14 is 2"),
        ("abb", {"loss_time": 30}, "58.16"),
        ("abb", {"any_message_counts": True, "polled": True}, "58.15"),
        ("adapter", {}, "50.02 is 0"),
        ("limited", {"loss_action": "none"}, "3018 is 0"),
        ("DAC0", {"tick": lambda: b""}, "nothing else may feed"),
    ],
)
def test_a_watchdog_that_does_not_act_fails_and_the_agent_stops_the_fan(
    fitted, daq, kind, attributes, advice
):
    rig = fitted(kind, **attributes)
    code, said = daq(rig, "test-watchdog", "--yes")
    assert_stopped(rig, said)
    assert (code, record(rig)["passed"], advice in said) == (1, False, True)
    assert "It FAILED its latest test" in warnings(daq, rig)


def test_the_test_starts_no_fan_unasked_and_records_nothing_that_it_has_not_seen(fitted, daq, monkeypatch):
    rig = fitted("abb", loss_action="none")
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n"))
    assert (daq(rig, "test-watchdog")[0], rig.fastest) == (1, 0)
    rig.when("Connecting", interrupt, after=28)  # In the silence.
    code, said = daq(rig, "test-watchdog", "--yes")
    assert_stopped(rig, said)
    assert (code, "falls silent" in said, "Ctrl-C" in said) == (1, True, True)
    rig.tunnel.leak = 0
    code, said = daq(rig, "test-watchdog", "--yes")
    assert_stopped(rig, said)
    assert (code, "needs a steady wind" in said, list(rig.folder.glob("*.watchdog.json"))) == (1, True, [])


@pytest.mark.parametrize(("state", "why"), [("fault", "fault 2310"), ("off", "without a fault")])
def test_a_stop_for_another_reason_does_not_pass_for_the_watchdogs(fitted, daq, state, why):
    rig = fitted("abb", loss_action="none")
    rig.when("Connecting", lambda: vars(rig.fan).update(state=state), after=28)
    code, said = daq(rig, "test-watchdog", "--yes")
    assert_stopped(rig, said)
    assert (code, why in said, list(rig.folder.glob("*.watchdog.json"))) == (1, True, [])


@pytest.mark.parametrize("kind", ["hand", "scpi"])
def test_a_fan_without_a_watchdog_is_not_started_to_test_one(fitted, daq, kind):
    rig = fitted(kind)
    code, said = daq(rig, "test-watchdog", "--yes")
    assert (code, "has no watchdog" in said, rig.fastest) == (2, True, 0)


def test_a_trip_whose_code_cannot_be_read_confirms_the_watchdog_only_by_the_operators_word(
    fitted, daq, monkeypatch
):
    rig = fitted("abb", group_size=None, state="fault")
    monkeypatch.setattr(sys, "stdin", io.StringIO("y\nn\n"))
    assert ("Reset it, and start" in daq(rig, "test-watchdog")[1], rig.fan.state) == (True, "fault")
    said = daq(rig, "test-watchdog", "--yes")[1]
    assert ("watchdog works" in said, "nobody has confirmed why" in warnings(daq, rig)) == (False, True)
    for answer, works in (("n", False), ("y", True)):
        monkeypatch.setattr(sys, "stdin", io.StringIO(f"y\n{answer}\n"))
        assert ("watchdog works" in daq(rig, "test-watchdog")[1], UNCONFIRMED in warnings(daq, rig)) == (
            works,
            not works,
        )


def test_a_stored_record_opens_and_a_damaged_one_confirms_nothing(fitted, daq):
    rig, stored = fitted("DAC0"), (DATA / "release-3" / "rig.watchdog.json").read_bytes()
    path = rig.folder / "rig.watchdog.json"
    path.write_bytes(stored.replace(b"127.0.0.1:39751", rig.wires["daq"].address.encode()))
    assert UNCONFIRMED not in warnings(daq, rig)
    for damaged in (b"", b"[1]", b"\xff", b"[" * 9000, stored[:-9], stored.replace(b'n": 1', b'n": 2')):
        path.write_bytes(damaged)
        assert "is damaged, or comes from a newer version" in warnings(daq, rig)
