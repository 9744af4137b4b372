"""Calls that the tests of several subjects make."""

from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.queries.review import ReviewView
from measnet_pt.rounds.queries.rounds import view_of
from measnet_pt.rounds.services import corrective_actions

RESPONSE = {"cause": "A leak.", "remedy": "equipment", "measures": "Sealed.", "evidence": "It is tight."}


def action_state(world, name="lab"):
    return case_view(world.people[name], world.case(name).pk).action_state


def reevaluate(world, effective=True, by="expert", cause_removed=True):
    return corrective_actions.reevaluate(
        **world.on_case("lab", by), effective=effective, cause_removed=cause_removed, reason="So."
    )


def review_by(world, name):
    return ReviewView(view_of(world.people[name], world.round.pk))


def seen_by(world, name):
    return view_of(world.people[name], world.round.pk)
