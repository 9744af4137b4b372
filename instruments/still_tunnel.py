"""Making sure that the tunnel is still, before anyone is asked to reach into it."""

from collections.abc import Callable

from instruments.agent import connect_rig
from instruments.airflow import Airflow
from instruments.configuration import Configuration
from instruments.fans import open_fan, state_before_stop
from instruments.folders import lock_rig
from instruments.guard import FanNotStopped, Guard, send_stop
from instruments.wind import Wind

UNEXPLAINED_FAULT = (
    "The drive has a fault whose code cannot be read, and which may be a real one. See its panel."
)


def has_unexplained_fault(configuration: Configuration) -> bool:
    """Return whether starting the fan would reset a fault that the operator should look at first."""
    rig = configuration.rig
    if rig.fan.control != "drive":
        return False
    with (
        lock_rig(configuration.runs),
        connect_rig(rig, rig.anemometer[0]) as (station, _),
        open_fan(rig.fan, station.drivers, configuration.runs) as fan,
    ):
        return fan.has_unexplained_fault()


def require_still_tunnel(configuration: Configuration, tell: Callable[[str], None]) -> bool:
    """Stop a fan that was left on, and raise FanNotStopped unless it is then read back as stopped.

    Return whether that is proved. A reference that reads no wind proves nothing alone: a dead one reads the same.
    """
    rig, anemometer = configuration.rig, configuration.rig.anemometer[0]
    wind = Wind(configuration.facility, anemometer.setup, rig.references)
    with (
        lock_rig(configuration.runs),
        connect_rig(rig, anemometer) as (station, clock),
        open_fan(rig.fan, station.drivers, configuration.runs) as fan,
    ):
        guard = Guard(fan, rig, clock, Airflow(station, wind, anemometer, clock), tell)
        if state := state_before_stop(fan):
            guard.standstill.see_drive(clock.now(), state)
        if rig.fan.control == "drive":
            guard.stop_left_on(send_stop(fan))
            return True
        with guard.watching():
            pass
        if guard.standstill.proof:
            return True
        speed = guard.look()
    if speed is None or abs(speed) > rig.limits.still_air:
        raise FanNotStopped(guard.standstill.doubt)
    return False
