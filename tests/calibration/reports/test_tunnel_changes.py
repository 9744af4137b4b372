from dataclasses import fields, replace

import pytest

from calibration.reports.tunnel.settings_changes import differences
from calibration.tunnel.budget_terms import Correlation, Term
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.facility_edits import apply_edits
from calibration.tunnel.transducers import Transducer

TUNNEL = Tunnel(section="closed", section_area_m2=1.0, k_c_basis="speed")
OTHER_WORDS = {
    "reference": "laser",
    "k_c_basis": "pressure",
    "density": "cipm-2007",
    "section": "open",
    "blockage_correction": "maskell",
}


@pytest.mark.parametrize("name", [each.name for each in fields(Tunnel) if each.name != "name"])
def test_the_least_change_of_any_setting_is_told(name):
    old = getattr(TUNNEL, name)
    step = -1e-9 if name == "lowest_speed" else 1e-9
    new = OTHER_WORDS.get(name) or ("New" if old == "" else (old or 0.5) + step)
    assert len(differences(Facility(tunnel=TUNNEL), Facility(tunnel=replace(TUNNEL, **{name: new})))) == 1


COUNTER = Term(name="Counter", applies_to="output", relative=0.00005)
GAUGE = Transducer(column="dp", reading_unit="V", coefficients=(0, 25))


@pytest.mark.parametrize(
    ("part", "old", "change"),
    [
        ("uncertainty", COUNTER, {"output_unit": "Hz"}),
        ("uncertainty", COUNTER, {"scale": 2}),
        ("uncertainty", COUNTER, {"distribution": "triangular"}),
        ("uncertainty", replace(COUNTER, applies_to="dp"), {"tube": 2}),
        ("transducer", GAUGE, {"highest": 10}),
        ("transducer", GAUGE, {"coefficients": (0, 25.0000000001)}),
    ],
)
def test_the_least_change_of_a_term_or_channel_is_told(part, old, change):
    before, after = (Facility(tunnel=TUNNEL, **{part: (each,)}) for each in (old, replace(old, **change)))
    assert len(differences(before, after)) == 1


def test_edits_are_made_in_another_version_and_leave_the_rest_of_it():
    a, b, c, d = (Term(name=name, applies_to="dp", standard=1) for name in "abcd")
    pair, larger = Correlation(between=("a", "c"), coefficient=1), replace(a, standard=2)
    original = Facility(tunnel=Tunnel(k_f=1.02, k_c_basis="speed"), uncertainty=(a, b))
    edited = Facility(tunnel=replace(original.tunnel, k_c=1.01), uncertainty=(a, d), transducer=(GAUGE,))
    target = Facility(tunnel=Tunnel(k_c_basis="pressure"), uncertainty=(larger, b, c), correlation=(pair,))
    assert apply_edits(original, edited, target) == Facility(
        tunnel=Tunnel(k_c=1.01, k_c_basis="speed"),
        uncertainty=(larger, c, d),
        correlation=(pair,),
        transducer=(GAUGE,),
    )
