"""A rig with each kind of fan, and the commands as an operator gives them."""

import sys
from dataclasses import replace

import pytest

from instruments.cli.main import main
from instruments.emulators import abb
from instruments.rig import Fan
from tests.instruments.support import bench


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
