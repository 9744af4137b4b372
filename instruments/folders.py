"""A folder for each run. Which files it has says how it stands, so the folders are the queue of uploads too."""

import datetime
import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from filelock import FileLock, Timeout

from instruments.errors import Halt


@dataclass(frozen=True)
class RunFolder:
    path: Path

    @property
    def journal(self) -> Path:
        return self.path / "journal.jsonl"

    @property
    def run(self) -> Path:
        return self.path / "run.csv"

    @property
    def facility(self) -> Path:
        return self.path / "facility.toml"

    @property
    def setup(self) -> Path:
        return self.path / "setup.toml"

    @property
    def photo(self) -> Path:
        return self.path / "photo.jpg"

    @property
    def receipt(self) -> Path:
        return self.path / "receipt.json"

    @property
    def awaits_upload(self) -> bool:
        return self.run.exists() and not self.receipt.exists()


def run_folders(runs: Path) -> list[RunFolder]:
    """Return the folders of all runs, oldest first."""
    return [
        RunFolder(journal.parent)
        for journal in sorted(runs.glob("*/journal.jsonl"), key=lambda p: p.parent.name)
    ]


def new_folder(runs: Path, serial_number: str, now: datetime.datetime) -> RunFolder:
    """Make the folder for a new run.

    Its name is one that Windows takes too. The number keeps the order, should the clock be set back.
    """
    numbers = (int(match[0]) for each in runs.iterdir() if (match := re.match(r"[0-9]{5,}(?=_)", each.name)))
    plain = re.sub(r"[^A-Za-z0-9-]+", "-", serial_number)[:40]
    path = runs / f"{max(numbers, default=0) + 1:05}_{now:%Y-%m-%d}_{plain}"
    with halt_on_write_error(path):
        path.mkdir()
    return RunFolder(path)


@contextmanager
def halt_on_write_error(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise Halt(f"{path} cannot be written: {error.strerror}.") from None


def write_whole(path: Path, content: bytes, mode: int = 0o666) -> None:
    """Write a file so that after a power cut it is either all there or not at all."""
    part = path.with_name(f"{path.name}.{os.getpid()}.part")
    with halt_on_write_error(path):
        try:
            with open(part, "wb", opener=lambda name, flags: os.open(name, flags, mode)) as file:
                file.write(content)
                file.flush()
                os.fsync(file.fileno())
            _replace(part, path)
        finally:
            part.unlink(missing_ok=True)


def _replace(part: Path, path: Path) -> None:
    """Windows refuses while a virus scanner or a backup has either file open, which is seldom for long."""
    for pause in (0.05, 0.1, 0.25, 0.5, 1, 2):
        try:
            part.replace(path)
            return
        except PermissionError:
            time.sleep(pause)
    part.replace(path)


@contextmanager
def lock_rig(runs: Path) -> Iterator[None]:
    """Hold the rig's lock, since two agents must not drive one tunnel.

    The lock ends with its process, however that ends.
    """
    with halt_on_write_error(runs):
        runs.mkdir(parents=True, exist_ok=True)
        try:
            lock = FileLock(runs / "agent.lock", timeout=0).acquire()
        except Timeout:
            raise Halt("Another measnet-daq is using this rig. Ctrl-C in its window stops it.") from None
    with lock:
        yield
