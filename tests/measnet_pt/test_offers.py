"""No page offers a step that will be refused: for each role, at each stage of a round with mishaps."""

import pytest

from measnet_pt.rounds.services import (
    absences,
    appeals,
    cancellations,
    corrective_actions,
    replacements,
    submissions,
)
from tests.measnet_pt.offers import try_all
from tests.measnet_pt.rounds.shortcuts import RESPONSE, import_small_round
from tests.world import World, days_later


@pytest.fixture
def world(db):
    """`lab` coordinates and competes. `rival` is an expert too, and `expert` is uninvolved."""
    world = World(["provider", "lab", "rival", "leaver"])
    world.appoint("rival")
    return world.plan(coordinator="lab")


def accepted_by(world, *roles):
    """Check that nothing is refused, and return the forms that each role could submit."""
    found = {role: try_all(world.browser(role)) for role in roles}
    assert {role: refused for role, (refused, _) in found.items() if refused} == {}
    return {role: accepted - {"start"} for role, (_, accepted) in found.items()}


def test_in_a_draft(world):
    assert "accept" in accepted_by(world, "lab", "provider")["provider"]
    world.accept()
    done = accepted_by(world, "lab", "rival", "expert")
    assert "open" in done["lab"]
    assert {"deputy", "nominate", "cancel-round"} <= done["expert"]


def test_in_an_open_round_and_once_it_is_cancelled(world):
    world.open().submit("lab")
    world.send("provider", "lab")
    absences.withdraw(**world.by("leaver"), reason="No fan.")
    absences.skip(**world.by("rival"), anemometer=world.anemometers[0], reason="No boom.")
    new = {"label": "A3", "serial_number": "S-3", "reason": "It is bent."}
    replacements.replace_anemometer(**world.by("expert"), pk=world.anemometers[1].pk, **new)
    done = accepted_by(world, *world.laboratories, "expert")
    assert {"skip", "withdraw", "enter", "receive"} <= done["lab"]
    assert {"rejoin"} == done["leaver"] & {"rejoin", "withdraw", "enter", "skip"}
    assert {"decide-step-1", "send"} <= done["provider"]
    assert "replace-anemometer" in done["expert"] - done["lab"] - done["rival"]

    cancellations.cancel_round(**world.by("expert"), reason="The case is lost.")
    done = accepted_by(world, "lab", "provider", "expert")
    shipping = {"send", "cancel-consignment", "report-damage"}  # The case still has to get home.
    assert done == {"lab": {"receive", *shipping}, "provider": shipping, "expert": set()}


def test_before_the_close(world):
    world.open().submit_all(but=["leaver"]).judge()
    done = accepted_by(world, "lab", "rival", "expert")
    assert [role for role in done if "close" in done[role]] == ["expert"]

    with days_later(31):
        late = world.submit("lab", slope=0.0461)
        done = accepted_by(world, "lab", "rival")
        assert [role for role in done if "decide-late-results" in done[role]] == ["rival"]
        submissions.decide_late(**world.by("rival"), pk=late.pk, accept=False, reason="Too late.")
        assert "close" in accepted_by(world, "lab")["lab"]


def test_in_review_and_after_publication(world):
    world.open().submit_all(but=["rival"]).submit("rival", slope=0.047)
    absences.withdraw(**world.by("leaver"), reason="No fan.")
    absences.skip(**world.by("rival"), anemometer=world.anemometers[1], reason="No boom.")
    change = world.judge().close().correct("provider", slope=0.04601)
    done = accepted_by(world, *world.laboratories, "expert")
    assert {"decide", "decide-change"} <= done["expert"]
    assert {"confirm-data", "withdraw-change"} <= done["provider"]
    assert "publish" not in done["lab"]

    world.approve(change)
    assert "publish" in accepted_by(world.decide_all(), "lab")["lab"]

    world.publish()
    corrective_actions.respond(**world.on_case("rival"), **RESPONSE)
    appeals.appeal(**world.on_case("rival"), grounds="Unfair.")
    done = accepted_by(world, "lab", "rival", "leaver", "expert")
    assert "appeal" in done["leaver"]
    assert "reevaluate" in done["expert"] - done["rival"]


def test_in_an_import_and_once_it_is_cancelled(db):
    world = import_small_round(World(), L01="lab", L04="rival")
    refused, accepted = try_all(world.browser("expert"), world.url())
    assert (refused, {"decide", "cancel-round"} - accepted) == ([], set())
    cancellations.cancel_round(**world.publish().by("expert"), reason="The wrong table.")
    assert [try_all(world.browser(role), world.url()) for role in ("expert", "rival")] == [([], set())] * 2
