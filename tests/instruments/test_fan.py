"""The agent says that the fan is stopped only when it is. The emulator's own fan speed is the truth."""

import io
import json
import math
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from instruments.cli import fan as fan_commands
from instruments.cli.main import main
from instruments.configuration import load
from instruments.drivers.labjack import LabJackT7
from instruments.emulators import abb, tunnel
from instruments.errors import Halt
from instruments.folders import lock_rig, run_folders
from instruments.rig import Fan
from instruments.still_tunnel import require_still_tunnel
from tests.instruments.support import SHORT, bench, until
from tests.support import DATA

ALARM, STOPPED = "THE FAN MAY STILL BE RUNNING", "The fan is stopped."
UNCONFIRMED = "The watchdog is not confirmed"


@pytest.fixture
def daq(monkeypatch, capsys):
    """Runs a command in this process, and gives its exit status and all that it has printed."""

    def run(rig, *arguments):
        monkeypatch.setattr(sys, "argv", ["measnet-daq", *arguments, "--rig", str(rig.rig)])
        with pytest.raises(SystemExit) as end:
            main()
        return end.value.code, "".join(capsys.readouterr())

    return run


@pytest.fixture
def fitted(tmp_path, request):
    """Makes a tunnel with this kind of fan. `rig.fan` is the emulator of what sets it, with these attributes."""

    def make(kind, **attributes):
        made = bench(tmp_path, "labjack" if kind.startswith("DAC") else "keysight")
        rig = made.__enter__()
        request.addfinalizer(lambda: made.__exit__(None, None, None))
        usual = rig.emulated.rig
        if kind.startswith("DAC"):
            rig.fan = rig.wires["daq"].device
            rig.fan.fan_output = int(kind[-1])
            rig.change(fan=replace(usual.fan, output=kind))
        elif kind in ("scpi", "hand"):
            rig.fan, rig.wires["drive"].device.tick = rig.wires["daq"].device, lambda: b""
            analogue = Fan(control="analogue", instrument="daq", output="204", at_full=10, full_speed=21)
            rig.change(fan=analogue if kind == "scpi" else Fan(control="hand"))
        else:
            device, keys = {
                "abb": (abb.Drive, {}),
                "adapter": (abb.AdapterDrive, {"framing": "tcp"}),
                "limited": (abb.LimitedDrive, {"driver": "abb-limited"}),
            }[kind]
            rig.fan = rig.wires["drive"].device = device(rig.tunnel)
            rig.change(instrument=(*usual.instrument[:2], replace(usual.instrument[2], **keys)))
        vars(rig.fan).update(attributes)
        rig.fastest = 0

        def tick():
            rig.fastest = max(rig.fastest, rig.tunnel.fan_speed)
            rig.tick()

        rig.emulated.on_tick = tick
        return rig

    return make


def left_on(rig):
    """At 80 %, as by a killed run with no watchdog."""
    if isinstance(rig.fan, abb.Drive):
        rig.fan.loss_action = "none"
        for address, word in ((1, 16_000), (0, 0x476), (0, 0x477), (0, 0x47F)):
            rig.fan.write(address, word.to_bytes(2, "big"))
    else:
        rig.tunnel.demand = 0.8
    rig.emulated.pass_time(35)
    return rig


def assert_stopped(rig, said):
    assert (STOPPED in said, ALARM in said) == (True, False), said
    assert rig.tunnel.fan_speed < 0.01


def assert_alarm(said, why=""):
    assert (STOPPED in said, ALARM in said, why in said) == (False, True, True), said


def interrupt():
    os.kill(os.getpid(), signal.SIGINT)


def halted(rig, action=interrupt):
    rig.when("Run-in", action, after=20)
    with pytest.raises(Halt) as halt:
        rig.run()
    return str(halt.value)


# The stop command.


@pytest.mark.parametrize("kind", ["abb", "limited", "adapter", "DAC0", "DAC1", "scpi"])
def test_stop_waits_until_the_fan_has_run_down(fitted, daq, kind):
    rig = left_on(fitted(kind))
    code, said = daq(rig, "stop")
    assert_stopped(rig, said)
    assert (code, rig.fastest) == (0, 0.8)


