"""Rounds in the states that the tests of several subjects start from."""

import pytest

from measnet_pt.rounds.services import corrective_actions
from tests.measnet_pt.rounds.shortcuts import RESPONSE
from tests.world import World


@pytest.fixture
def failed(running):
    running.submit_all().submit("lab", slope=0.047)
    return running.judge().close().publish()


@pytest.fixture
def answered(failed):
    corrective_actions.respond(**failed.on_case("lab"), **RESPONSE)
    return failed


@pytest.fixture
def closed(db):
    """`lab` mistyped its slope for A1, and fails."""
    world = World(["provider", "lab", "rival", "fourth"]).plan().open().submit_all()
    world.submit("lab", slope=0.047)
    return world.judge().close()
