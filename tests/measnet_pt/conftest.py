import logging

import pytest
from django.core.cache import cache
from django.template import VariableDoesNotExist

from measnet_pt.records.inspection import inspect
from tests.measnet_pt.snapshots import once
from tests.workshop import Workshop
from tests.world import World


@pytest.fixture(autouse=True)
def _fresh_site(settings, tmp_path):
    settings.HOME = tmp_path
    cache.clear()  # It counts attempts to sign in.


class _UnknownAttributes(logging.Filter):
    """Collects what templates look up in vain on the project's own objects. Django only logs that."""

    def __init__(self):
        super().__init__()
        self.found = set()

    def filter(self, record):
        error = record.exc_info and record.exc_info[1]
        if isinstance(error, VariableDoesNotExist) and len(error.params) == 2:
            name, owner = error.params
            if type(owner).__module__.startswith(("measnet_pt.rounds", "measnet_pt.accounts")):
                self.found.add(f"{record.args[1]}: {type(owner).__name__} has no `{name}`")
        return False  # Else pytest would keep the message, which prints the template's whole context.


@pytest.fixture(autouse=True)
def unknown_attributes(monkeypatch):
    """Fail a test in which a template asks for an attribute that is not there, as after a rename."""
    logger, unknown = logging.getLogger("django.template"), _UnknownAttributes()
    monkeypatch.setattr(logger, "filters", [unknown])
    logger.setLevel(logging.DEBUG)
    yield unknown.found
    logger.setLevel(logging.NOTSET)
    assert not unknown.found


@pytest.fixture
def world(db, request):
    """Whatever a test does through the services, the audit finds no damage afterwards."""
    yield once("world", World)
    if not request.node.get_closest_marker("tampers"):
        assert inspect().damage == []


@pytest.fixture
def shop(world):
    return Workshop(world)


@pytest.fixture
def draft(world):
    vars(world).update(vars(once("draft", world.plan)))
    return world


@pytest.fixture
def running(draft):
    vars(draft).update(vars(once("running", draft.open)))
    return draft
