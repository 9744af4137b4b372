"""Uploaded originals, kept by SHA-256 in the site's home."""

import hashlib
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

from django.conf import settings
from django.core.exceptions import ValidationError

from calibration.errors import InputError
from calibration.formats.files.source import MAX_FILE_BYTES, check_size, tidy
from measnet_pt.home import write_private
from measnet_pt.records import chain
from measnet_pt.records.models import StoredFile


class DamagedFile(RuntimeError):
    pass


@dataclass(frozen=True)
class Upload:
    name: str
    content: bytes

    @classmethod
    def of(cls, uploaded: Any, field: str = "file") -> Self:
        """From the file in a request."""
        upload = cls.unchecked(uploaded)
        try:
            check_size(upload.content)
        except InputError as error:
            raise ValidationError({field: str(error)}) from None
        return upload

    @classmethod
    def unchecked(cls, uploaded: Any) -> Self:
        name = tidy(re.split(r"[/\\]", uploaded.name)[-1])[-200:] or "file"
        return cls(name, uploaded.read(MAX_FILE_BYTES + 1))

    @property
    def sha256(self) -> str:
        return hashlib.sha256(self.content).hexdigest()


def checksum(content: Any) -> str:
    """The SHA-256 of JSON content, whatever the order of its keys."""
    return hashlib.sha256(json.dumps(content, sort_keys=True, separators=(",", ":")).encode()).hexdigest()


def write(upload: Upload) -> None:
    path = _path(upload.sha256)
    if not path.exists() or path.read_bytes() != upload.content:
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        try:
            write_private(path, upload.content)
        except (
            PermissionError
        ):  # Windows replaces no open file, and another request may have stored this one.
            if not path.exists() or path.read_bytes() != upload.content:
                raise


def store(upload: Upload) -> StoredFile:
    """Call it last, after all that can refuse: a transaction cannot take the file back."""
    write(upload)
    chain.lock()  # Else two that store the same file could each wait for the other.
    stored: StoredFile = StoredFile.objects.get_or_create(
        sha256=upload.sha256, defaults={"size": len(upload.content)}
    )[0]
    return stored


def read(sha256: str) -> bytes:
    try:
        content = _path(sha256).read_bytes()
    except OSError as error:
        raise DamagedFile(f"{_path(sha256)} cannot be read: {error.strerror}.") from None
    if hashlib.sha256(content).hexdigest() != sha256:
        raise DamagedFile(f"{_path(sha256)} no longer has its checksum.")
    return content


def _path(sha256: str) -> Path:
    return Path(settings.HOME) / "files" / sha256[:2] / sha256