@pytest.mark.parametrize(
    ("kind", "attributes", "why"),
    [
        ("abb", {"ext2": True, "start_switch": True}, "status 0x1B37, 80 % speed"),
        (
            "limited",
            {"command_source": "terminals", "reference_source": "terminals", "start_switch": True},
            "80 %",
        ),
        (
            "abb",
            {"command_source": "terminals", "start_switch": True},
            "still runs (status 0x1337, 0 % speed",
        ),
        ("DAC0", {"fan_output": 1}, "reference reads 16."),
        ("hand", {}, "reference reads 16."),
    ],
)
def test_stop_does_not_believe_a_fan_that_takes_the_command_and_runs_on(fitted, daq, kind, attributes, why):
    code, said = daq(left_on(fitted(kind, **attributes)), "stop")
    assert_alarm(said, why)
    assert code == 1


def test_a_dead_reference_does_not_prove_a_stop_even_with_no_anemometer_to_contradict_it(fitted, daq):
    rig = left_on(fitted("DAC0", fan_output=None))
    rig.tunnel.leak = 0
    assert_alarm(daq(rig, "stop")[1], "anemometer still shows wind")
    rig.tunnel.truth = replace(rig.tunnel.truth, offset=99)
    assert_alarm(daq(rig, "stop")[1], "a dead one reads the same")


@pytest.mark.parametrize("leak", [1, 0])
def test_a_fan_that_coasts_after_a_trip_is_not_stopped_though_its_drive_reports_no_speed(fitted, daq, leak):
    rig = left_on(fitted("abb"))
    rig.fan.state, rig.tunnel.leak = "fault", leak
    rig.emulated.pass_time(1)
    assert (rig.fan.read(4, 1), rig.tunnel.fan_speed > 0.7) == (b"\0\0", True)
    assert_stopped(rig, daq(rig, "stop")[1])


def test_a_drive_that_stops_by_coasting_needs_the_wind_as_witness(fitted, daq):
    rig = left_on(fitted("abb", stops_by_coasting=True))
    (rig.folder / "facility.toml").unlink()
    assert_alarm(daq(rig, "stop")[1], "may be coasting")


def test_nobody_is_asked_to_reach_in_while_a_fan_coasts_unseen(fitted):
    rig = left_on(fitted("abb", stops_by_coasting=True))
    rig.tunnel.leak, rig.tunnel.truth = 0, replace(rig.tunnel.truth, offset=99)
    with pytest.raises(Halt, match=f"{ALARM}.*may be coasting"):
        require_still_tunnel(load(rig.rig), rig.log.tell)


def test_a_slow_ramp_is_waited_for_and_proves_the_stop_without_a_facility_file(fitted, daq, monkeypatch):
    rig = left_on(fitted("abb"))
    monkeypatch.setattr(tunnel, "RAMP", 80)
    (rig.folder / "facility.toml").unlink()
    assert_stopped(rig, daq(rig, "stop")[1])


def test_stop_knows_an_idle_drive_but_not_what_another_agent_or_a_missing_port_will_do(
    fitted, daq, monkeypatch
):
    monkeypatch.setattr(fan_commands, "HEARD_WITHIN", 0)
    monkeypatch.setattr(fan_commands, "ITS_TURN", 0)
    rig = fitted("abb")
    assert_stopped(rig, daq(rig, "stop")[1])
    with lock_rig(rig.folder / "runs"):
        assert_alarm(daq(rig, "stop")[1], "Another measnet-daq")
    *others, drive = rig.emulated.rig.instrument
    rig.change(instrument=(*others, replace(drive, address=str(rig.folder / "unplugged"))))
    code, said = daq(rig, "stop")
    assert_alarm(said, "unplugged")
    rig.rig.write_text("[fan")
    assert (code, daq(rig, "stop")[0], ALARM in daq(rig, "stop")[1]) == (1, 2, True)


