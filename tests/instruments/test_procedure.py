"""The agent in the emulated tunnel: it finds the planted line, and stops the fan whatever goes wrong."""

import os
import signal
from dataclasses import replace

import pytest

from calibration.errors import InputError
from calibration.formats import read_run
from calibration.formats.stored.settings_files import settings_toml
from calibration.tunnel import calibrate
from calibration.tunnel.transducers import Transducer
from instruments.emulators import tunnel
from instruments.emulators.facility import FACILITY
from instruments.errors import Halt
from instruments.journal import read_history
from instruments.rig import Channel, Fan, Limits
from tests.instruments.support import SHORT, bench

SAMPLING = "Step 2 of 3: sampling"
OF_THE_AGENT = ("sampling_rate", "duration", "stability", "signal", "correlation")


def assert_sound(rig, folder, within=0.1):
    statuses = {check.code: check.status for check in rig.result(folder).checks}
    assert [statuses[code] for code in OF_THE_AGENT] == ["pass"] * 5
    assert (abs(rig.error_percent(folder)) < within, rig.tunnel.demand) == (True, 0)


def note(folder):
    return next(
        f.message for f in read_run(folder.run.read_bytes(), FACILITY).findings if f.code == "run_note"
    )


def setting(target, **values):
    return lambda: vars(target).update(values)


@pytest.mark.parametrize("equipment", ["keysight", "labjack"])
def test_a_counter_that_runs_over_loses_no_pulse(tmp_path, equipment):
    with bench(tmp_path, equipment) as rig:
        daq = rig.wires["daq"].device

        def near_the_end():  # Of 2**26 or 2**32, in the middle of a step.
            daq.count = -int(rig.tunnel.pulses) - 20_000

        rig.when("Step 2 of 3: settling", near_the_end)
        folder = rig.run()
        assert_sound(rig, folder)
        assert "repeated" not in note(folder)


@pytest.mark.parametrize("sensor", ["gill", "nmea"])
def test_a_sonic_that_sends_once_a_second_is_calibrated(tmp_path, sensor):
    with bench(tmp_path, "labjack", sensor) as rig:
        rig.change(procedure=replace(SHORT, rate_hz=2))
        assert_sound(rig, rig.run())


def test_a_slow_rotor_is_sampled_for_longer(tmp_path):
    with bench(tmp_path, "keysight", "slow-cup") as rig:
        folder = rig.run()
        assert_sound(rig, folder)
        assert (
            next(check.value for check in rig.result(folder).checks if check.code == "duration")
            > 0.765 / 0.02
        )


def test_a_rotor_of_5_hz_is_read_although_the_keysight_starts_with_a_limit_of_20(tmp_path):
    with bench(tmp_path, "keysight", "slow-cup") as rig:
        cup = replace(rig.emulated.rig.anemometer[0], output=Channel(instrument="daq", input="frequency 102"))
        rig.change(anemometer=(cup,), procedure=replace(SHORT, speeds=(4, 12, 10)))
        folder = rig.run()
        assert_sound(rig, folder)
        assert rig.result(folder).points[0].output == pytest.approx(4.8, abs=0.3)


def test_a_raw_signal_is_left_to_the_facilitys_own_calibration_and_its_columns_do_not_matter(tmp_path):
    with bench(tmp_path) as rig:
        dp, *air = rig.emulated.rig.channel
        rig.change(channel=(replace(dp, scale=1), *air))
        transducer = Transducer(column="dp", reading_unit="V", coefficients=(0, 25))
        facility = replace(FACILITY, transducer=(transducer,), columns={"temperature": "TT-1"})
        (tmp_path / "facility.toml").write_bytes(settings_toml(facility))
        content = rig.run().run.read_bytes()
        slope = calibrate(read_run(content, facility).run, facility, trials=0).fit.slope
        assert (b"dp [V]" in content, slope) == (True, pytest.approx(rig.tunnel.truth.slope, rel=0.003))


def test_a_fan_that_is_set_by_hand_is_waited_for(tmp_path):
    with bench(tmp_path) as rig:
        rig.change(fan=Fan(control="hand"))
        rig.wires["drive"].device.tick = lambda: b""
        for stage, speed in (("Run-in", 10), ("Step 1", 8), ("Step 2", 12), ("Step 3", 10)):
            rig.when(stage, setting(rig.tunnel, demand=(speed / 20.5) ** (1 / 1.04)), after=20)
        rig.when("Step 3 of 3: sampling", setting(rig.tunnel, demand=0), after=45)
        assert_sound(rig, rig.run())
        assert "Step 2 of 3: settling at 12 m/s. Set the wind to 12 m/s." in rig.log.news


