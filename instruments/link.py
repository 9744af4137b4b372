"""A connection that opens when it is needed, and anew after it has failed."""

import re
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from instruments.errors import InstrumentError
from instruments.ports import Port

LONGEST_REPLY = 65_536
_LINE = re.compile(rb"[\r\n]*([^\r\n]+)[\r\n]")


class Link:
    """Instruments on one bus share one. All use of it is within `exchange()`."""

    def __init__(self, connect: Callable[[], Port], timeout: float, *, is_serial: bool = False) -> None:
        self.timeout, self.is_serial = timeout, is_serial
        self.received = bytearray()
        self.failures = 0
        """How often it has failed, for any of its users. The instrument may have restarted each time."""
        self._connect = connect
        self._port: Port | None = None
        self._lock, self._deadline = threading.RLock(), 0.0

    @contextmanager
    def exchange(self) -> Iterator[None]:
        """Have the link alone. A failure within ends the connection, with whatever was still to be read."""
        with self._lock:
            try:
                if self._port is None:
                    self._port = self._connect()
                self._deadline = time.monotonic() + self.timeout
                yield
            except OSError as error:
                self.failures += 1
                self.close()
                raise InstrumentError(f"The link failed: {error.strerror or error}.") from None
            except Silence:
                self.failures += 1
                if not self.is_serial:  # Opening a serial port again would not stop a reply.
                    self.close()
                self.received.clear()
                raise

    def write(self, data: bytes) -> None:
        """Whatever came before cannot be the answer to it, and is dropped."""
        assert self._port
        self.receive_what_waits()
        self.received.clear()
        self._port.write(data)
        self._deadline = time.monotonic() + self.timeout

    def receive(self) -> None:
        """Add to `received`, within the time-out since the last write."""
        assert self._port
        while (left := self._deadline - time.monotonic()) > 0 and len(self.received) < LONGEST_REPLY:
            if data := self._port.read(left):
                self.received += data
                return
        so_far = bytes(self.received.strip(b"\r\n >"))[:40]
        raise Silence(
            f"Its answer broke off after {so_far!r}." if so_far else f"No answer within {self.timeout:g} s."
        )

    def receive_what_waits(self) -> None:
        assert self._port
        while len(self.received) < LONGEST_REPLY and (data := self._port.read(0)):
            self.received += data

    def take_line(self) -> str | None:
        """The next whole line that has come, if any."""
        if not (match := _LINE.match(self.received)):
            return None
        line = match[1].decode("latin-1")
        del self.received[: match.end()]
        return line

    def read_line(self) -> str:
        """Never part of one."""
        while (line := self.take_line()) is None:
            self.receive()
        return line

    def close(self) -> None:
        with self._lock:
            port, self._port = self._port, None
            self.received.clear()
            with suppress(OSError):
                if port:
                    port.close()


class Silence(InstrumentError):
    """No whole answer came within the time-out."""
