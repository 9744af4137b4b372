"""Bytes to and from an instrument: by socket, serial port or VISA. Each failure is an OSError."""

import re
import select
import socket
import time
from contextlib import suppress
from typing import Any, Protocol

import serial

from calibration.errors import InputError
from instruments.rig import SERIAL_LINE

_NETWORK = re.compile(
    r"(?P<host>[A-Za-z0-9][\w-]{0,62}(?:\.[\w-]{1,63})*|\[[0-9a-fA-F:]+\])(?::(?P<port>[0-9]{1,5}))?"
)


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, wait: float) -> bytes:
        """What has come. It may give up before `wait` seconds are over."""

    def close(self) -> None: ...


def kind_of(address: str) -> str:
    if address.startswith("/") or re.fullmatch(r"(?i)COM[0-9]+", address):
        return "serial"
    return "socket" if _NETWORK.fullmatch(address) or "::" not in address else "visa"


def host_and_port(address: str, usual_port: int | None) -> tuple[str, int]:
    match = _NETWORK.fullmatch(address)
    if not match or not 0 < (port := int(match["port"] or usual_port or 0)) < 65536:
        raise InputError(
            "Give a host and port such as 192.0.2.7:5025, a serial port such as COM3, or a VISA name."
        )
    return match["host"].strip("[]"), port


class SocketPort:
    def __init__(self, address: tuple[str, int], timeout: float) -> None:
        self._socket = socket.create_connection(address, timeout)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def write(self, data: bytes) -> None:
        self._socket.sendall(data)

    def read(self, wait: float) -> bytes:
        if not select.select([self._socket], [], [], wait)[0]:
            return b""
        if data := self._socket.recv(4096):
            return data
        raise OSError("the instrument closed the connection")

    def close(self) -> None:
        self._socket.close()


class SerialPort:
    def __init__(self, name: str, line: str, timeout: float) -> None:
        match = SERIAL_LINE.fullmatch(line)
        assert match
        # Modbus RTU needs 3.5 characters of silence between frames, and 1.75 ms at the usual higher speeds.
        baud = int(match[1])
        self._silence, self._heard_at = max(38.5 / baud, 0.00175 if baud <= 230_400 else 0.0), 0.0
        try:
            self._serial = serial.Serial(
                name,
                baudrate=int(match[1]),
                bytesize=int(match[2]),
                parity=match[3],
                stopbits=int(match[4]),
                xonxoff=match[5] == " xonxoff",
                rtscts=match[5] == " rtscts",
                timeout=0.02,  # Changing it later would set the port up anew.
                write_timeout=timeout,
                exclusive=True,
            )
        except OSError:
            raise
        except Exception as error:  # termios has an error of its own.
            raise OSError(f"the port does not take {line}") from error

    def write(self, data: bytes) -> None:
        time.sleep(max(0.0, self._heard_at + self._silence - time.perf_counter()))
        self._serial.write(data)

    def read(self, wait: float) -> bytes:
        first = self._serial.read(1) if wait > 0 else b""
        if data := first + self._serial.read(self._serial.in_waiting):
            self._heard_at = time.perf_counter()
        return data

    def close(self) -> None:
        self._serial.close()


class VisaPort:
    """For instruments that answer in lines."""

    def __init__(self, name: str, timeout: float) -> None:
        try:
            import pyvisa
        except ImportError:
            raise InputError("VISA needs an extra. Install it with: pip install 'measnet-pt[visa]'") from None
        self._timed_out = pyvisa.constants.StatusCode.error_timeout
        self._resource: Any = self._call(
            lambda: pyvisa.ResourceManager().open_resource(
                name, open_timeout=int(1000 * timeout), timeout=1000 * timeout, read_termination="\n"
            )
        )

    def _call(self, action: Any) -> Any:
        try:
            return action()
        except Exception as error:  # Its backends raise anything, down to a bare Exception.
            timed_out = getattr(error, "error_code", None) == self._timed_out
            raise OSError("no answer in time" if timed_out else str(error)) from error

    def write(self, data: bytes) -> None:
        self._call(lambda: self._resource.write_raw(data))

    def read(self, wait: float) -> bytes:
        return bytes(self._call(self._resource.read_raw)) if wait > 0 else b""

    def close(self) -> None:
        with suppress(OSError):
            self._call(self._resource.close)
