"""Whether a drive obeys the agent, and whose fault a trip is."""

from dataclasses import replace

import pytest

from instruments.errors import Halt
from instruments.folders import run_folders
from tests.instruments.fans import ALARM, assert_stopped, halted, left_on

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
