"""Writing a calendar of whole days in the iCalendar format (RFC 5545)."""

import datetime
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

MEDIA_TYPE = "text/calendar"
_LONGEST_LINE = 75
"""In octets, without the line break (3.1)."""


@dataclass(frozen=True)
class Event:
    uid: str
    """A calendar replaces an event that it has under the same `uid`, if `sequence` is higher (3.8.7.4)."""
    sequence: int
    changed_at: datetime.datetime
    summary: str
    first_day: datetime.date
    days: int = 1
    description: str = ""
    cancelled: bool = False


def write_calendar(name: str, events: Iterable[Event]) -> bytes:
    """Return the file's content. It should have at least one event (3.6)."""
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//measnet-pt//Deadlines//EN"]
    lines.append(f"X-WR-CALNAME:{_text(name)}")
    for event in events:
        lines += [
            "BEGIN:VEVENT",
            f"UID:{_text(event.uid)}",
            f"SEQUENCE:{event.sequence}",
            f"DTSTAMP:{event.changed_at.astimezone(datetime.UTC):%Y%m%dT%H%M%SZ}",
            f"DTSTART;VALUE=DATE:{event.first_day.isoformat().replace('-', '')}",
            f"DURATION:P{event.days}D",
            f"SUMMARY:{_text(event.summary)}",
            f"DESCRIPTION:{_text(event.description)}",
            f"STATUS:{'CANCELLED' if event.cancelled else 'CONFIRMED'}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    lines.append("END:VCALENDAR")
    return b"".join(part + b"\r\n" for line in lines for part in _folded(line))


def _text(text: str) -> str:
    """Escape a text (3.3.11), so that nothing in it can start a property."""
    escaped = "\\n".join(re.sub(r"([\\;,])", r"\\\1", text).splitlines())
    return re.sub(r"[\x00-\x08\x0a-\x1f\x7f]", "", escaped)


def _folded(line: str) -> Iterator[bytes]:
    """Split a long line between characters, never inside one. Each further part begins with a space."""
    part = b""
    for character in line:
        octets = character.encode()
        if len(part) + len(octets) > _LONGEST_LINE:
            yield part
            part = b" "
        part += octets
    yield part