@pytest.mark.parametrize(
    ("kind", "attributes"), [("DAC0", {"fan_output": None}), ("abb", {"stops_by_coasting": True})]
)
def test_a_pressure_that_leaks_away_faster_than_the_fan_can_run_down_proves_nothing(
    fitted, daq, monkeypatch, kind, attributes
):
    rig = left_on(fitted(kind, **attributes))
    monkeypatch.setattr(tunnel, "COAST", 200)
    rig.tunnel.truth, began = replace(rig.tunnel.truth, offset=99), rig.tunnel.time
    rig.emulated.pass_time(5)
    rig.emulated.on_tick = lambda: vars(rig.tunnel).update(leak=math.exp(began + 5 - rig.tunnel.time))
    assert_alarm(daq(rig, "stop")[1], "limits.fastest_fall")
    assert rig.tunnel.speed > 10


def test_a_stop_that_only_the_reference_shows_says_so(fitted, daq):
    rig = left_on(fitted("DAC0"))
    rig.tunnel.truth = replace(rig.tunnel.truth, offset=99)
    rig.emulated.pass_time(5)
    said = daq(rig, "stop")[1]
    assert_stopped(rig, said)
    assert "by the reference alone" in said


def test_a_drive_whose_wind_is_gone_at_once_is_borne_out_by_both_sensors(fitted, daq, monkeypatch):
    rig = left_on(fitted("abb"))
    monkeypatch.setattr(fan_commands, "GLANCE", 60)  # However busy the computer is.
    for name in ("RAMP", "LAG", "DISTANCE_CONSTANT"):
        monkeypatch.setattr(tunnel, name, 0.01)
    said = daq(rig, "stop")[1]
    assert_stopped(rig, said)
    assert "both the reference and the anemometer" in said


def test_an_offset_that_reads_as_wind_is_named(fitted, daq):
    rig = fitted("abb")
    dp, *air = rig.emulated.rig.channel
    rig.change(channel=(replace(dp, offset=1), *air))
    assert_alarm(daq(rig, "stop")[1], "correct the channel's offset, or raise limits.still_air")


@pytest.mark.parametrize(
    ("kind", "stage", "obeys"),
    [("abb", "Zero", True), ("abb", "Run-in", True), ("DAC0", "Run-in", True), ("hand", "Run-in", False)],
)
def test_stop_halts_a_run_in_another_window_and_says_what_that_has_seen(fitted, capsys, kind, stage, obeys):
    rig, stops = fitted(kind), []
    if kind == "hand":
        rig.when("Run-in", lambda: vars(rig.tunnel).update(demand=0.5))
    with ThreadPoolExecutor(1) as window:

        def stop():
            stops.append(window.submit(fan_commands.stop_fan, rig.rig))
            request = rig.folder / "runs" / "stop.request"
            until(lambda: request.exists() and request.read_text())

        rig.when(stage, stop, after=15)
        with pytest.raises(Halt, match=r"^It was halted by “measnet-daq stop”"):
            rig.run()
    if obeys:
        stops[0].result()
        assert_stopped(rig, capsys.readouterr().out)
        assert (rig.fastest == 0) == (stage == "Zero")
        rig.when("Zero", interrupt, after=3)
        with pytest.raises(Halt, match="Ctrl-C"):  # The old request halts no later run.
            rig.resume()
    else:
        assert_alarm(str(stops[0].exception()), "reference reads")


# The ends of a run.


@pytest.mark.parametrize("kind", ["limited", "DAC1", "scpi"])
def test_after_ctrl_c_the_fan_is_seen_to_stop(fitted, kind):
    rig = fitted(kind)
    assert_stopped(rig, halted(rig))


@pytest.mark.parametrize("obeyed", [True, False])
def test_an_operator_is_told_to_stop_the_fan_and_the_wind_shows_whether_they_did(fitted, obeyed):
    rig = fitted("hand")
    rig.when("Run-in", lambda: vars(rig.tunnel).update(demand=0.5))
    rig.when("Run-in", lambda: vars(rig.tunnel).update(demand=0 if obeyed else 0.5), after=50)
    said = halted(rig)
    assert_stopped(rig, said) if obeyed else assert_alarm(said)
    assert "Stop the fan." in rig.log.news


def test_a_hose_that_comes_off_is_not_a_fan_that_stops(fitted):
    rig = fitted("DAC0")

    def lose_both():
        rig.fan.fan_output, rig.tunnel.leak = None, 0
        rig.tunnel.truth = replace(rig.tunnel.truth, offset=99)

    assert_alarm(halted(rig, lose_both), "not seen to fall by degrees")
    assert rig.tunnel.fan_speed > 0.4


