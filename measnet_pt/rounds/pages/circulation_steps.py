"""What the circulation needs from one user now, besides receiving and sending on."""

from collections.abc import Iterator

from measnet_pt.rounds.models import State
from measnet_pt.rounds.queries.circulation import CirculationView
from measnet_pt.rounds.queries.rounds import RoundView
from measnet_pt.web.filters import day


def circulation_steps(seen: RoundView) -> Iterator[tuple[str, str, str, bool]]:
    """Yield text, button, route and urgency of each step."""
    view, access = CirculationView(seen), seen.access
    if held := [str(each.anemometer) for each in view.to_return if access.owns(each.holder)]:
        text = f"The round is cancelled. Return {', '.join(held)} to the providing laboratory."
        yield text, "Record shipment", "send", False
    if seen.round.state != State.OPEN:
        return
    if damaged := view.damaged:
        text = f"Reported as damaged or irregular: {', '.join(map(str, damaged))}."
        if access.coordinates:
            yield text, "Read the remarks", "circulation", False
        else:
            yield f"{text} The coordinator has the remarks.", "See step 1", "integrity", False
    for each in view.consignments:
        # The recipient is asked to record the arrival, and the coordinator has a line for all that is overdue.
        if each.overdue and access.owns(each.first.sender) and not access.acts_for(each.first.recipient):
            text = f"Your shipment of {day(each.first.sent_on)} has not arrived at {each.first.recipient}."
            yield text, "See the shipment", "circulation", True
    for stop in view.own_next_turns:
        when = f", planned from {day(stop.planned_from)}" if stop.planned_from else ""
        text = f"You are next: the anemometers come to {stop.participation}{when}."
        yield text, "See the schedule", "schedule", False
