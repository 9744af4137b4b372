"""What a certificate states beside its result: ambient uncertainties, traceability and amendments."""

import math
from dataclasses import replace

import pytest

from calibration.tunnel import Converter
from calibration.tunnel.amendments import amendments
from calibration.tunnel.budget_terms import Correlation, Term
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.record import Amendment, LaboratoryTexts
from calibration.tunnel.statements import ambient_uncertainties, source_of_traceability, traceability_in_words
from tests.calibration.tunnel.support import result_of, steps
from tests.calibration.tunnel.test_records import due, record


def test_the_ambient_uncertainties_combine_the_budgets_terms_with_their_correlation():
    terms = (
        Term(name="Sensor", applies_to="temperature", expanded=0.2, k=2),
        Term(name="Logger", applies_to="temperature", half_width=0.3, distribution="rectangular"),
        Term(name="Barometer", applies_to="pressure", standard=10, relative=0.0002),
        Term(name="Hygrometer", applies_to="humidity", standard=0.015),
    )
    correlation = (Correlation(between=("Sensor", "Logger"), coefficient=0.5),)
    facility = Facility(tunnel=Tunnel(), uncertainty=terms, correlation=correlation)
    found = ambient_uncertainties(
        replace(record(), facility=facility, result=result_of(steps(), terms=terms))
    )
    # By the GUM's equation 16, at 1000 hPa.
    temperature = 2 * math.sqrt(0.1**2 + 0.3**2 / 3 + 2 * 0.5 * 0.1 * 0.3 / math.sqrt(3))
    assert found == pytest.approx({"temperature": temperature, "pressure": 0.6, "humidity": 3})
    assert ambient_uncertainties(record()) == {"temperature": None, "pressure": None, "humidity": None}


@pytest.mark.parametrize(
    ("options", "denial"),
    [
        ({"standards": due(Gauge=0)}, ""),
        ({}, "No reference instrument"),
        (
            {"standards": due(Converter=9), "converter": Converter(gain=2, standard=1)},
            "No reference instrument",
        ),
        ({"standards": due(Gauge=9), "date": None}, "No reference instrument"),
        ({"standards": due(Gauge=9, Barometer=-1, Probe=None)}, "calibration: Barometer; Probe."),
    ],
)
def test_traceability_is_claimed_only_where_every_instrument_had_a_valid_certificate(options, denial):
    stated = replace(record(**options), texts=LaboratoryTexts(traceability="To the national institute."))
    words = traceability_in_words(stated)
    assert denial in words
    assert ("are traceable" in words, "not established" in words) == (not denial, bool(denial))
    assert bool(source_of_traceability(stated)) == (not denial)


def test_a_revision_quotes_what_it_changed_but_nothing_that_was_another_customers():
    earlier = record(customer="Larch", order="7", standards=due(Gauge=1))
    assert amendments(earlier, earlier) == ()
    assert amendments(earlier, record(customer="Larch", order="8")) == (
        Amendment("Order", "7", "8"),
        Amendment("Reference instruments"),
    )
    other = record(customer="Willow", order="8", standards=due(Gauge=1))
    assert amendments(earlier, other) == (Amendment("Customer"), Amendment("Order"))