def test_an_unstable_step_and_one_with_a_dropped_link_are_repeated(tmp_path):
    with bench(tmp_path, "labjack") as rig:
        rig.when(SAMPLING, setting(rig.tunnel, disturbance=1.02), after=5)
        rig.when("Step 3 of 3: sampling", lambda: rig.emulated.hang_up(rig.wires["daq"]), after=5)
        rig.when("Step 1 of 3: sampling", lambda: rig.wires["daq"].device.registers.pop(44036), after=5)
        folder = rig.run()
        assert_sound(rig, folder)
        assert [point.step for point in rig.result(folder).points] == ["1", "2", "3"]
        assert "Step 2 was repeated. The wind moved by" in note(folder)
        assert "counter on DIO18 is off" in note(folder)


def cut(rig, name):
    rig.change(
        instrument=tuple(
            replace(e, timeout=0.2) if e.name == name else e for e in rig.emulated.rig.instrument
        )
    )
    return setting(rig.wires[name], cut=True)


FAULTS = {
    "Overspeed: 1": (lambda rig: setting(rig.tunnel, disturbance=2), 5),
    "Is a hose off": (lambda rig: setting(rig.tunnel, leak=0), 7),
    "overload": (lambda rig: setting(rig.tunnel, leak=9), 7),
    "no good sample for 5 s. daq at": (lambda rig: cut(rig, "daq"), 7),
    "no good sample for 5 s. air at": (lambda rig: cut(rig, "air"), 32),
    "drive has a fault": (lambda rig: setting(rig.wires["drive"].device, state="fault"), 2),
    "interrupted by Ctrl-Z": (lambda rig: lambda: os.kill(os.getpid(), signal.SIGTSTP), 2),
    "does not follow the fan": (lambda rig: setting(rig.tunnel, transducer_volts=lambda: 3.0), 70),
    "interrupted by the system or another program": (
        lambda rig: lambda: os.kill(os.getpid(), signal.SIGTERM),
        2,
    ),
    "reference reads 8.* m/s, not 12": (lambda rig: setting(rig.tunnel, leak=0.5), 70),
}


@pytest.mark.parametrize("message", FAULTS)
def test_the_agent_itself_stops_the_fan_and_says_why(tmp_path, message):
    fault, seconds = FAULTS[message]
    with bench(tmp_path) as rig:
        rig.change(procedure=replace(SHORT, speeds=(12, 8, 10)))
        rig.when("Step 1 of 3: settling", fault(rig), after=20)
        stuck = message == "does not follow the fan"  # A reference that still shows wind overrules the drive.
        outcome = "MAY STILL BE RUNNING" if stuck else "The fan is stopped"
        with pytest.raises(Halt, match=f"(?s)(?:{message}).*{outcome}"):
            rig.run()
        assert (rig.tunnel.demand, rig.wires["drive"].device.trips) == (0, 0)
        assert rig.last_driven_at - rig.acted_at < seconds


def test_so_it_does_on_an_error_that_nobody_foresaw(tmp_path):
    with bench(tmp_path, "labjack") as rig:
        rig.log.tell = lambda news: 1 / ("Step" not in news)
        with pytest.raises(ZeroDivisionError, match="The fan is stopped"):
            rig.run()
        assert (rig.last_driven_at > 50, rig.tunnel.fan_speed) == (True, 0)


def test_a_drive_that_does_not_answer_is_said_to_run_on_until_its_watchdog_stops_it(tmp_path):
    with bench(tmp_path) as rig:
        rig.when("Run-in", cut(rig, "drive"), after=20)
        with pytest.raises(Halt, match="THE FAN MAY STILL BE RUNNING") as halt:
            rig.run()
        rig.emulated.pass_time(3)
        assert ("fan is stopped" in str(halt.value), rig.tunnel.demand) == (False, 0)
        assert rig.wires["drive"].device.trips == 1


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        (lambda rig: setting(rig.tunnel, leak=0)(), "Check the hoses"),
        (lambda rig: setting(rig.tunnel, leak=-1)(), "reads -9"),
        (
            lambda rig: setting(rig.tunnel, truth=replace(rig.tunnel.truth, offset=99))(),
            "does not follow the wind",
        ),
        (lambda rig: setting(rig.wires["drive"].device, remote=False)(), "local control"),
    ],
)
def test_a_rig_that_is_wrong_from_the_start_never_winds_the_fan_up(tmp_path, fault, message):
    with bench(tmp_path) as rig:
        demands = []
        rig.emulated.on_tick = lambda: demands.append(rig.tunnel.demand)
        fault(rig)
        with pytest.raises(Halt, match=message):
            rig.run()
        assert (max(demands, default=0) < 0.52, rig.tunnel.demand, rig.tunnel.time < 100) == (True, 0, True)


