"""A run's journal: a line of JSON for each event and each sample, only ever added to.

A stretch counts once its `keep` event follows it, with the checksum of its lines. So whatever a crash cuts off or
leaves half written is simply not there.
"""

import json
import math
import os
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from calibration.errors import Fault, InputError
from instruments.errors import Halt
from instruments.station import Sample

FORMAT_VERSION = 1
SYNC_PERIOD = 5.0  # s

Event = dict[str, Any]
Row = list[float | None]
"""Time, each reference, the output, temperature, pressure and humidity."""


class Journal:
    def __init__(self, path: Path) -> None:
        self._path, self._checksum, self._synced_at = path, 0, -math.inf
        try:
            self._file = path.open("ab", buffering=0)
        except OSError as error:
            raise self._failure(error) from None
        if self._file.tell():
            self._write(b"\n")  # Its last line may have been cut off.

    def _failure(self, error: OSError) -> Halt:
        return Halt(f"The journal {self._path} cannot be written: {error.strerror}.")

    def _write(self, line: bytes, *, sync: bool = False) -> None:
        try:
            while line:
                line = line[self._file.write(line) :]
            if sync:
                os.fsync(self._file.fileno())
        except OSError as error:
            raise self._failure(error) from None

    def note(self, event: str, **facts: Any) -> None:
        self._write(json.dumps({"event": event, **facts}).encode() + b"\n", sync=True)

    def begin(self, phase: str, step: int | None = None, set_point: float = 0) -> None:
        self._checksum = 0
        self.note("stretch", phase=phase, step=step, set_point=set_point)

    def add(self, sample: Sample) -> None:
        values = (*sample.reference, sample.output, *sample.air)
        row = [round(sample.time, 4), *(None if each is None else float(f"{each:.10g}") for each in values)]
        line, due = json.dumps(row).encode() + b"\n", sample.time - self._synced_at >= SYNC_PERIOD
        self._checksum, self._synced_at = (
            zlib.crc32(line, self._checksum),
            sample.time if due else self._synced_at,
        )
        self._write(line, sync=due)

    def keep(self) -> None:
        self.note("keep", crc32=self._checksum)

    def reject(self, reason: str) -> None:
        self.note("reject", reason=reason)

    def close(self) -> None:
        self._file.close()


@dataclass
class Stretch:
    phase: str
    step: int | None
    set_point: float
    rows: list[Row] = field(default_factory=list)


@dataclass
class RunSession:
    """The part of a run from its start, or a resumption, to the next. The journal's event for it is `sitting`."""

    began: str
    instruments: dict[str, str]
    kept: list[Stretch] = field(default_factory=list)
    repeats: list[tuple[int | None, str]] = field(default_factory=list)
    halted: str = ""


@dataclass
class History:
    start: Event
    sessions: list[RunSession] = field(default_factory=list)
    last_time: float = 0.0
    ended: bool = False

    @property
    def steps_done(self) -> int:
        """The number of steps that need no repeat. A step that was damaged on disk is run again, with all after it."""
        done = {each.step for session in self.sessions for each in session.kept if each.phase == "measure"}
        return next(count for count in range(len(done) + 1) if count + 1 not in done)


def _entries(path: Path) -> Iterator[tuple[bytes, Any]]:
    try:
        with path.open("rb") as lines:
            for line in lines:
                try:
                    yield line, json.loads(line)
                except ValueError:
                    continue
    except OSError as error:
        raise InputError(Fault(f"The journal cannot be read: {error.strerror}.", str(path))) from None


def read_start(path: Path) -> Event:
    _, start = next(_entries(path), (b"", None))
    if not isinstance(start, dict) or start.get("event") != "start":
        raise InputError(Fault("This is no journal, or its run never began.", str(path)))
    if start.get("format_version") != FORMAT_VERSION:
        raise InputError(Fault("This journal comes from a newer version of measnet-pt.", str(path)))
    return start


def read_history(path: Path) -> History:
    history, stretch, checksum = History(read_start(path)), Stretch("", None, 0), 0
    try:
        for line, entry in _entries(path):
            if isinstance(entry, list):
                stretch.rows.append(entry)
                checksum, history.last_time = zlib.crc32(line, checksum), max(history.last_time, entry[0])
                continue
            match entry["event"] if isinstance(entry, dict) else "":
                case "sitting":
                    history.sessions.append(RunSession(entry["at"], entry["instruments"]))
                    history.ended = False
                case "stretch":
                    stretch, checksum = Stretch(entry["phase"], entry["step"], entry["set_point"]), 0
                case "keep" if entry["crc32"] == checksum:
                    history.sessions[-1].kept.append(stretch)
                    stretch = Stretch("", None, 0)
                case "reject":
                    history.sessions[-1].repeats.append((stretch.step, entry["reason"]))
                case "halt":
                    history.sessions[-1].halted = entry["reason"]
                case "end":
                    history.ended = True
    except (LookupError, TypeError):
        raise InputError(
            Fault("The journal is damaged in a way that no crash explains.", str(path))
        ) from None
    return history
