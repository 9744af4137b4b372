"""Counters that are cleared, instruments that restart or fail: none of it passes as a figure."""

import os
import termios
from contextlib import contextmanager, suppress
from dataclasses import replace

import pytest
from pytest import approx  # noqa: PT013

from calibration.errors import InputError
from instruments import agent, ports
from instruments.configuration import driver_class
from instruments.counter import PulseTotal
from instruments.errors import InstrumentError
from instruments.journal import read_history
from instruments.rig import Channel, Instrument
from tests.instruments.support import bench, inputs, scripted


def totals(bits, counts):
    """Of readings half a second apart. None stands for one that was refused."""
    counter, found = PulseTotal(bits), []
    for number, count in enumerate(counts):
        found.append(None)
        with suppress(InstrumentError):
            found[-1] = counter.add(number / 2, count)
    return found


@pytest.mark.parametrize("bits", [8, 16, 26, 32])
@pytest.mark.parametrize("signed", [False, True])
@pytest.mark.parametrize("hertz", [4.9, 344])
def test_a_counter_that_runs_over_loses_no_pulse(bits, signed, hertz):
    pulses = [int(hertz * n / 2) for n in range(40)]
    shift = 2 ** (bits - 1) * signed
    assert totals(bits, [(each - pulses[20] + shift) % 2**bits - shift for each in pulses]) == pulses


@pytest.mark.parametrize(
    ("bits", "start"),
    [(32, 10_000), (32, -9000), (26, 2**25), (26, 2**26 - 1000), (16, 30_000), (16, 65_000 - 200)],
)
def test_a_counter_that_is_cleared_is_refused_once_even_near_its_end(bits, start):
    assert totals(bits, [start, start + 170, start + 340, 60, 230, 400]) == [0, 170, 340, None, 510, 680]


def test_so_is_one_that_is_cleared_without_falling_or_at_once_and_one_that_jumps():
    assert totals(26, [2**26 - 320, 2**26 - 150, 20, 90, 260]) == [0, 170, 340, None, 510]
    assert totals(32, [5000, 0, 170]) == [0, None, 170]
    assert totals(32, [0, 170, 2**30, 2**30 + 170]) == [0, 170, None, 340]


def test_a_counter_that_is_too_narrow_for_the_rate_says_so():
    counter = PulseTotal(8)
    counter.add(0, 0)
    with pytest.raises(InstrumentError, match="8 bits are too few"):
        counter.add(1, 250)


def test_a_step_in_which_the_counter_is_cleared_is_repeated_and_says_why(tmp_path):
    with bench(tmp_path) as rig:
        rig.when(
            "Step 2 of 3: sampling", lambda: rig.wires["daq"].device.answer("TOT:CLE:IMM (@203)"), after=9
        )
        folder = rig.run()
        ((step, reason),) = read_history(folder.journal).sessions[0].repeats
        assert (step, "Was the counter cleared" in reason, abs(rig.error_percent(folder)) < 0.1) == (
            2,
            True,
            True,
        )


@contextmanager
def station_in_wind(tmp_path, *equipment):
    """Yields the bench, the station and a function that takes a sample a second later. The wind is steady."""
    with bench(tmp_path, *equipment) as rig:
        rig.emulated.on_tick = lambda: vars(rig.tunnel).update(demand=0.5)
        if drive := rig.wires.get("drive"):
            drive.device.tick = lambda: b""
        with agent.connect_rig(rig.emulated.rig, rig.emulated.rig.anemometer[0]) as (station, clock):

            def sample():
                clock.sleep(1)
                station.read_air()
                return station.sample()

            for name in station.channels:
                station.identify(name)
            clock.sleep(60)
            for _ in range(3):
                sample()
            yield rig, station, sample


@pytest.mark.parametrize("command", ["*RST", "CONF:VOLT:DC 10,(@105)"])
def test_a_keysight_that_something_else_has_set_up_is_noticed_and_set_up_again(tmp_path, command):
    with station_in_wind(tmp_path) as (rig, _, sample):
        before = sample()
        rig.wires["daq"].device.answer(command)
        with pytest.raises(InstrumentError, match="scan list has changed"):
            sample()
        after = sample()
        assert (after.reference, after.output) == (approx(before.reference, rel=0.05), before.output)


def test_a_labjack_is_set_up_again_after_a_restart_that_only_the_fans_command_met(tmp_path):
    with station_in_wind(tmp_path, "labjack", "gill") as (rig, station, sample):
        device, driver = rig.wires["daq"].device, station.drivers["daq"]
        settings = {address: device.registers[address] for address in (40000, 41000)}
        device.registers.clear()
        rig.emulated.hang_up(rig.wires["daq"])
        with pytest.raises(InstrumentError, match="link failed"):
            driver.set_output("DAC0", 2.5)
        sample()
        assert settings.items() <= device.registers.items()