def test_the_fan_is_never_set_above_its_limit(tmp_path):
    with bench(tmp_path) as rig:
        rig.change(limits=Limits(fan_percent=58), procedure=replace(SHORT, speeds=(12, 8, 10)))
        with pytest.raises(Halt, match=r"with the fan at 58 %\. That is its limit"):
            rig.run()


def test_a_wind_that_never_settles_times_out_and_the_run_goes_on_later(tmp_path):
    with bench(tmp_path) as rig:
        rig.change(procedure=replace(SHORT, timeout=120))
        for n in range(26):
            rig.when("Step 2 of 3", setting(rig.tunnel, disturbance=1 + 0.002 * n * (n < 25)), after=5 * n)
        with pytest.raises(Halt, match="not stable at 12 m/s within 120 s"):
            rig.run()
        dp, *air = channels = rig.emulated.rig.channel
        rig.change(channel=(replace(dp, scale=26), *air))
        with pytest.raises(InputError, match="channels have changed"):
            rig.resume()
        rig.change(channel=channels)
        folder = rig.resume()
        assert_sound(rig, folder)
        assert "broke off after step 1, and was resumed on" in note(folder)
        kept = [[each.phase for each in session.kept] for session in read_history(folder.journal).sessions]
        assert kept == [
            ["zero", "run-in", "settle", "measure"],
            ["zero", "run-in", *["settle", "measure"] * 2, "zero"],
        ]
        with pytest.raises(InputError, match="nothing to resume"):
            rig.resume()


def test_a_step_that_was_damaged_on_disk_is_run_again(tmp_path):
    with bench(tmp_path, "labjack") as rig:
        folder = rig.run()
        folder.run.unlink()
        lines = folder.journal.read_bytes().split(b"\n")
        place = max(n for n, line in enumerate(lines) if b'"measure"' in line) + 5
        lines[place] = b"\0" * len(lines[place])
        folder.journal.write_bytes(b"\n".join(lines)[:-7])
        assert read_history(folder.journal).steps_done == 2
        assert_sound(rig, rig.resume())
        assert len(rig.result(folder).points) == 3


@pytest.mark.parametrize(
    "fan",
    [
        {"RAMP": 60, "LAG": 15},
        {"RAMP": 180, "LAG": 8},
        {"steady_speed": lambda f: max(0, 24 * f - 3.5)},
        {"steady_speed": lambda f: 13 * f},
    ],
)
def test_a_slow_fan_one_with_a_dead_band_and_a_weak_one_all_get_there(tmp_path, monkeypatch, fan):
    for name, value in fan.items():
        monkeypatch.setattr(tunnel, name, value)
    with bench(tmp_path, "labjack") as rig:
        rig.change(procedure=replace(SHORT, speeds=(4, 8, 6)))
        assert [point.speed for point in rig.result(rig.run()).points] == pytest.approx([4, 8, 6], abs=0.16)


@pytest.mark.parametrize(
    ("stage", "change", "message"),
    [
        ("Zero: sampling", {"state": "fault"}, "has a fault"),
        ("Run-in", {"remote": False}, "MAY STILL BE RUNNING"),
    ],
)
def test_a_new_fault_is_not_reset_and_a_drive_in_local_control_is_not_called_stopped(
    tmp_path, stage, change, message
):
    with bench(tmp_path) as rig:
        rig.when(stage, setting(rig.wires["drive"].device, **change), after=2 if "state" in change else 20)
        with pytest.raises(Halt, match=message):
            rig.run()


def test_a_zero_that_has_shifted_in_a_break_leaves_the_earlier_steps_alone(tmp_path):
    with bench(tmp_path, "labjack") as rig:
        rig.when("Step 3 of 3", lambda: os.kill(os.getpid(), signal.SIGINT), after=5)
        with pytest.raises(Halt):
            rig.run()
        usual = rig.tunnel.transducer_volts
        rig.tunnel.transducer_volts = lambda: usual() + 1 / 25
        assert_sound(rig, rig.resume(), within=0.05)
