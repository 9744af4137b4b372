"""measnet-daq as its operator uses it: whole processes."""

import json
import os
import re
import resource
import signal
import subprocess
from contextlib import contextmanager
from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from calibration.formats.stored.settings_files import settings_toml
from instruments.configuration import load
from instruments.emulators.facility import FACILITY
from instruments.folders import run_folders
from instruments.journal import read_history
from instruments.run_file import run_csv
from instruments.upload import Tokens
from tests.instruments.support import bench, until
from tests.support import DATA, command, run


@contextmanager
def running(rig, *arguments, **options):
    with subprocess.Popen(
        [command("measnet-daq"), *arguments, "--rig", rig.rig],
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "encoding": "utf-8"} | options,
    ) as process:
        try:
            yield process
        finally:
            process.kill()


def once(rig, condition, action):
    """In the emulator's own thread, so at a known moment of the tunnel's time."""

    def tick():
        if condition():
            rig.emulated.on_tick = lambda: None
            action()

    rig.emulated.on_tick = tick


def test_a_simulation_meets_its_truth_and_every_check_and_its_files_work_offline(tmp_path):
    done = run("measnet-daq", "simulate", "--out", tmp_path, "--speedup", 5000, "--seed", 7, "--json")
    found = json.loads(done.stdout)
    offline = json.loads(
        run("measnet-cal", "tunnel", found["run"], "--facility", found["facility"], "--json").stdout
    )
    output = (10 - found["truth"]["offset"]) / found["truth"]["slope"]
    assert offline["slope"] * output + offline["offset"] == approx(10, rel=0.001)
    assert [point["speed"] for point in offline["points"]] == approx(
        [*range(4, 17, 2), *range(15, 4, -2)], abs=0.15
    )
    assert [check["code"] for check in found["result"]["checks"] if check["status"] != "pass"] == [
        "extended_range"
    ]
    assert [each["code"] for each in found["result"]["findings"]] == ["run_note"]
    assert (found["result"]["slope"], "Step 13 of 13: sampling" in done.stderr) == (offline["slope"], True)


@pytest.mark.parametrize("equipment", ["keysight", "labjack"])
def test_after_kill_9_in_a_step_the_watchdog_stops_the_fan_and_resume_keeps_what_was_finished(
    tmp_path, equipment
):
    with bench(tmp_path, equipment, idle_speed=5) as rig:

        def in_step_2():
            text = b"".join(each.journal.read_bytes() for each in run_folders(tmp_path / "runs"))
            return text.partition(b'"measure", "step": 2')[2].count(b"\n") > 10

        with running(rig, "run", "S-1") as process:
            once(rig, in_step_2, process.kill)
            assert process.wait(120) == -signal.SIGKILL
        until(lambda: rig.tunnel.demand == 0)
        (folder,) = run_folders(tmp_path / "runs")
        (first,) = read_history(folder.journal).sessions
        done = run("measnet-daq", "resume", "--rig", rig.rig)
        assert (done.returncode, "Step 1" in done.stderr, "Run-in" in done.stderr) == (0, False, True)
        assert "broke off after step 1" in done.stderr
        assert f"1,measure,8,{first.kept[3].rows[0][0]:.10g}," in folder.run.read_text(encoding="utf-8")
        assert (len(rig.result(folder).points), abs(rig.error_percent(folder)) < 0.1) == (3, True)


def test_in_real_time_the_watchdog_is_fed_while_an_instrument_hangs_and_ctrl_c_stops_the_fan(tmp_path):
    with bench(tmp_path, idle_speed=1) as rig:
        dp, *air = rig.emulated.rig.channel
        daq, *others = rig.emulated.rig.instrument
        rig.change(  # With a laser for its reference, it needs no zero and starts at once.
            emulator_clock="",
            channel=(replace(dp, quantity="speed"), *air),
            instrument=(replace(daq, timeout=9), *others),
            limits=replace(rig.emulated.rig.limits, lost_after=30, overspeed=150),
        )
        (tmp_path / "facility.toml").write_text("[tunnel]\nreference = 'laser'")
        drive = rig.wires["drive"].device
        with running(rig, "run", "S-1") as process:
            until(lambda: rig.tunnel.demand > 0)
            rig.wires["daq"].cut, since = True, rig.tunnel.time
            assert "Another measnet-daq" in run("measnet-daq", "check", "--rig", rig.rig).stderr
            until(lambda: rig.tunnel.time > since + 4)
            assert drive.state == "running"
            process.send_signal(signal.SIGINT)
            until(lambda: rig.tunnel.demand == 0)
            assert (drive.state, drive.trips) == ("off", 0)
            assert "Ctrl-C.\nThe fan is stopped." in process.communicate()[1]


def test_a_full_disk_stops_the_fan_and_loses_no_finished_step(tmp_path):
    def little_room():
        resource.setrlimit(resource.RLIMIT_FSIZE, (13_000, 13_000))

    with bench(tmp_path, "labjack") as rig:
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
        done = run("measnet-daq", "run", "S-1", "--rig", rig.rig, preexec_fn=little_room, env=environment)
        assert (done.returncode, rig.tunnel.demand) == (1, 0)
        assert re.search(r"journal.jsonl cannot be written: .*\nThe fan is stopped", done.stderr)
        assert read_history(run_folders(tmp_path / "runs")[0].journal).steps_done == 1
        assert len(rig.result(rig.resume()).points) == 3