def test_a_drive_that_is_switched_to_ext2_in_a_run_is_noticed_by_its_speed(fitted):
    rig = fitted("abb")
    said = halted(rig, lambda: vars(rig.fan).update(ext2=True, start_switch=True))
    assert_alarm(said, "does not follow the reference of 48 %")


def test_a_drive_that_is_started_from_its_terminals_in_the_zero_is_given_no_reference(fitted):
    rig = fitted("abb")
    rig.when("Zero", lambda: vars(rig.fan).update(command_source="terminals", start_switch=True))
    assert_alarm(halted(rig), "started from elsewhere")
    assert rig.fastest == 0


def test_a_second_ctrl_c_ends_the_wait_and_claims_nothing(fitted):
    rig = fitted("abb")
    rig.when("Run-in", interrupt, after=23)
    assert_alarm(halted(rig), "The wait for it was interrupted")


def test_a_driver_that_breaks_in_its_own_way_is_not_taken_to_have_stopped_the_fan(fitted, monkeypatch):
    rig = fitted("DAC0")
    said = halted(rig, lambda: monkeypatch.setattr(LabJackT7, "set_output", lambda *_: 1 / 0))
    assert_alarm(said, "division by zero")


def test_a_run_that_ends_before_it_starts_the_fan_says_just_that(fitted):
    rig = fitted("DAC0")
    rig.when("Zero", interrupt, after=3)
    with pytest.raises(Halt, match=r"Ctrl-C\.\nThe fan was not started this time") as halt:
        rig.run()
    assert not halt.value.fan_stopped  # Which is what the site is told.


def test_a_fan_that_creeps_on_after_the_last_step_is_not_hidden_by_the_last_zero(fitted):
    rig = fitted("DAC0")
    rig.change(procedure=replace(SHORT, speeds=(10, 9, 8)))

    def creep():
        rig.fan.fan_output, rig.tunnel.demand = None, 0.1

    rig.when("Step 3 of 3", lambda: rig.when("Zero", creep))
    with pytest.raises(Halt) as halt:
        rig.run()
    assert_alarm(str(halt.value), "reference reads 1.9")
    with pytest.raises(Halt, match=f"{ALARM}.*reference reads"):
        rig.resume()
    rig.tunnel.demand = 0
    assert len(rig.result(rig.resume()).points) == 3


def test_resume_warns_when_it_cannot_reach_the_drive(fitted):
    rig = fitted("abb")
    rig.when("Zero", interrupt)
    halted(rig)
    *others, drive = rig.emulated.rig.instrument
    rig.change(instrument=(*others, replace(drive, address=str(rig.folder / "unplugged"))))
    with pytest.raises(Halt, match=ALARM):
        rig.resume()


# Whether the drive obeys.

FROM_TERMINALS = {"command_source": "terminals"}
WRONG = [
    ("abb", FROM_TERMINALS, "start and stop from elsewhere: parameter 20.01 is 1"),
    ("abb", FROM_TERMINALS | {"group_size": None}, "does not obey the control word"),
    (
        "abb",
        {"reference_source": "terminals", "group_size": 256},
        "reference from elsewhere: parameter 22.11",
    ),
    ("adapter", {"reference_source": "terminals"}, "22.11 is 1, and this link is 4"),
    ("limited", {"reference_source": "terminals"}, "parameter 1103"),
    ("abb", {"ext2": True}, "EXT2"),
    ("abb", {"remote": False}, "local control"),
    ("abb", {"state": "fault"}, "fault 2310, which is not its watchdog's"),
    ("limited", {"state": "fault"}, "fault 1, which"),
]


@pytest.mark.parametrize(("kind", "attributes", "why"), WRONG)
def test_check_and_a_run_refuse_a_drive_that_does_not_obey_and_never_start_it(
    fitted, daq, kind, attributes, why
):
    rig = fitted(kind, **attributes)
    code, said = daq(rig, "check", "--seconds", "0")
    assert (code, why in said) == (1, True), said
    with pytest.raises(Halt, match=why):
        rig.run()
    assert (rig.fastest, run_folders(rig.folder / "runs")) == (0, [])


