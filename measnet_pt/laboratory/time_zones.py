"""The time zones that a laboratory can choose."""

import zoneinfo
from functools import cache

from django.core.exceptions import ValidationError


@cache
def zone_names() -> list[str]:
    """Return UTC and the IANA names of places, such as Europe/Berlin."""
    places = (name for name in zoneinfo.available_timezones() if "/" in name and not name.startswith("Etc/"))
    return ["UTC", *sorted(places)]


def validate_zone(name: str) -> None:
    if name not in zone_names():
        raise ValidationError("There is no such time zone. Give its name, such as Europe/Berlin.")