def test_check_names_each_instrument_and_reads_it_and_leaves_the_fan_alone(tmp_path):
    with bench(tmp_path) as rig:
        found = json.loads(run("measnet-daq", "check", "--rig", rig.rig, "--seconds", 2, "--json").stdout)
        assert (found["ok"], found["instruments"]["air"]) == (True, "Vaisala PTU300, no. EMULATED")
        assert [each["pressure [hPa]"] for each in found["readings"]] == [1006, 1006]
        assert rig.wires["drive"].device.state != "running"
        assert rig.tunnel.speed == 0
        daq, air, drive = rig.emulated.rig.instrument
        rig.change(instrument=(daq, replace(air, address=str(tmp_path / "unplugged")), drive))
        done = run("measnet-daq", "check", "--rig", rig.rig)
        assert (done.returncode, [line.split()[0] for line in done.stdout.splitlines()]) == (
            1,
            ["ok", "FAILED", "ok", "ok", "warning"],
        )


def test_stop_ends_a_fan_that_was_left_on(tmp_path):
    with bench(tmp_path, "labjack") as rig:
        rig.tunnel.demand = 0.5
        rig.emulated.pass_time(20)
        assert (run("measnet-daq", "stop", "--rig", rig.rig).returncode, rig.tunnel.demand) == (0, 0)


def test_a_driver_plugs_in_by_entry_point(tmp_path):
    (tmp_path / "acme.py").write_text(
        "from instruments import Driver\n"
        "class Barometer(Driver):\n"
        "    check_input = classmethod(lambda cls, settings, channel: None)\n"
        "    identify = lambda self: 'Acme'\n"
        "    read = lambda self, channels: [self.settings.options['hPa']]\n"
    )
    (tmp_path / "acme-1.dist-info").mkdir()
    (tmp_path / "acme-1.dist-info" / "METADATA").write_text("Name: acme\nVersion: 1\n")
    (tmp_path / "acme-1.dist-info" / "entry_points.txt").write_text(
        "[measnet_daq.drivers]\nacme = acme:Barometer\n"
    )
    with bench(tmp_path) as rig:
        usual = rig.emulated.rig
        rig.change(
            instrument=(
                *usual.instrument,
                replace(usual.instrument[0], name="b", driver="acme", options={"hPa": 990}),
            ),
            channel=tuple(
                replace(c, instrument="b") if c.quantity == "pressure" else c for c in usual.channel
            ),
        )
        done = run(
            "measnet-daq", "check", "--rig", rig.rig, "--json", env=os.environ | {"PYTHONPATH": str(tmp_path)}
        )
        assert json.loads(done.stdout)["readings"][0]["pressure [hPa]"] == 990


@pytest.fixture
def template(tmp_path):
    assert run("measnet-daq", "init", cwd=tmp_path).returncode == 0
    (tmp_path / "facility.toml").write_bytes(settings_toml(FACILITY))
    return tmp_path / "rig.toml"


def test_init_writes_a_valid_rig_and_nothing_overwrites_it(template):
    assert load(template).rig.references == ("dp",)
    for arguments in (["init"], ["simulate", "--out", "."]):
        assert run("measnet-daq", *arguments, cwd=template.parent).returncode == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('driver = "abb"', 'driver = "ABB"', "instrument.3.driver.*The drivers are abb, "),
        ("voltage 101", "volts 101", "channel.1.input.*Write it like"),
        ("scale = 25", "scale = 25,0", "decimal point"),
        ("scale = 25", "skale = 25", "Is “scale” meant"),
        ('quantity = "dp"', 'quantity = "dp3"', "dp2 and so on"),
        ('quantity = "dp"', 'quantity = "speed"', "needs channels for dp"),
        ("totalizer 203", "voltage 101", "tunnel's own channels"),
        ('instrument = "drive"', 'instrument = "daq"', "no drive"),
        ('instrument = "drive"', 'instrument = "fan"', "no instrument “fan”"),
        ('address = "COM4"', 'address = "COM5"', "a link of its own"),
        ('control = "drive"', 'control = "analogue"\noutput = "204"', "fan.at_full.*missing"),
        ("overspeed = 18", "overspeed = 16", "0.5 m/s above"),
        ('address = "COM4"', 'address = "127.0.0.1"', "host and port"),
        ('# site = "https', 'site = "http', "starting with https"),
        ("# sampling = 30", "sampling = 10", "from 30 to 600"),
        ("format_version = 1", "format_version = 2", "version 2"),
    ],
)
def test_a_mistake_in_the_rig_file_is_named(template, old, new, message):
    template.write_text(template.read_text(encoding="utf-8").replace(old, new, 1), encoding="utf-8")
    with pytest.raises(InputError, match=message):
        load(template)


def test_the_agents_files_of_format_1_open_whole():
    stored = DATA / "format-1" / "daq"
    assert run_csv(read_history(stored / "journal.jsonl")) == (stored / "run.csv").read_bytes()
    assert load(stored / "rig.toml").rig.procedure.speeds == (8, 12, 10)
    assert Tokens(stored / "rig.toml", "http://127.0.0.1:8000/").token_for("") == "synthetic"
