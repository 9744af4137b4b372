"""What the tests of the fan share."""

import os
import signal

import pytest

from instruments.emulators import abb
from instruments.errors import Halt

ALARM, STOPPED = "THE FAN MAY STILL BE RUNNING", "The fan is stopped."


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
