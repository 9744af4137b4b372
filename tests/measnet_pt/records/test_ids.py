"""An id must not tell a laboratory how many records the others add, or when."""

import itertools
import re

import pytest
from django.apps import apps
from django.core.management import call_command
from django.db import connection
from django.db.models import F

from measnet_pt.laboratory.models import Customer
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.records import ids
from measnet_pt.records.inspection import inspect
from measnet_pt.rounds.models import Decision, Round, Submission
from measnet_pt.rounds.queries.cases import case_view
from measnet_pt.rounds.round_state import RoundState
from measnet_pt.rounds.services import changes, reports
from tests.measnet_pt.operation.test_backup import STORED
from tests.support import ROOT

KNOWN_TO_ALL = {"Institution", "WindTunnel", "Round"}  # A round's id is in the number of its report.
ID_NEVER_SHOWN = {"ColumnMapping", "Laboratory", "Mail", "RoundGroupGrant", "RoundUserGrant", "TokenTerms"}


def own_models():
    return [each for each in apps.get_models() if each.__module__.startswith("measnet_pt.")]


def private_models():
    return [each for each in own_models() if issubclass(each, ids.PrivateRecord)]


@pytest.fixture
def falling_ids(monkeypatch):
    """Each new id is lower than the one before, so whatever is ordered by id comes out backwards."""
    falling = iter(reversed(ids.RANDOM_IDS))
    monkeypatch.setattr(ids, "_free_ids", lambda model, count: list(itertools.islice(falling, count)))


def test_no_other_record_has_a_counter():
    counted = {
        each.__name__ for each in own_models() if each._meta.auto_field and each not in private_models()
    }
    assert counted == KNOWN_TO_ALL | ID_NEVER_SHOWN, "Derive a new model from PrivateRecord or Evidence."


def test_no_private_record_is_ordered_by_its_id():
    """Without an ordering, `first` and `last` go by the id."""
    for model in private_models():
        names = {str(each).lstrip("-") for each in model._meta.ordering}
        assert names, model
        assert not names & {"id", "pk"}, model
    by_id = re.compile(
        r"""(order_by|latest|earliest|Max|Min)\([^)]*["'_-](pk|id)["']|lambda \w+: \w+\.pk\)"""
    )
    found = [
        path.name
        for path in sorted((ROOT / "measnet_pt").rglob("*.py"))
        for line in path.read_text().splitlines()
        if by_id.search(line.replace('"round_id"', "")) and "Round.objects" not in line  # Rounds are counted.
    ]
    assert found == ["tables.py", "chain.py"]  # These need any order that is always the same.


def test_ids_neither_count_nor_rise_and_are_exact_in_javascript(shop):
    api = shop.world.api("lab")
    made = [api.post("/api/v1/laboratory/customers/", {"name": f"C{n}"}).json()["id"] for n in range(20)]
    assert made != sorted(made)
    assert max(made) - min(made) > 10**8
    assert all(10**8 <= each < 2**31 for each in made)
    assert api.get(f"/api/v1/laboratory/customers/{made[7]}/").json()["name"] == "C7"


def test_an_id_that_is_taken_is_drawn_again(shop, monkeypatch):
    draws = iter([shop.customer.pk, 123456789, 123456789, 123456789, 234567891, 234567891, 345678912])
    monkeypatch.setattr(ids.secrets, "choice", lambda among: next(draws))
    shop.add(CUSTOMERS, name="Second")
    Customer.objects.bulk_create(Customer(institution=shop.head.institution, name=name) for name in "AB")
    assert list(Customer.objects.order_by("sequence").values_list("name", "pk")) == [
        ("Willow Farms", shop.customer.pk),
        ("Second", 123456789),
        ("A", 234567891),
        ("B", 345678912),
    ]


def test_the_latest_record_holds_whatever_its_id(falling_ids, running):
    world = running.submit_all()
    revised = world.submit("lab", slope=0.0461)
    world.receive("lab", world.send("provider", "lab"))
    world.receive("rival", world.send("lab", "rival"))
    world.judge(discard=[0]).judge()
    round_state = RoundState(world.round)
    assert (round_state.whereabouts[0].holder, round_state.discarded) == (
        world.participations["rival"],
        set(),
    )
    listed = world.api("lab").get(world.api_url("submissions/")).json()["results"]
    assert (listed[-1]["id"], listed[-1]["status"]) == (revised.pk, "counts")
    events = world.api("expert").get(world.api_url("events/")).json()["results"]
    assert [each["at"] for each in events] == sorted((each["at"] for each in events), reverse=True)

    world.close()
    for reinstate in (False, True):
        change = changes.propose_exclusion(
            **world.by_coordinator,
            anemometer=world.anemometers[1],
            participation=None,
            reason="So.",
            reinstate=reinstate,
        )
        world.approve(change)
    assert RoundState(world.round).exclusions == set()

    world.publish().rule("lab", "fail", "On second thought.")
    amended = reports.amend_report(**world.by_coordinator, reason="A new decision.")
    view = case_view(world.people["lab"], world.case("lab").pk)
    assert (view.report, view.decision.outcome) == (amended, "fail")


def test_records_of_the_first_release_keep_their_ids_and_come_before_new_ones(transactional_db):
    call_command("restore", STORED, "--replace")
    for model in private_models():
        assert not model.objects.exclude(sequence=F("pk")).exists(), model
    old = Decision.objects.last()
    new = Decision.objects.create(case=old.case, outcome="fail", made_by=old.made_by)
    assert (old.pk < 100, new.pk in ids.RANDOM_IDS, old.case.decisions.last()) == (True, True, new)
    assert Round.objects.create(title="Next", coordinator=old.made_by).pk < 100
    assert inspect().damage == []

    with connection.cursor() as cursor:
        cursor.execute("UPDATE rounds_decision SET sequence = 0 WHERE id = %s", [new.pk])
        cursor.execute("UPDATE rounds_submission SET sequence = 9999 WHERE id = 1")
    assert Submission.objects.last().pk == 1
    assert inspect().damage == [
        f"The decision {new.pk} was altered.",
        "The submission 1 was moved in the order of records.",
    ]
