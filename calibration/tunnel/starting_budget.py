"""A budget for a laboratory to start from, and the check that its figures have been reviewed."""

from collections.abc import Iterator
from dataclasses import replace

from calibration.procedure_requirements import Check
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.facility import Facility

_VOLTS_PER_BIT = 0.00244
_EXAMPLE = (
    Term(name="Flow correction", applies_to="k_f", standard=0.0025),
    Term(name="Tunnel calibration factor", applies_to="k_c", standard=0.01),
    Term(name="Pitot tube's head coefficient", applies_to="head_coefficient", standard=0.000997),
    Term(name="Pressure transducer", applies_to="dp", half_width=1.0, distribution="triangular"),
    Term(name="Pressure signal conditioning", applies_to="dp", relative=0.002),
    Term(name="Pressure signal conversion", applies_to="dp", standard=2e-6, conversion_factor=_VOLTS_PER_BIT),
    Term(name="Thermometer", applies_to="temperature", half_width=0.2, distribution="triangular"),
    Term(
        name="Temperature signal conditioning", applies_to="temperature", standard=0.0008, conversion_factor=2
    ),
    # The table prints 2.3e-6, for it takes 0.00122 V / √3 as 0.00704 V.
    Term(
        name="Temperature signal conversion",
        applies_to="temperature",
        standard=2.3e-7,
        conversion_factor=_VOLTS_PER_BIT,
    ),
    Term(name="Hygrometer", applies_to="humidity", standard=0.025),
)
STARTING_TERMS = tuple(replace(term, unreviewed=True) for term in _EXAMPLE)
"""The type B terms of version 1, Table 11.2, which is of an imagined tunnel. It gives no figure for the barometer."""


def unreviewed_terms(facility: Facility) -> list[str]:
    """Return the names of the terms whose figures the laboratory has not yet made its own."""
    return [term.name for term in facility.uncertainty if term.unreviewed]


def review_checks(facility: Facility) -> Iterator[Check]:
    """Yield a failed check if the budget has unreviewed terms, and else nothing."""
    if names := unreviewed_terms(facility):
        check = Check(
            code="budget_review", title="Uncertainty budget", limit="the laboratory's own", clause="v1, 8"
        )
        remark = f"Taken from an example, and not confirmed for this tunnel: {'; '.join(names)}."
        yield check.judged(False, f"{len(names)} not reviewed", len(names), remark)
