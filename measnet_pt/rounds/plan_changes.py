"""What has changed in a plan, item by item and in a few words."""

from collections.abc import Iterable, Mapping

from measnet_pt.rounds import plan
from measnet_pt.rounds.models import Participation

PlanChange = dict[str, str]
"""The `item`, and its text `before` and `after`."""
_NAMED_AT_MOST = 8


def changes_between(before: Mapping[str, str], after: Mapping[str, str]) -> list[PlanChange]:
    """Return the items that differ between two states of a plan."""
    return [
        {"item": item, "before": before.get(item, ""), "after": after.get(item, "")}
        for item in {**before, **after}
        if before.get(item, "") != after.get(item, "")
    ]


def subjects_of(changes: Iterable[PlanChange]) -> list[str]:
    """Return what the changes are about, without any value: items of the plan, participants and anemometers."""
    subjects = dict.fromkeys(change["item"].rpartition(": ")[0] or change["item"] for change in changes)
    return [subject for subject in subjects if f"Participant {subject}" not in subjects]


def subjects_in_words(changes: Iterable[PlanChange]) -> str:
    """Name the first few of the changes' subjects, and count the rest."""
    changes = list(changes)
    dates = {plan.label_of(Participation, name) for name in plan.PARTICIPANT_FIELDS}
    items = (change["item"].rpartition(": ") for change in changes)
    moved = {subject for subject, _, detail in items if detail in dates}
    named = [f"the dates of {each}" if each in moved else each for each in subjects_of(changes)]
    more = len(named[_NAMED_AT_MOST:])
    return "; ".join(named[:_NAMED_AT_MOST]) + (f"; and {more} more" if more else "")
