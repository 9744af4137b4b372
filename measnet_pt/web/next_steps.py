"""The list that tells a user what waits for them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Step:
    text: str
    button: str
    url: str
    urgent: bool = False
    urgency: str = "Overdue"
    """The tag of an urgent step. Only one with a date that has passed is overdue."""
