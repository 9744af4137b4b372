"""A wire that follows a script, for drivers; and a short run in the emulated tunnel, for the agent."""

import os
import select
import socket
import threading
import time
import tty
from contextlib import contextmanager, suppress
from dataclasses import replace

from calibration.formats import read_run
from calibration.tunnel import calibrate
from instruments import agent
from instruments.clock import Clock
from instruments.configuration import load
from instruments.emulators.facility import FACILITY, EmulatedFacility
from instruments.rig import AIR, Anemometer, Channel, Fan, Instrument, Procedure, Rig
from instruments.station import Station
from instruments.status import Status

HANG_UP = object()
SHORT = Procedure(speeds=(8, 12, 10), run_in=30, zero=4, rate_hz=1)


def frame(text):
    """An RTU frame. Its checksum is by polynomial division, unlike the driver's table and the emulator's loop."""
    body = bytes.fromhex(text)
    bits = int("".join(f"{byte:08b}"[::-1] for byte in body), 2) << 16 ^ 0xFFFF << 8 * len(body)
    while bits.bit_length() > 16:
        bits ^= 0x18005 << bits.bit_length() - 17
    return body + int(f"{bits:016b}"[::-1], 2).to_bytes(2, "little")


def tcp(*pairs):
    """Modbus TCP exchanges for unit 1, numbered from 1."""

    def framed(number, text):
        body = bytes.fromhex(f"01 {text}")
        return number.to_bytes(2, "big") + b"\0\0" + len(body).to_bytes(2, "big") + body

    return [
        tuple(framed(n, each) if isinstance(each, str) else each for each in pair)
        for n, pair in enumerate(pairs, 1)
    ]


class Script(threading.Thread):
    """Expects exactly these requests in turn, and gives each its answer: bytes, nothing, or HANG_UP."""

    def __init__(self, exchanges, serial):
        super().__init__(daemon=True)
        self.exchanges, self.heard, self.over, self.connection = exchanges, [], False, None
        if serial:
            self.listener, (self.connection, self.theirs) = None, os.openpty()
            tty.setraw(self.theirs)
            self.address = os.ttyname(self.theirs)
        else:
            self.listener = socket.create_server(("127.0.0.1", 0))
            self.address = f"127.0.0.1:{self.listener.getsockname()[1]}"

    def take(self, count):
        data = b""
        while len(data) < count:
            source = self.listener if self.connection is None else self.connection
            if not select.select([source], [], [], 0.02)[0]:
                if self.over:
                    break
            elif self.connection is None:
                self.connection = self.listener.accept()[0].detach()
            else:
                with suppress(ConnectionError):
                    if more := os.read(self.connection, count - len(data)):
                        data += more
                        continue
                self.hang_up()
        return data

    def hang_up(self):
        os.close(self.connection)
        self.connection = None

    def run(self):
        for request, answer in self.exchanges:
            self.heard.append(self.take(len(request)))
            if self.heard[-1] != request:
                return
            self.hang_up() if answer is HANG_UP else os.write(self.connection, answer or b"")
        self.heard += filter(None, [self.take(1000)])

    def say(self, data):
        os.write(self.connection, data)
        select.select([self.theirs], [], [], 5)


@contextmanager
def scripted(driver, exchanges, *, serial=False, clock=None, address="{}", **settings):
    """Yields the real driver on a real wire. Afterwards, all of the script and no more must have been heard."""
    script = Script(exchanges, serial)
    script.start()
    host, _, port = script.address.partition(":")
    line = {"serial": "9600 8N1" if serial is True else serial} if serial not in (False, "unstated") else {}
    instrument = Instrument(
        name="it",
        driver=driver,
        address=address.format(script.address, host=host, port=port),
        **{"timeout": 20} | line | settings,
    )
    output = Channel(instrument="it", input="")
    channels = tuple(replace(output, quantity=name) for name in ("dp", *AIR))
    rig = Rig(
        instrument=(instrument,),
        channel=channels,
        anemometer=(Anemometer(name="a", output=output),),
        fan=Fan(control="hand"),
    )
    station = Station(rig, output, clock or Clock())
    station.drivers["it"].script = script
    try:
        yield station.drivers["it"]
    finally:
        station.close()
        script.over = True
        script.join()
        for end in (script.connection, getattr(script, "theirs", None)):
            if end is not None:
                os.close(end)
        if script.listener:
            script.listener.close()
    assert script.heard == [request for request, _ in exchanges]


@contextmanager
def impatient(driver):
    """A short time-out only where no answer is to come, so that a busy computer fails no test."""
    usual, driver.link.timeout = driver.link.timeout, 0.3
    yield
    driver.link.timeout = usual


def inputs(*names, **more):
    return [Channel(instrument="it", input=name, **more) for name in names]


class Log:
    def __init__(self):
        self.status, self.news = Status(), []

    def tell(self, news):
        self.news.append(news)


class Bench:
    """An emulated tunnel, and the agent in this process."""

    def __init__(self, emulated, folder):
        self.emulated, self.tunnel, self.wires, self.folder = (
            emulated,
            emulated.tunnel,
            emulated.wires,
            folder,
        )
        self.log, self.events = Log(), []
        emulated.on_tick = self.tick
        self.change(procedure=SHORT)

    def change(self, **keys):
        self.emulated.rig = replace(self.emulated.rig, **keys)
        self.rig = self.emulated.write_files(self.folder)

    def when(self, stage, action, after=0):
        """Once, `after` so many seconds in the stage that begins with these words."""
        self.events.append([stage, action, after, None])

    def tick(self):
        if self.tunnel.demand:
            self.last_driven_at = self.tunnel.time
        for event in list(self.events):
            if event[3] is None and self.log.status.stage.startswith(event[0]):
                event[3] = self.tunnel.time + event[2]
            if event[3] is not None and self.tunnel.time >= event[3]:
                self.events.remove(event)
                self.acted_at = self.tunnel.time
                event[1]()

    def run(self, serial_number="S-1", **order):
        configuration = load(self.rig)
        asked = agent.RunRequest(
            serial_number=serial_number, anemometer=configuration.anemometer(None), **order
        )
        return agent.start(configuration, asked, self.log)

    def resume(self):
        configuration = load(self.rig)
        return agent.resume(configuration, agent.find_unfinished_run(configuration, None), self.log)

    def result(self, folder):
        setup = self.emulated.rig.anemometer[0].setup
        return calibrate(read_run(folder.run.read_bytes(), FACILITY).run, FACILITY, setup, trials=0)

    def error_percent(self, folder):
        truth = self.tunnel.truth
        return 10 * (self.result(folder).fit.at((10 - truth.offset) / truth.slope) - 10)


@contextmanager
def bench(folder, *arguments, **options):
    with EmulatedFacility(*arguments, **options) as emulated:
        found = Bench(emulated, folder)
        emulated.start()
        yield found


def until(condition):
    for _ in range(6000):
        if condition():
            return
        time.sleep(0.02)
    raise AssertionError("It did not happen in two minutes.")
