"""A program written against a release keeps working: its names, flags, routes and JSON keys are all still there."""

import gzip

import pytest

from tests.promises.surface import surface
from tests.support import DATA


@pytest.fixture(scope="module")
def today(tmp_path_factory):
    return set(surface(tmp_path_factory.mktemp("surface")))


@pytest.fixture(params=sorted(DATA.glob("release-*")), ids=lambda folder: folder.name)
def released(request):
    return set(gzip.decompress((request.param / "surface.txt.gz").read_bytes()).decode().splitlines())


def test_nothing_is_gone(released, today):
    assert sorted(line for line in released - today if not line.startswith("required")) == []


def owner(demand):
    """Return the line of the function, command, request or nested object that makes a demand."""
    kind, *words = demand.split()[1:]
    if kind == "api":
        parent = words[2].rpartition(".")[0]
        return " ".join([kind, *words[:2], *([] if parent == "request" else [parent])])
    return " ".join([kind, *words[: 1 if kind == "python" else 2]])


def test_nothing_more_is_required_of_what_was_there(released, today):
    assert {owner(line) for line in released if line.startswith("required")} <= released
    demands = (line for line in today - released if line.startswith("required"))
    assert sorted(demand for demand in demands if owner(demand) in released) == []
