"""The ambient uncertainty of air that varies, and the place of calibration."""

from dataclasses import replace

import numpy as np
import pytest

from calibration.tunnel.budget_terms import Term
from calibration.tunnel.record import LaboratoryTexts
from calibration.tunnel.statements import ambient_uncertainties, place_of_calibration
from tests.calibration.tunnel.support import result_of, step
from tests.calibration.tunnel.test_records import record


def test_an_ambient_uncertainty_is_the_largest_of_the_steps_and_a_term_of_zero_states_none():
    terms = [
        Term(name="Hygrometer", applies_to="humidity", relative=0.05),
        Term(name="Covered elsewhere", applies_to="pressure", standard=0),
    ]
    run = [step(speed, humidity=np.array([humidity])) for speed, humidity in ((4, 0), (10, 0.2), (16, 0.1))]
    found = ambient_uncertainties(replace(record(), result=result_of(run, terms=terms)))
    assert (found["humidity"], found["pressure"]) == (pytest.approx(2), None)


def test_a_tunnels_own_address_comes_before_the_laboratorys():
    at_home = record(laboratory_address="1 Main Street")
    away = replace(at_home, texts=LaboratoryTexts(place="Hall 2\nHarbour Road"))
    assert [place_of_calibration(each) for each in (at_home, away)] == [
        "1 Main Street",
        "Hall 2, Harbour Road",
    ]
