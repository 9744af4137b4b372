"""`measnet-daq init` writes the instruments that there are, and no others."""

import os
import re
import subprocess
from itertools import product

import pytest
from typer.testing import CliRunner

from calibration.errors import InputError
from instruments.cli.main import app
from instruments.configuration import parse_rig, read_rig
from instruments.rig_draft import RigDraft
from tests.support import ROOT, command


def init(path, *options, answers=None):
    return CliRunner().invoke(app, ["init", "--rig", str(path), *options], input=answers)


@pytest.mark.parametrize("acquisition", ["keysight", "labjack", "scpi", "modbus"])
def test_every_choice_gives_a_file_that_loads_and_uses_each_terminal_once(acquisition):
    choices = product(("ptu300", "ptu300-modbus", "analogue"), ("abb", "abb-limited", "analogue", "hand"))
    for number, (air, fan) in enumerate(choices):
        reference = {"tubes": 8} if number % 3 else {"reference": "laser"}
        kinds = ("cup", "voltage", "gill", "nmea")
        draft = RigDraft(acquisition=acquisition, air=air, fan=fan, anemometers=kinds, **reference)
        rig = parse_rig(draft.text(), "")
        wired = [(each.instrument, each.input) for each in rig.channels_by_key.values()]
        assert len(set(wired)) == len(wired) == reference.get("tubes", 1) + 3 + 4
        assert {each.name for each in rig.instrument} == {*dict(wired), rig.fan.instrument} - {None}


def test_options_ask_nothing_and_leave_no_word_of_other_instruments(tmp_path):
    options = "--acquisition labjack --air analogue --fan hand --address daq=t7.example"
    assert init(path := tmp_path / "rig.toml", *options.split()).exit_code == 0
    assert [(each.driver, each.address) for each in read_rig(path).instrument] == [
        ("labjack-t7", "t7.example")
    ]
    assert not re.findall("(?i)keysight|vaisala|abb|gill|COM[0-9]|serial =|at_full|laser", path.read_text())


def test_a_wrong_answer_is_asked_again(tmp_path):
    answers = [
        "LabJack",
        "1",
        "",
        "9",
        "2",
        "2",
        "2",
        "1, 3",
        "com4",
        "no such!",
        "",
        "COM4",
        r"\\.\COM12",
        "",
    ]
    done = init(
        tmp_path / "r", "--ask", answers="\n".join([*answers, "http://x.example", "https://x.example\n"])
    )
    for told in (
        "from 1 to 4",
        "from 1 to 8",
        "Give a host and port",
        "link of its own",
        "starting with https",
    ):
        assert told in done.output
    rig = read_rig(tmp_path / "r")
    assert [(each.driver, each.address) for each in rig.instrument] == [
        ("keysight-34970a", "com4"),
        ("vaisala-ptu300-modbus", "COM3"),
        ("abb-limited", r"\\.\COM12"),
        ("gill", "COM5"),
    ]
    assert (rig.references, rig.site) == (("dp", "dp2"), "https://x.example")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--ask", "ended early"),
        ("--address COM3", "as in --address daq=COM3"),
        ("--fan hand --address drive=COM3", "no instrument “drive”"),
        ("--address daq=3", "number alone"),
        ("--acquisition labjack --address daq=COM3", "over the network"),
        ("--anemometer vane", "choose from cup"),
        ("--reference laser --tubes 2", "either a laser or"),
        ("--site http://x.example", "starting with https"),
    ],
)
def test_nothing_is_written_on_a_mistake(tmp_path, options, message):
    error = init(tmp_path / "rig.toml", *options.split(), answers="1\n").exception
    assert (isinstance(error, InputError), message in str(error), list(tmp_path.iterdir())) == (
        True,
        True,
        [],
    )


def test_a_script_gets_the_whole_example_and_a_person_at_a_terminal_the_questions(tmp_path):
    assert init(tmp_path / "example.toml").exit_code == 0
    assert (tmp_path / "example.toml").read_bytes() == (
        ROOT / "instruments" / "rig_template.toml"
    ).read_bytes()
    ours, theirs = os.openpty()
    try:
        os.write(ours, b"2\n" + b"\n" * 9)
        arguments = [command("measnet-daq"), "init"]
        subprocess.run(arguments, stdin=theirs, stdout=theirs, cwd=tmp_path, timeout=120, check=True)
        assert b"Which data logger" in os.read(ours, 4096)
    finally:
        os.close(ours)
        os.close(theirs)
    assert read_rig(tmp_path / "rig.toml").instrument[0].driver == "labjack-t7"
