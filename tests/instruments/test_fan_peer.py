"""The fan's drivers against pymodbus's own server, whose registers only keep what is written, as a deaf drive's do."""

import asyncio
import struct
import threading
from contextlib import closing, contextmanager

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice

from instruments.clock import Clock
from instruments.configuration import driver_class
from instruments.errors import InstrumentError
from instruments.link import Link
from instruments.ports import SocketPort
from instruments.rig import Instrument
from tests.instruments.support import inputs


class NoWait(Clock):
    def sleep(self, seconds):
        pass


@contextmanager
def served(driver, blocks, framing="tcp"):
    """Yields the driver, and the writes that the server has decoded. `blocks` has words by their first address."""
    writes, loop = [], asyncio.new_event_loop()

    async def note(function, start, address, count, registers, values):
        if values:
            writes.append((address, *values))

    async def start():
        data = [
            SimData(at, values=words, datatype=DataType.REGISTERS) for at, words in sorted(blocks.items())
        ]
        framer = FramerType.RTU if framing == "rtu" else FramerType.SOCKET
        server = ModbusTcpServer(SimDevice(1, data, action=note), address=("127.0.0.1", 0), framer=framer)
        await server.serve_forever(background=True)
        return server

    server = loop.run_until_complete(start())
    thread = threading.Thread(target=loop.run_forever)
    thread.start()
    try:
        where = server.transport.sockets[0].getsockname()
        settings = Instrument(name="it", driver=driver, address=f"127.0.0.1:{where[1]}", framing=framing)
        with closing(Link(lambda: SocketPort(where, 20), 20)) as link:
            yield driver_class(driver)(settings, link, NoWait()), writes
    finally:
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(20)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


@pytest.mark.parametrize("framing", ["tcp", "rtu"])
def test_an_abb_drive_is_read_back_after_its_stop(framing):
    with served("abb", {0: [0, 0, 0, 0x1B37, 2**16 - 16_000, 0, 0]}, framing) as (drive, writes):
        state = drive.stop()
        assert (state.moving, state.speed, writes) == (True, -0.8, [(0, 0x047E), (1, 0)])
        assert set(drive.watchdog_settings().values()) == {None}  # The server refuses their addresses.
        assert drive.state() == state


def test_a_drive_that_only_echoes_is_found_out_by_words_that_all_say_stop():
    with served("abb", {0: [0, 0, 0, 0x1231, 0, 0, 0]}, "rtu") as (drive, writes):
        with pytest.raises(InstrumentError, match="does not obey the control word"):
            drive.examine(to_run=True)
        assert (set(writes), writes[-1]) == ({(0, 0x0474), (0, 0x0476)}, (0, 0x0476))


def test_an_acs550s_parameter_ggpp_is_register_4ggpp():
    parameters = {103: 125, 401: 9, 1001: 10, 1103: 8, 1105: 500, 3018: 0, 3019: 30, 9904: 3}
    blocks = {0: [0, 0, 0, 0x1237, 0, 0, 0]} | {number - 1: [value] for number, value in parameters.items()}
    with served("abb-limited", blocks, "rtu") as (drive, _):
        assert (drive.state().speed, drive.watchdog_settings()) == (0.25, {"3018": 0, "3019": 30})


def words(layout, value):
    return list(struct.unpack(">HH", struct.pack(layout, value)))


def test_a_labjack_is_named_read_armed_once_and_fed_with_its_key():
    blocks = {0: words(">f", 2.5), 1000: [0] * 4, 55100: [0x11, 0x2233], 60000: words(">f", 7)}
    with served("labjack-t7", blocks | {60028: [0, 9], 61600: [0] * 54}) as (t7, writes):
        assert (t7.identify(), t7.read(inputs("AIN0"))) == ("LabJack T7, no. 9", [2.5])
        for _ in range(2):
            t7.arm_watchdog("DAC1", 0.5)
        t7.set_output("DAC1", 2.5)
    key = (0x4D45, 0x4153)
    assert writes == [
        *((61600, 0, 0), (61604, 0, 5), (61610, 0, 1), (61612, *key), (61650, 0, 1), (61652, 0x3F00, 0)),
        *((61600, 0, 1), (1002, 0x4020, 0), (61614, *key)),
    ]
