"""Which anemometers of a plan were in an earlier round, whose participants have read their reference values."""

from collections.abc import Sequence

from django.db.models import Q

from measnet_pt.rounds.access import Access, rounds_for
from measnet_pt.rounds.models import Anemometer, State


def _plain(serial_number: str) -> str:
    """Without case, punctuation and leading zeros, in which two spellings of one number differ."""
    return "".join(filter(str.isalnum, serial_number.casefold())).lstrip("0")


def reuse_warnings(access: Access, anemometers: Sequence[Anemometer]) -> list[str]:
    """Return a warning for each published round that had some of these serial numbers.

    Only the coordinator and the experts get it: to a participant it would say where to look the values up. The
    earlier round is named only to someone who has a role in it.
    """
    if not access.oversees or access.round.state not in (State.DRAFT, State.OPEN):
        return []
    planned = {_plain(each.serial_number): each for each in anemometers}
    planned.pop("", None)
    published = Anemometer.objects.filter(round__state=State.PUBLISHED).annotate(
        known=Q(round__in=rounds_for(access.user).values("pk"))
    )
    reused: dict[str, dict[str, None]] = {}
    for serial_number, label, title, known in published.order_by("round", "sequence").values_list(
        "serial_number", "label", "round__title", "known"
    ):
        # An imported round has only labels, which are often the serial numbers.
        if anemometer := planned.get(_plain(serial_number or label)):
            where = f"the round “{title}”" if known else "an earlier round"
            reused.setdefault(where, {})[f"{anemometer} (serial number {anemometer.serial_number})"] = None
    return [
        f"The reference values of {', '.join(names)} were published in {where}. A participant of that round can look "
        "them up, so its result here would not be blind. Use other anemometers if you can."
        for where, names in reused.items()
    ]
