"""The promise as a whole: what a participant or the public gets does not depend on who is behind the other codes."""

import functools
import itertools

import pytest

from measnet_pt.laboratory import pdf_signature
from tests import workshop
from tests.measnet_pt.laboratory import test_privacy
from tests.measnet_pt.scene import Scene
from tests.measnet_pt.twins import Twin, a_site, all_that_is_seen, unseen
from tests.world import World, days_later

# Every laboratory has other results in the second. The first by name passes in one, and fails in the other.
FIRST = ("alpha", "zulu", "provider", "rival", "mike")
SECOND = ("provider", "alpha", "mike", "zulu", "rival")
EVERY_METHOD = ("GET", "POST", "PUT", "PATCH", "DELETE")


def assert_same(first, second):
    """On failure it shows where each pair of answers begins to differ."""
    differences = []
    for key in first | second:
        one, other = repr(first.get(key)), repr(second.get(key))
        if one != other:
            place = next(n for n, (a, b) in enumerate(itertools.zip_longest(one, other)) if a != b)
            start = max(0, place - 60)
            differences.append(f"{key}:\n  {one[start : start + 160]}\n  {other[start : start + 160]}")
    assert not differences, "\n".join(differences)


def seen_in(names, state, visitors):
    """Return what the visitors see, and the key to the codes."""
    with a_site():
        world = Twin(names)
        scene = Scene(world, state)
        seen = {
            (role, *key): answer
            for role, methods in visitors.items()
            for key, answer in all_that_is_seen(world, scene, role, methods=methods).items()
        }
        return seen, dict(world.round.participations.values_list("name", "code"))


@pytest.mark.parametrize("state", ["open", "closed"])
def test_before_publication_a_participant_sees_the_same(db, state):
    (first, _), (second, _) = (seen_in(names, state, {"lab": ["GET"]}) for names in (FIRST, SECOND))
    assert_same(first, second)
    assert b"0.046137" in first["lab", "GET", "/api/v1/rounds/11/submissions/"][2]


def test_after_publication_a_participant_and_the_public_see_the_same(db):
    visitors = {"lab": EVERY_METHOD, "anonymous": ["GET"]}
    (first, key), (second, other_key) = (seen_in(names, "published", visitors) for names in (FIRST, SECOND))
    assert [name for name in key if key[name] == other_key[name]] == ["Lab Institute, Tunnel 1"]
    assert_same(first, second)

    api = "/api/v1/rounds/11/"
    files = (
        "report.pdf?revision=1",
        "report.xlsx?revision=2",
        "bundle.zip",
        "evaluation/participants/P920/points.svg",
    )
    assert {first["lab", "GET", api + name][0] for name in files} == {200}
    assert first["anonymous", "GET", f"{api}summary.pdf"][0] == 200
    assert first["lab", "GET", f"{api}reports/"][2].count(b'"Fail"') == 2 * 3
    assert len(first["lab", "mail", "lab"]) > 5


def test_a_workspace_does_not_show_how_busy_another_is(db, monkeypatch):
    # No two keys are equal, and no two signatures. So both sites get one key, and what they sign is compared.
    monkeypatch.setattr(test_privacy, "synthetic_key", functools.cache(test_privacy.synthetic_key))
    monkeypatch.setattr(pdf_signature, "sign_pdf", lambda pdf, *_: pdf)

    def seen(rivals_calibrations):
        with a_site():
            world = World()
            with days_later(1), unseen(rivals_calibrations):  # The scene takes the earliest control run.
                rival = workshop.Workshop(world, "rival")
                for number in range(rivals_calibrations):
                    rival.perform(anemometer=rival.add_anemometer(f"N-{number}"))
            monkeypatch.setattr(workshop, "_seeds", itertools.count())
            return all_that_is_seen(world, test_privacy.Scene(world), "lab", of_laboratory=True)

    first, second = seen(0), seen(2)
    assert_same(first, second)
    assert sum(answer[0] == 200 for answer in first.values()) > 100