def test_check_leaves_a_running_fan_alone_and_a_run_does_not_begin_beside_it(fitted, daq):
    rig = left_on(fitted("abb"))
    code, said = daq(rig, "check", "--seconds", "1")
    assert (code, "is running" in said, "wind, no zero" in said, rig.tunnel.demand) == (1, True, True, 0.8)
    rig.fan.ext2 = rig.fan.start_switch = True
    with pytest.raises(Halt, match=f"{ALARM}.*0x1B37"):
        rig.run()


@pytest.mark.parametrize("potentiometer", [0.8, 0.2])
def test_a_reference_from_elsewhere_that_no_parameter_shows_ends_the_start(fitted, daq, potentiometer):
    rig = fitted("abb", reference_source="terminals", group_size=None, potentiometer=potentiometer)
    code, said = daq(rig, "check", "--seconds", "0")
    assert (code, "shows only once the fan runs" in said, "drive obeys" in said) == (0, True, False)
    with pytest.raises(Halt, match="does not follow the reference of 48 %") as halt:
        rig.run()
    assert_stopped(rig, str(halt.value))
    assert rig.fastest < 0.65


@pytest.mark.parametrize("kind", ["abb", "limited", "adapter"])
def test_the_agents_own_trip_is_reset_without_a_word(fitted, daq, kind):
    rig = fitted(kind, adapter_action="fault")
    for _ in range(2):
        code, said = daq(rig, "check", "--seconds", "0")
        assert (code, "drive obeys" in said, "fault" in said) == (0, True, False), said
        rig.emulated.pass_time(5)
        assert (rig.fan.state, rig.fastest) == ("fault", 0)
    assert "Ctrl-C" in halted(rig)
    assert "fault" not in " ".join(rig.log.news)


def test_a_fault_whose_code_is_not_read_is_left_by_check_and_named_by_a_run(fitted, daq):
    rig = fitted("abb", state="fault")
    *others, drive = rig.emulated.rig.instrument
    rig.change(instrument=(*others, replace(drive, options={"read_parameters": False})))
    assert ("cannot be tried" in daq(rig, "check", "--seconds", "0")[1], rig.fan.state) == (True, "fault")
    assert "Ctrl-C" in halted(rig)
    assert "whose code cannot be read" in " ".join(rig.log.news)


def test_parameters_that_all_read_zero_are_unreadable_and_a_refusal_names_the_way_out(fitted, daq):
    rig = fitted("abb", **FROM_TERMINALS)
    assert "read_parameters = false" in daq(rig, "check", "--seconds", "0")[1]
    rig.fan.command_source = "fieldbus"
    rig.fan._parameters = lambda real=rig.fan._parameters: dict.fromkeys(real(), 0)
    code, said = daq(rig, "check", "--seconds", "0")
    assert (code, "do not show the source" in said, " is 0" in said) == (0, True, False), said


def test_without_a_code_only_a_trip_after_a_healthy_end_is_the_agents_own(fitted, daq):
    rig = fitted("abb", group_size=None)
    for _ in range(2):
        assert "has a fault" not in daq(rig, "check", "--seconds", "0")[1]
        rig.emulated.pass_time(5)
        assert rig.fan.state == "fault"
    assert "has a fault" in halted(rig, lambda: vars(rig.fan).update(state="fault"))
    assert "WARNING" not in " ".join(rig.log.news)
    assert ("has a fault" in daq(rig, "check", "--seconds", "0")[1], rig.fan.state) == (True, "fault")


# The watchdog.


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
    rig, stored = fitted("DAC0"), (DATA / "format-1" / "daq" / "rig.watchdog.json").read_bytes()
    path = rig.folder / "rig.watchdog.json"
    path.write_bytes(stored.replace(b"127.0.0.1:39751", rig.wires["daq"].address.encode()))
    assert UNCONFIRMED not in warnings(daq, rig)
    for damaged in (b"", b"[1]", b"\xff", b"[" * 9000, stored[:-9], stored.replace(b'n": 1', b'n": 2')):
        path.write_bytes(damaged)
        assert "is damaged, or comes from a newer version" in warnings(daq, rig)
