"""The agent says that the fan is stopped only when it is. The emulator's own fan speed is the truth."""

import math
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from instruments.cli import fan as fan_commands
from instruments.configuration import load
from instruments.drivers.labjack import LabJackT7
from instruments.emulators import tunnel
from instruments.errors import Halt
from instruments.folders import lock_rig
from instruments.still_tunnel import require_still_tunnel
from tests.instruments.fans import ALARM, assert_alarm, assert_stopped, halted, interrupt, left_on
from tests.instruments.support import SHORT, until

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
