"""The parts of the mutation runner that would fail in silence."""

import ast

import pytest

from tests.mutation.mutants import mutants_of
from tests.mutation.results import Results
from tests.mutation.scope import AREAS, Area

SOURCE = """
def withdraw(user, pk):
    require_signatory(user)
    record_event(user, "withdrawn")
    return Certificate.objects.filter(pk=pk).count() > 1
"""


def test_a_pattern_without_a_file_stops_the_run():
    with pytest.raises(SystemExit, match=r"No file matches calibration/wind\.py"):
        Area("science", "calibration/air.py calibration/wind.py", "tests").files()


@pytest.mark.parametrize("area", AREAS, ids=lambda area: area.name)
def test_every_pattern_of_the_scope_has_a_file(area):
    assert len(area.files()) >= len(area.patterns.split())


def test_a_service_has_a_mutant_for_its_guard_its_event_its_filter_its_boundary_and_its_number():
    found = mutants_of("service.py", ast.parse(SOURCE), {})
    assert [each.operator for each in found] == ["guard", "audit", "boundary", "filter", "number"]
    assert found[0].name == "service.py withdraw: require_signatory(user) -> None"


def test_a_mutant_has_survived_only_once_every_test_that_reaches_it_has_passed(tmp_path):
    results = Results(tmp_path)
    results.add_mutants(mutants_of("service.py", ast.parse(SOURCE), {}))
    results.add_tests(
        [{"test": name, "key": name, "outcome": "passed", "fired": [0, 1, 2, 3]} for name in "ab"]
    )
    names = [each["name"] for each in results.mutants]
    for name, passed, killer in zip(names, (["a"], ["a"], ["a", "b"]), ("b", None, None), strict=False):
        results.add_trial(mutant=name, passed=passed, killer=killer)
    assert list(Results(tmp_path).outcomes().values()) == [
        "killed",
        "undecided",
        "survived",
        *["not run"] * 2,
    ]
