"""Writing a zip piece by piece, so that neither it nor a file in it has to fit into memory."""

import datetime
import io
import zipfile
from collections.abc import Iterable, Iterator
from typing import Any


class _Outlet(io.RawIOBase):
    """Holds what was written until it is taken. It cannot seek, so `zipfile` never goes back."""

    def __init__(self) -> None:
        self._pieces: list[bytes] = []

    def write(self, data: Any) -> int:
        self._pieces.append(bytes(data))
        return len(self._pieces[-1])

    def take(self) -> Iterator[bytes]:
        content, self._pieces = b"".join(self._pieces), []
        if content:
            yield content


def zip_pieces(
    files: Iterable[tuple[str, Iterable[bytes]]], made_on: datetime.date | None = None
) -> Iterator[bytes]:
    """Yield the bytes of a zip. Each of `files` is a name with the pieces of its content, of less than 2 GB in all."""
    outlet, day = _Outlet(), made_on or datetime.date(1980, 1, 1)
    with zipfile.ZipFile(outlet, "w") as archive:
        for name, pieces in files:
            entry = zipfile.ZipInfo(name, (day.year, day.month, day.day, 0, 0, 0))
            entry.compress_type, entry.external_attr = zipfile.ZIP_DEFLATED, 0o100644 << 16
            with archive.open(entry, "w") as stream:
                for piece in pieces:
                    stream.write(piece)
                    yield from outlet.take()
    yield from outlet.take()
