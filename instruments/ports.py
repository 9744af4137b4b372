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
_COM_PORT = re.compile(r"(?i)(?:\\\\\.\\)?COM([0-9]+)")
_VISA_SERIAL = re.compile(r"(?i)ASRL([0-9]+|/[^:]+|.+(?=::INSTR))(?:::INSTR)?")
VISA_LINE = "9600 8N1"
"""VISA's own default. Rig files with a VISA name and no `serial` rely on it, whatever their driver."""


class Port(Protocol):
    def write(self, data: bytes) -> None: ...

    def read(self, wait: float) -> bytes:
        """What has come. It may give up before `wait` seconds are over."""

    def close(self) -> None: ...


def kind_of(address: str) -> str:
    if address.startswith("/") or _COM_PORT.fullmatch(address):
        return "serial"
    if _VISA_SERIAL.fullmatch(address):
        return "visa-serial"
    return "socket" if _NETWORK.fullmatch(address) or "::" not in address else "visa"


def host_and_port(address: str, usual_port: int | None) -> tuple[str, int]:
    match = _NETWORK.fullmatch(address)
    if not match or not 0 < (port := int(match["port"] or usual_port or 0)) < 65536:
        raise InputError(
            "Give a host and port such as 192.0.2.7:5025, a serial port such as COM3, or a VISA name."
        )
    return match["host"].strip("[]"), port


def link_name(address: str, usual_port: int | None) -> str:
    """Return one name for all spellings of an address, such as com3, COM3 and ASRL3::INSTR."""
    if match := _COM_PORT.fullmatch(address) or _VISA_SERIAL.fullmatch(address):
        return f"COM{match[1]}" if match[1].isdecimal() else match[1]
    return str(host_and_port(address.lower(), usual_port)) if kind_of(address) == "socket" else address


class _Line:
    """A serial line's settings, and the silence that Modbus RTU needs between two frames on it."""

    def __init__(self, text: str) -> None:
        match = SERIAL_LINE.fullmatch(text)
        assert match
        self.baud, self.bits, self.parity, self.stop_bits = (
            int(match[1]),
            int(match[2]),
            match[3],
            int(match[4]),
        )
        self.handshake = (match[5] or "").strip()
        # 3.5 characters, and 1.75 ms at the usual higher speeds.
        self._silence = max(38.5 / self.baud, 0.00175 if self.baud <= 230_400 else 0.0)
        self._heard_at = 0.0

    def heard(self, data: bytes) -> bytes:
        self._heard_at = time.perf_counter() if data else self._heard_at
        return data

    def keep_silence(self) -> None:
        time.sleep(max(0.0, self._heard_at + self._silence - time.perf_counter()))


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
        self._line = _Line(line)
        try:
            self._serial = serial.Serial(
                name,
                baudrate=self._line.baud,
                bytesize=self._line.bits,
                parity=self._line.parity,
                stopbits=self._line.stop_bits,
                xonxoff=self._line.handshake == "xonxoff",
                rtscts=self._line.handshake == "rtscts",
                timeout=0.02,  # Changing it later would set the port up anew.
                write_timeout=timeout,
                exclusive=True,
            )
        except OSError:
            raise
        except Exception as error:  # termios has an error of its own.
            raise OSError(f"the port does not take {line}") from error

    def write(self, data: bytes) -> None:
        self._line.keep_silence()
        self._serial.write(data)

    def read(self, wait: float) -> bytes:
        first = self._serial.read(1) if wait > 0 else b""
        return self._line.heard(first + self._serial.read(self._serial.in_waiting))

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


class VisaSerialPort(VisaPort):
    """A serial port by its VISA name. It gives bytes as they come, so it serves every driver."""

    def __init__(self, name: str, line: str, timeout: float) -> None:
        super().__init__(name, timeout)
        self._line = _Line(line)
        try:
            self._call(self._set_line)
        except OSError as error:
            self.close()
            raise OSError(f"the port does not take {line}") from error

    def _set_line(self) -> None:
        from pyvisa.constants import ControlFlow, Parity, SerialTermination, StopBits

        port, line = self._resource, self._line
        port.read_termination, port.end_input = None, SerialTermination.none
        port.baud_rate, port.data_bits = line.baud, line.bits
        port.parity = {"N": Parity.none, "E": Parity.even, "O": Parity.odd}[line.parity]
        port.stop_bits = StopBits.two if line.stop_bits == 2 else StopBits.one
        handshakes = {"": ControlFlow.none, "xonxoff": ControlFlow.xon_xoff, "rtscts": ControlFlow.rts_cts}
        port.flow_control = handshakes[line.handshake]

    def write(self, data: bytes) -> None:
        self._line.keep_silence()
        super().write(data)

    def read(self, wait: float) -> bytes:
        if count := self._call(lambda: self._resource.bytes_in_buffer):
            return self._line.heard(bytes(self._call(lambda: self._resource.read_bytes(count))))
        time.sleep(min(wait, 0.002))
        return b""