def test_a_ptu300_gives_the_same_air_whatever_its_settings_and_none_when_it_has_a_fault(tmp_path):
    with station_in_wind(tmp_path) as (rig, station, _):
        air, device = rig.tunnel, rig.wires["air"].device
        truth = {"temperature": air.celsius, "pressure": air.hectopascals, "humidity": air.humidity_percent}
        for settings in (
            {"spaces": False, "fahrenheit": True, "pressure_unit": "inHg"},
            {"echo": False, "pressure_unit": "mmH2O"},
            {"spaces": True, "pressure_unit": "psi"},
        ):
            vars(device).update(settings)
            assert station.read_instrument("air") == approx(truth, abs=0.06)
        device.failed = "T"
        with pytest.raises(InstrumentError, match="temperature is an overload, or marked as bad"):
            station.read_instrument("air")
        device.failed, device.error, station.drivers["air"].link.timeout = "", "Error: E10 ADC read error.", 1
        with pytest.raises(InstrumentError, match="E10 ADC"):
            station.read_instrument("air")
        device.error, device.continuous, station.drivers["air"].link.timeout = "", True, 20
        assert station.read_instrument("air") == approx(truth, abs=0.06)


def test_a_ptu300_by_modbus_gives_nothing_until_it_has_readings(tmp_path):
    with station_in_wind(tmp_path, "labjack") as (rig, station, _):
        device = rig.wires["air"].device
        for device.available, device.error_bits, message in (
            (False, 0, "no readings"),
            (True, 2**17, "0x20000"),
        ):
            with pytest.raises(InstrumentError, match=message):
                station.read_instrument("air")


def test_a_heated_windobserver_is_read_and_a_restart_or_a_failed_axis_is_no_speed(tmp_path):
    with station_in_wind(tmp_path, "labjack", "gill") as (rig, _, sample):
        device = rig.wires["sonic"].device

        def five_samples():
            return [sample().output for _ in range(5)]

        vars(device).update(status="60", long_line=True, line_end="\r", fixed_field=True)
        assert five_samples() == approx([rig.tunnel.sonic_reading] * 5, rel=0.03)
        device.restart()
        with pytest.raises(InstrumentError, match="has restarted"):
            [sample() for _ in range(2)]
        device.status = "62"
        with pytest.raises(InstrumentError, match=r"marked as bad\. Its status is 62"):
            five_samples()


@pytest.mark.parametrize(
    ("driver", "names"),
    [("keysight-34970a", ("voltage 101", "frequency 101")), ("labjack-t7", ("AIN0", "AIN0-AIN1"))],
)
def test_one_terminal_cannot_be_set_up_in_two_ways(driver, names):
    with scripted(driver, []) as found, pytest.raises(InstrumentError, match="in two ways"):
        found.prepare(inputs(*names))


def test_a_scpi_instrument_for_the_air_gets_its_commands_before_each_reading():
    once = [(b"*CLS\nUNIT HPA\nSYST:ERR?\n", b"0,No error\n"), (b"P?\n", b"1013.2\n")]
    with scripted("scpi", once * 2, commands=("UNIT HPA",)) as driver:
        assert [driver.read(inputs("P?", quantity="pressure")) for _ in range(2)] == [[1013.2]] * 2


def test_a_serial_port_by_its_visa_name_gets_the_lines_settings_and_passes_bytes_as_they_come():
    ours, theirs = os.openpty()
    port = ports.VisaSerialPort(f"ASRL{os.ttyname(theirs)}::INSTR", "57600 8N2 xonxoff", 20)
    try:
        flags, _, control, _, speed, *_ = termios.tcgetattr(theirs)
        assert (speed, bool(control & termios.CSTOPB), bool(flags & termios.IXOFF)) == (
            termios.B57600,
            True,
            True,
        )
        os.write(ours, b"a\nb\r")
        received = b""
        while len(received) < 4:
            received += port.read(1)
        assert received == b"a\nb\r"
    finally:
        port.close()
        os.close(ours)
        os.close(theirs)


def test_the_rigs_serial_key_reaches_a_visa_name():
    script = [(b"*IDN?\n", b"ACME\r")]
    with scripted("scpi", script, serial="4800 8N1", address="ASRL{}::INSTR") as driver:
        assert (driver.identify(), termios.tcgetattr(driver.script.theirs)[4]) == ("ACME", termios.B4800)


def test_all_spellings_of_a_port_are_one_link():
    spellings = ("COM12", "com12", "\\\\.\\COM12", "ASRL12::INSTR", "asrl12")
    assert {ports.link_name(each, None) for each in spellings} == {"COM12"}
    assert ports.link_name("Daq.example", 502) == ports.link_name("daq.example:502", None)


def test_a_sonic_is_not_read_through_a_visa_socket_which_would_give_old_lines():
    settings = Instrument(name="s", driver="gill", address="ASRL3::INSTR")
    check, speed = driver_class("gill").check_input, Channel(instrument="s", input="speed")
    check(settings, speed)
    with pytest.raises(InputError, match="serial port, or HOST:PORT"):
        check(replace(settings, address="TCPIP::127.0.0.1::4001::SOCKET"), speed)


def test_a_visa_name_without_a_serial_key_keeps_visas_own_line():
    script = [(b"*IDN?\n", b"HEWLETT-PACKARD,34970A,0,13-2-2\r\n")]
    with scripted("keysight-34970a", script, serial="unstated", address="ASRL{}::INSTR") as driver:
        assert "34970A" in driver.identify()
        assert termios.tcgetattr(driver.script.theirs)[4] == termios.B9600
