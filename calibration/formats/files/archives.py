"""Zip files, which workbooks and bundles are, unpacked within a limit."""

import io
import zipfile
from collections.abc import Iterator
from functools import cached_property

from calibration.errors import InputError
from calibration.formats.files.source import MAX_UNPACKED_BYTES

MAX_MEMBERS = 10_000
_PIECE = 2**18  # bytes


class Archive:
    """Damage raises whatever `zipfile` makes of it. `kind` is what messages call the file."""

    def __init__(self, data: bytes, kind: str) -> None:
        self._zip = zipfile.ZipFile(io.BytesIO(data))
        self._kind, self._room = kind, MAX_UNPACKED_BYTES
        members = [member for member in self._zip.infolist() if not member.is_dir()]
        # Some programs on Windows write the paths with backslashes.
        self.names = [member.filename.replace("\\", "/") for member in members]
        self._members = dict(zip(self.names, members, strict=True))
        if len(members) > MAX_MEMBERS:
            raise InputError(f"The {kind} holds more than the limit of {MAX_MEMBERS} files.")
        if sum(member.file_size for member in members) > MAX_UNPACKED_BYTES:
            raise self._too_large()
        # zipfile sets no bound on what the other methods unpack at a time.
        if any(member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for member in members):
            raise InputError(
                f"The {kind} is packed by an unusual method. Zip it with the usual one, Deflate."
            )

    def find(self, name: str) -> str | None:
        """Return the name under which a workbook's part is stored. Case and a leading slash do not count."""
        return name if name in self._members else self._folded.get(name.casefold())

    @cached_property
    def _folded(self) -> dict[str, str]:
        return {name.lstrip("/").casefold(): name for name in self.names}

    def pieces(self, name: str) -> Iterator[bytes]:
        """The stated sizes may be false, and a member may be asked for many times."""
        with self._zip.open(self._members[name]) as stream:
            while piece := stream.read(_PIECE):
                self._room -= len(piece)
                if self._room < 0:
                    raise self._too_large()
                yield piece

    def read(self, name: str) -> bytes:
        return b"".join(self.pieces(name))

    def _too_large(self) -> InputError:
        return InputError(
            f"The {self._kind} unpacks to more than the limit of {MAX_UNPACKED_BYTES // 2**20} MB."
        )
