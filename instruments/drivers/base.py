"""What a driver is."""

from collections.abc import Callable, Sequence
from typing import ClassVar

from calibration.errors import InputError
from instruments.clock import Clock
from instruments.errors import InstrumentError
from instruments.link import Link
from instruments.modbus import Modbus
from instruments.rig import Channel, Instrument


class Driver:
    """One instrument. A method raises InstrumentError where it gets no usable answer."""

    SERIAL: ClassVar[str] = "9600 8N1"
    PORT: ClassVar[int | None] = None
    TIMEOUT: ClassVar[float] = 2.0
    OUTPUT_RANGE: ClassVar[tuple[float, float]] = (-1e6, 1e6)

    def __init__(self, settings: Instrument, link: Link, clock: Clock) -> None:
        self.settings, self.link, self.clock = settings, link, clock

    @classmethod
    def check_input(cls, settings: Instrument, channel: Channel) -> None:
        """Raise InputError unless the channel's `input` and `range` mean something to it."""
        raise InputError("This instrument has no inputs.")

    @classmethod
    def counter_bits(cls, channel: Channel) -> int | None:
        """The width at which a count of pulses runs over. None for any other input."""
        return channel.counter_bits

    def identify(self) -> str:
        """Make sure that it is the right instrument, and name it. It changes no output."""
        raise NotImplementedError

    def prepare(self, channels: Sequence[Channel]) -> None:
        """Before the first reading, and again after each failure, since it may have lost power."""

    def read(self, channels: Sequence[Channel]) -> list[float]:
        """A reading for each channel, before scaling. NaN is one that it has flagged as bad. Counts are read last."""
        raise NotImplementedError

    def why_bad(self) -> str:
        """What the instrument itself said of its latest bad reading, if anything."""
        return ""

    @classmethod
    def check_output(cls, settings: Instrument, output: str) -> None:
        raise InputError("This instrument has no analogue output.")

    def set_output(self, output: str, value: float) -> None:
        raise NotImplementedError

    def watchdog_seconds(self, output: str) -> float | None:
        return None

    def arm_watchdog(self, output: str, value: float) -> None:
        """Have the instrument itself go to `value` when the agent falls silent."""


class ModbusDriver(Driver):
    PORT: ClassVar[int | None] = 502
    TIMEOUT: ClassVar[float] = 1.0
    UNIT_ID: ClassVar[int] = 1
    WORD_ORDER: ClassVar[str] = "high-first"

    def __init__(self, settings: Instrument, link: Link, clock: Clock) -> None:
        super().__init__(settings, link, clock)
        self.modbus = Modbus(
            link,
            settings.unit_id or self.UNIT_ID,
            rtu=settings.framing == "rtu" if settings.framing else link.is_serial,
            low_first=(settings.word_order or self.WORD_ORDER) == "low-first",
        )


def require_apart(channels: Sequence[Channel], terminal: Callable[[Channel], object]) -> None:
    """Refuse two channels that set one terminal up in different ways: both would read by the later one's."""
    seen: dict[object, Channel] = {}
    for channel in channels:
        first = seen.setdefault(terminal(channel), channel)
        if (first.input, first.range) != (channel.input, channel.range):
            raise InstrumentError(
                f"The rig file sets one input up in two ways, for {first.quantity} and for {channel.quantity}."
            )


def require_one_of(channel: Channel, inputs: Sequence[str]) -> None:
    if channel.input not in inputs:
        raise InputError(f"Its inputs are: {', '.join(inputs)}.")
