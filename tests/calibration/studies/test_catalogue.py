"""Every kind is whole, is found by its stored name, and is loaded only when it is needed."""

import dataclasses
import inspect
import pkgutil
import subprocess
import sys

import pytest

from calibration.errors import InputError
from calibration.studies import kinds
from calibration.studies.adoption import adopt
from calibration.studies.catalogue import KINDS, LISTINGS, TUNNEL_TESTS
from calibration.studies.definition import Kind
from calibration.studies.study import run_study
from calibration.studies.templates import example_csv
from tests import rig

# The names that records of the first release hold.
ADOPTED = [
    *("blockage", "uniformity", "stability", "gradient", "influence", "turbulence"),
    *("calibration-factor", "laser-factor", "reproducibility", "channel"),
]
NOT_ADOPTED = [
    *("rotor-ratio", "operators", "control-chart", "error-budget", "drift"),
    *("slow-rotation", "temperature-fit", "redundancy"),
]


def example(kind):
    return run_study(kind, example_csv(kind), kind.example.options, "example.csv")


def test_every_module_of_a_kind_is_listed_once():
    modules = [each.name for each in pkgutil.iter_modules(kinds.__path__, f"{kinds.__name__}.")]
    assert sorted(modules) == sorted(listing.module for listing in LISTINGS.values())


def test_the_stored_names_stay_and_the_same_kinds_are_adopted():
    assert [name for name in (*ADOPTED, *NOT_ADOPTED) if KINDS[name].adopt] == ADOPTED
    assert "no-such-kind" not in KINDS


@pytest.mark.parametrize("name", KINDS)
def test_a_kinds_parts_fit_each_other(name):
    kind = KINDS[name]
    assert kind.name == name
    assert (kind.tunnel_test in TUNNEL_TESTS) == (kind.group == "tunnel")
    _, *taken = inspect.signature(kind.compute).parameters
    given = [option.name for option in kind.options] + (["before"] if kind.compares_with_earlier else [])
    assert sorted(taken) == sorted(given)
    assert type(example(kind).result) is kind.result_type


@pytest.mark.parametrize("name", KINDS)
def test_no_field_of_a_result_has_a_name_that_the_studys_document_uses(name):
    fields = {each.name for each in dataclasses.fields(KINDS[name].result_type)}
    assert fields & {"kind", "options", "findings", "verdict", "missing", "format_version"} == set()


@pytest.mark.parametrize(
    "part", ["columns", "options", "result_type", "compute", "describe", "draw", "adopt", "example"]
)
def test_a_kind_that_lacks_a_part_cannot_be_made(part):
    parts = {each.name: getattr(KINDS["drift"], each.name) for each in dataclasses.fields(Kind)}
    del parts[part]
    with pytest.raises(TypeError, match=part):
        Kind(**parts)


@pytest.mark.parametrize("name", NOT_ADOPTED)
def test_a_kind_that_adopts_nothing_is_refused(name):
    with pytest.raises(InputError, match="no place in a tunnel's settings"):
        adopt(example(KINDS[name]), rig.facility())


def modules_loaded_by(*arguments):
    program = (
        "import atexit, sys; from calibration.cli.main import main; "
        "atexit.register(lambda: print(*sys.modules, file=sys.stderr)); main()"
    )
    done = subprocess.run([sys.executable, "-c", program, *arguments], capture_output=True, check=True)
    return set(done.stderr.decode().split())


def test_listing_the_commands_loads_no_kind_and_nothing_slow():
    loaded = modules_loaded_by("--help")
    assert "calibration.studies.catalogue" in loaded
    assert not loaded & {"calibration.studies.kinds", "numpy", "scipy", "pydantic", "matplotlib"}


def test_a_study_loads_its_own_kind_and_no_matplotlib_unless_it_draws(tmp_path):
    (tmp_path / "stability.csv").write_text(example_csv(KINDS["stability"]), encoding="utf-8")
    loaded = modules_loaded_by("stability", tmp_path / "stability.csv")
    assert loaded & {listing.module for listing in LISTINGS.values()} == {LISTINGS["stability"].module}
    assert "matplotlib" not in loaded
