"""Any SCPI or Modbus instrument, set up in the rig file alone."""

import math
import re
from collections.abc import Sequence
from typing import ClassVar

from calibration.errors import InputError
from instruments.clock import Clock
from instruments.drivers.base import Driver, ModbusDriver
from instruments.errors import InstrumentError
from instruments.link import Link
from instruments.modbus import TYPES
from instruments.rig import AIR, Channel, Instrument
from instruments.scpi import Scpi

_QUERY = re.compile(r"(?P<query>.*\?.*?)(?: #(?P<field>[1-9][0-9]?))?")
_REGISTER = re.compile(rf"(?P<table>holding|input) (?P<address>[0-9]{{1,5}}) (?P<kind>{'|'.join(TYPES)})")
_MISSING = {"int16": -(2**15), "int32": -(2**31)}  # What Vaisala and others put in place of a value.


class ScpiDriver(Driver):
    PORT: ClassVar[int | None] = 5025

    def __init__(self, settings: Instrument, link: Link, clock: Clock) -> None:
        super().__init__(settings, link, clock)
        self.scpi = Scpi(link)

    @classmethod
    def check_input(cls, settings: Instrument, channel: Channel) -> None:
        if not _QUERY.fullmatch(channel.input):
            raise InputError(
                "Give a query, such as “MEAS:PRES?”. Add “ #2” for the second number of its answer."
            )

    def identify(self) -> str:
        return self.scpi.identify()

    def prepare(self, channels: Sequence[Channel]) -> None:
        if self.settings.commands:
            self.scpi.obey(*self.settings.commands)

    def read(self, channels: Sequence[Channel]) -> list[float]:
        if all(channel.quantity in AIR for channel in channels):
            self.prepare(channels)  # It is read so seldom that it can restart unseen between two readings.
        answers: dict[str, list[float]] = {}
        found = []
        for channel in channels:
            match = _QUERY.fullmatch(channel.input)
            assert match
            query, place = match["query"], int(match["field"] or 1)
            answers[query] = answers.get(query) or self.scpi.numbers(query, None if match["field"] else 1)
            if place > len(answers[query]):
                raise InstrumentError(f"Its answer to {query} has no number {place}.")
            found.append(answers[query][place - 1])
        return found

    @classmethod
    def check_output(cls, settings: Instrument, output: str) -> None:
        if "{value}" not in output or "?" in output or not (output.isascii() and output.isprintable()):
            raise InputError("Give a command with {value} in it, such as “VOLT {value}”.")

    def set_output(self, output: str, value: float) -> None:
        self.scpi.obey(output.replace("{value}", f"{value:.6g}"))


def _register(text: str) -> tuple[int, str, str]:
    if not (match := _REGISTER.fullmatch(text)) or int(match["address"]) > 65_532:
        raise InputError(
            f"Write it like “holding 42 float32”: holding or input, the address from 0, and one of {', '.join(TYPES)}."
        )
    return int(match["address"]), match["kind"], match["table"]


class GenericModbus(ModbusDriver):
    @classmethod
    def check_input(cls, settings: Instrument, channel: Channel) -> None:
        cls._check(settings, channel.input)

    @classmethod
    def counter_bits(cls, channel: Channel) -> int | None:
        """No more than its register has."""
        width = re.search(r"int(16|32)$", channel.input)
        return (
            min(channel.counter_bits, int(width[1]))
            if channel.counter_bits and width
            else channel.counter_bits
        )

    @classmethod
    def check_output(cls, settings: Instrument, output: str) -> None:
        cls._check(settings, output)
        if not output.startswith("holding"):
            raise InputError("Only a holding register can be written.")

    @staticmethod
    def _check(settings: Instrument, text: str) -> None:
        if not _register(text)[1].endswith("16") and settings.word_order is None:
            raise InputError(
                "A value this wide needs the instrument's word_order: “high-first” or “low-first”."
            )

    def identify(self) -> str:
        """Modbus has no way of asking that all instruments know."""
        with self.link.exchange():
            return f"Modbus unit {self.settings.unit_id or self.UNIT_ID}"

    def read(self, channels: Sequence[Channel]) -> list[float]:
        return list(map(self._read, channels))

    def _read(self, channel: Channel) -> float:
        address, kind, table = _register(channel.input)
        value = self.modbus.read(address, kind, table=table)
        if not channel.counter_bits:
            return math.nan if value == _MISSING.get(kind) else value
        if kind == "float32" and abs(value) > 2**24:
            raise InstrumentError("Its count has grown too large for a float32 to tell single pulses.")
        return value

    def set_output(self, output: str, value: float) -> None:
        address, kind, _ = _register(output)
        self.modbus.write(address, value, kind)
