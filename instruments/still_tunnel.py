"""Making sure that the tunnel is still, before anyone is asked to reach into it."""

from collections.abc import Callable

from instruments.agent import connect_rig
from instruments.airflow import Airflow
from instruments.configuration import Configuration
from instruments.fans import make_fan, state_before_stop
from instruments.folders import lock_rig
from instruments.guard import FanNotStopped, Guard, send_stop
from instruments.wind import Wind


def require_still_tunnel(configuration: Configuration, tell: Callable[[str], None]) -> bool:
    """Stop a fan that was left on, and raise FanNotStopped unless it is then read back as stopped.

    Return whether that is proved. A reference that reads no wind proves nothing alone: a dead one reads the same.
    """
    rig, anemometer = configuration.rig, configuration.rig.anemometer[0]
    wind = Wind(configuration.facility, anemometer.setup, rig.references)
    with lock_rig(configuration.runs), connect_rig(rig, anemometer) as (station, clock):
        fan = make_fan(rig.fan, station.drivers)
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
