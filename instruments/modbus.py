"""Modbus TCP and RTU. pymodbus makes and reads the frames.

Its client is not used, since on RTU that takes a late answer for the next one's. Nothing is sent twice here.
"""

import logging
import struct
from collections.abc import Sequence

from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu import register_message as messages

from instruments.errors import InstrumentError
from instruments.link import Link

TYPES = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
_MARKER_COUNT = 3  # No type is this many registers wide.
_EXCEPTIONS = {
    1: "illegal function",
    2: "illegal address",
    3: "illegal value",
    4: "device failure",
    6: "busy",
    10: "the gateway has no path to it",
    11: "it does not answer the gateway",
}

logging.getLogger("pymodbus").addHandler(logging.NullHandler())


class RequestRefused(InstrumentError):
    """The instrument answered with an exception."""


class Modbus:
    def __init__(self, link: Link, unit_id: int, *, rtu: bool, low_first: bool = False) -> None:
        self._link, self._unit_id, self._rtu, self._low_first = link, unit_id, rtu, low_first
        self._framer = (FramerRTU if rtu else FramerSocket)(DecodePDU(False))
        self._transaction, self._in_step = 0, True

    def read(self, address: int, kind: str = "uint16", *, table: str = "holding") -> float:
        """All of a value's registers come in one request."""
        read = (
            messages.ReadInputRegistersRequest if table == "input" else messages.ReadHoldingRegistersRequest
        )
        layout = struct.Struct(f">{TYPES[kind]}")
        with self._link.exchange():
            if self._rtu and not self._in_step:
                # RTU numbers no answers. Once one of this odd size has come, no late answer is left.
                self._exchange(read(address=address, count=_MARKER_COUNT))
            words = self._checked(read(address=address, count=layout.size // 2)).registers
        return float(layout.unpack(struct.pack(f">{len(words)}H", *self._ordered(words)))[0])

    def write(self, address: int, value: float, kind: str = "uint16") -> None:
        """It goes out at once, even on a link in doubt: it may be what stops the fan."""
        try:
            packed = struct.pack(f">{TYPES[kind]}", value if kind.startswith("float") else round(value))
        except struct.error:
            raise InstrumentError(f"{value:g} does not fit its {kind} at address {address}.") from None
        words = self._ordered(struct.unpack(f">{len(packed) // 2}H", packed))
        write = messages.WriteMultipleRegistersRequest if words[1:] else messages.WriteSingleRegisterRequest
        with self._link.exchange():
            in_step = self._in_step
            self._checked(write(address=address, registers=words))
            self._in_step = in_step  # The echo may have been that of an earlier, equal write.

    def _ordered(self, words: Sequence[int]) -> list[int]:
        return list(reversed(words) if self._low_first else words)

    def _checked(self, request: ModbusPDU) -> ModbusPDU:
        self._in_step = False
        answer = self._exchange(request)
        if answer.isError():
            code = answer.exception_code
            raise RequestRefused(
                f"It refuses address {request.address}: {_EXCEPTIONS.get(code, f'exception {code}')}."
            )
        self._in_step = True
        return answer

    def _exchange(self, request: ModbusPDU) -> ModbusPDU:
        self._transaction = 0 if self._rtu else self._transaction % 65_000 + 1
        request.dev_id, request.transaction_id = self._unit_id, self._transaction
        self._link.write(self._framer.buildFrame(request))
        while True:
            used, unit_id, transaction, body = self._framer.decode(bytes(self._link.received))
            del self._link.received[:used]
            if not used:
                self._link.receive()
            elif not body:
                raise InstrumentError("Its answer is damaged: the checksum or the header is wrong.")
            elif transaction == self._transaction and (unit_id == self._unit_id or not self._rtu):
                try:
                    answer = self._framer.decoder.decode(body)
                except ModbusException:
                    raise InstrumentError("Its answer is not Modbus.") from None
                if answer and _answers(answer, request):
                    return answer


def _answers(answer: ModbusPDU, request: ModbusPDU) -> bool:
    if answer.function_code != request.function_code:
        return answer.function_code == request.function_code | 0x80
    if request.function_code in (3, 4):
        return len(answer.registers) == request.count
    return answer.address == request.address and (
        request.function_code == 16 or list(answer.registers) == list(request.registers)
    )
