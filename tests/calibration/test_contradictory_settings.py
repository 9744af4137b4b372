"""Settings that cannot hold together name the field at fault. Each stands beside the nearest that can."""

from functools import partial
from itertools import combinations

import pytest

from calibration.classification.characterisation.series import Gusts, Oscillation, Series, TunnelTest
from calibration.classification.rotor import CalibrationLine, Friction, Rotor, Tilt, Torque
from calibration.errors import InputError
from calibration.field.campaign import Campaign, Sensor, Standard
from calibration.tunnel.budget_terms import Correlation, Term
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.transducers import Transducer

term = partial(Term, name="Term", applies_to="dp", standard=0.1)
transducer = partial(Transducer, column="dp", reading_unit="V", coefficients=(0, 25))
facility = partial(Facility, tunnel=Tunnel())
campaign = partial(
    Campaign, reference=Sensor(column="Ref"), test=(Sensor(column="A"),), direction="Dir", bearing=0
)
torque = partial(Torque, speed_ratio=(0.2, 0.3, 0.4), coefficient=(1, 0.1, -1))
tilt = partial(Tilt, angle_deg=(-10, 0, 10), response=(0.9, 1.0, 0.9))
oscillation = partial(
    Oscillation, mass_kg=0.1, string_radius_m=0.05, string_length_m=1, oscillations=20, seconds=(30,)
)
BODY = {
    "radius_m": 0.06,
    "cup_area_m2": 0.004,
    "pulses_per_revolution": 2,
    "calibration": CalibrationLine(slope=0.6, offset=0.2, temperature_C=20, density_kg_m3=1.2),
}
rotor = partial(Rotor, **BODY, inertia_kg_m2=1e-4, torque=torque(), tilt=tilt())
series = partial(Series, **BODY)
GUSTS = Gusts(file="pulses.csv", wind="wind.csv")


def terms(count):
    return tuple(term(name=f"T{n}") for n in range(count))


def sensors(count):
    return tuple(Sensor(column=f"A{n}") for n in range(count))


def friction(*temperatures, constant=1e-5):
    return tuple(Friction(temperature_C=each, coefficients=(constant, 0, 0)) for each in temperatures)


CASES = [
    (partial(Tunnel, reference="laser"), "k_c_basis", "speed", "pressure"),
    (partial(Tunnel, reference="laser"), "head_coefficient", 1, 1.001),
    (partial(Tunnel, k_c_basis="speed", head_coefficient=(1, 1)), "k_c", (1, 1), (1, 1, 1)),
    (partial(Tunnel, k_c_basis="speed"), "k_c", (1,) * 8, (1,) * 9),
    (partial(Tunnel, k_c_basis="speed"), "k_c", (1,), ()),
    (partial(Tunnel, section_area_m2=1), "section", "open", None),
    (partial(Tunnel, section="closed"), "blockage_correction", "none", "maskell"),
    (Tunnel, "maskell_source", "x" * 200, "x" * 201),
    (facility, "uncertainty", terms(100), terms(101)),
    (facility, "transducer", (transducer(), transducer(column="dp2")), (transducer(), transducer())),
    (term, "name", "x" * 100, "x" * 101),
    (term, "name", "x", " "),
    (partial(term, conversion_factor=25), "scale", None, 2),
    (partial(term, applies_to="temperature"), "tube", None, 1),
    (term, "output_unit", None, "Hz"),
    (term, "relative", 0.1, 0.101),
    (partial(term, applies_to="humidity"), "standard", 0.25, 0.251),
    (partial(Correlation, coefficient=1), "between", ("a", "b"), ("a",)),
    (partial(Correlation, coefficient=1), "between", ("a", "b", "c"), ("a", "b", "a")),
    (transducer, "coefficients", (0, 1), (1, 0)),
    (transducer, "coefficients", (1,) * 6, (1,) * 7),
    (partial(Sensor, column="A"), "serial_number", "1" * 100, "1" * 101),
    (partial(Sensor, column="A", logger_offset=0.2), "logger_slope", 0.6, None),
    (partial(Standard, slope=0.6), "offset", 0, None),
    (Standard, "U", ((4, 0.1), (16, 0.1)), ((16, 0.1), (4, 0.1))),
    (Standard, "U", ((4, 9.9),), ((4, 10),)),
    (Standard, "U", ((4, 0),), ((4, -0.1),)),
    (campaign, "sector", None, (0, 30)),
    (partial(campaign, bearing=None), "sector", (0, 30), None),
    (campaign, "test", sensors(1), ()),
    (campaign, "test", sensors(30), sensors(31)),
    (campaign, "test", sensors(2), (Sensor(column="Ref"),)),
    (torque, "speed_ratio", (0.2, 0.21, 0.4), (0.2, 0.2, 0.4)),
    (torque, "coefficient", (1, -0.1, -1), (1, -1)),
    (torque, "coefficient", (1, 0, -1), (1, -1, 0.1)),
    (tilt, "response", (0, 1, 2), (1, 1)),
    (tilt, "response", (0, 1, 2), (90, 1, 90)),
    (tilt, "response", (1, 0.981, 1), (1, 0.979, 1)),
    (partial(tilt, speeds=(5, 8)), "response", ((1, 1, 1),) * 2, ((1, 1, 1),)),
    (rotor, "name", "x" * 200, "x" * 201),
    (rotor, "name", "x", ""),
    (rotor, "tilt", tilt(), None),
    (partial(rotor, tilt=None), "inclined_torque", (torque(angle_deg=9),), (torque(angle_deg=9),) * 2),
    (rotor, "friction", friction(0, 20), friction(20, 20)),
    (rotor, "friction", friction(*range(60)), friction(*range(61))),
    (rotor, "friction", friction(20), friction(20, constant=-1e-5)),
    (oscillation, "seconds", (30, 30.8), (30, 31)),
    (oscillation, "seconds", (30,), ()),
    (partial(series, oscillation=oscillation()), "inertia_kg_m2", None, 1e-4),
    (series, "gusts", None, GUSTS),
    (partial(series, inertia_kg_m2=1e-4, gusts=GUSTS), "torque_from", "gusts", "balance"),
    (partial(series, balance=TunnelTest(file="balance.csv")), "torque_from", "balance", "gusts"),
]


@pytest.mark.parametrize(("make", "field", "sound", "faulty"), CASES, ids=[case[1] for case in CASES])
def test_a_value_that_contradicts_the_others_is_refused_by_its_name(make, field, sound, faulty):
    assert getattr(make(**{field: sound}), field) == sound
    with pytest.raises(InputError) as refusal:
        make(**{field: faulty})
    assert [fault.column for fault in refusal.value.faults] == [field]


def test_a_budget_has_up_to_100_correlations():
    names = [each.name for each in terms(15)]
    pairs = [Correlation(between=pair, coefficient=0) for pair in combinations(names, 2)]
    assert len(facility(uncertainty=terms(15), correlation=tuple(pairs[:100])).correlation) == 100
    with pytest.raises(InputError, match="as many correlations"):
        facility(uncertainty=terms(15), correlation=tuple(pairs[:101]))


@pytest.mark.parametrize("quantity", ["dp", "head_coefficient"])
def test_a_laser_has_no_term_of_a_pitot_tube(quantity):
    with pytest.raises(InputError, match="belongs to a Pitot tube"):
        Facility(tunnel=Tunnel(reference="laser"), uncertainty=(term(applies_to=quantity),))
