"""The Modbus drivers against pymodbus's own server, which shares none of the emulators' beliefs."""

import asyncio
import math
import threading
from contextlib import contextmanager
from functools import partial

import pytest
from pymodbus import FramerType
from pymodbus.server import ModbusTcpServer
from pymodbus.simulator import DataType, SimData, SimDevice
from pytest import approx  # noqa: PT013

from instruments.clock import Clock
from instruments.configuration import driver_class
from instruments.errors import InstrumentError
from instruments.link import Link
from instruments.ports import SocketPort
from instruments.rig import AIR, Instrument
from tests.instruments.support import inputs

pytestmark = pytest.mark.parametrize("framing", ["tcp", "rtu"])


def words(address, *values):
    return SimData(address, values=list(values), datatype=DataType.REGISTERS)


@contextmanager
def served(driver, framing, unit, registers, **settings):
    async def start():
        framer = FramerType.RTU if framing == "rtu" else FramerType.SOCKET
        server = ModbusTcpServer(SimDevice(unit, registers), framer=framer, address=("127.0.0.1", 0))
        await server.serve_forever(background=True)
        return server

    loop = asyncio.new_event_loop()
    server = loop.run_until_complete(start())
    thread = threading.Thread(target=loop.run_forever, daemon=True)
    thread.start()
    link = Link(partial(SocketPort, server.transport.sockets[0].getsockname(), 20), 20)
    instrument = Instrument(name="it", driver=driver, address="127.0.0.1", framing=framing, **settings)
    try:
        yield driver_class(driver)(instrument, link, Clock())
    finally:
        link.close()
        asyncio.run_coroutine_threadsafe(server.shutdown(), loop).result(20)
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def test_a_ptu300_is_read_by_the_manuals_words(framing):
    registers = [
        words(0, 0x7AE1, 0x41F4, 0xE666, 0xC2F6),
        words(42, 0x5000, 0x447D),
        words(512, 1, 1, 0, 4, 1),
    ]
    with served("vaisala-ptu300-modbus", framing, 240, registers) as driver:
        assert driver.identify() == "Vaisala PTU300, Modbus unit 240"
        assert driver.read(inputs(*AIR)) == approx([-123.45, 1013.25, 30.56])
        driver.modbus.write(512, 0)
        with pytest.raises(InstrumentError, match="errors 0x10004"):
            driver.read(inputs(*AIR))


def test_every_type_is_read_and_written_and_a_refusal_leaves_the_link_in_step(framing):
    values = {
        "int16": -12345,
        "uint16": 65535,
        "int32": -70000,
        "uint32": 2**32 - 2,
        "float32": 2.5,
        "float64": 0.1,
    }
    places = {kind: f"{10 * n} {kind}" for n, kind in enumerate(values)}
    registers = [
        SimData(10 * n, values=value, datatype=DataType[kind.upper()])
        for n, (kind, value) in enumerate(values.items())
    ]
    with served("modbus", framing, 7, registers, unit_id=7, word_order="high-first") as driver:
        with pytest.raises(InstrumentError, match="address 5: illegal address"):
            driver.read(inputs("holding 5 uint16"))
        for table in ("holding", "input"):
            assert driver.read(inputs(*(f"{table} {each}" for each in places.values()))) == list(
                values.values()
            )
        for place in places.values():
            driver.set_output(f"holding {place}", 4000)
            assert driver.read(inputs(f"holding {place}")) == [4000]
        with pytest.raises(InstrumentError, match="70000 does not fit its uint16"):
            driver.set_output("holding 10 uint16", 70000)


def test_a_missing_value_is_no_number_and_a_count_is_no_wider_than_its_register(framing):
    registers = [words(0, 0x8000, 0x0000, 0x7FC0, 0x0000, 0x4C00)]
    with served("modbus", framing, 1, registers, word_order="low-first") as driver:
        assert all(map(math.isnan, driver.read(inputs("holding 0 int16", "holding 1 float32"))))
        signed, large = inputs("holding 0 int16", "holding 3 float32", counter_bits=32)
        assert (driver.read([signed]), driver.counter_bits(signed)) == ([-32768], 16)
        with pytest.raises(InstrumentError, match="too large for a float32"):
            driver.read([large])
