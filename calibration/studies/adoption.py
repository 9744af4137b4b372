"""Taking a study's result into a tunnel's settings. Each kind says what it changes there."""

from dataclasses import replace

from calibration.errors import InputError
from calibration.studies.definition import Adoption
from calibration.studies.study import Study
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.facility import Facility


def adopt(study: Study, facility: Facility, column: str = "") -> Facility:
    """Return the settings as the study's result changes them.

    `column` says which of a run's columns a channel's calibration is for.
    """
    if study.kind.adopt is None:
        raise InputError("This kind of result has no place in a tunnel's settings.")
    if study.verdict == "not_enough_data" or study.missing:
        raise InputError(f"There are not enough data to adopt it. {' '.join(study.missing)}")
    return study.kind.adopt(Adoption(study.result, study.options, facility, column))


def rounded(value: float, digits: int) -> float:
    """Return a value rounded to this many significant digits."""
    return float(f"{value:.{digits}g}")


def term_from_limits(name: str, percent: float) -> Term:
    """Return a term on the speed that is rectangular between minus and plus `percent`."""
    size = rounded(abs(percent) / 100, 3)
    return Term(name=name, applies_to="speed", relative_half_width=size, distribution="rectangular")


def term_from_scatter(name: str, percent: float) -> Term:
    """Return a term on the speed whose standard uncertainty is `percent`."""
    return Term(name=name, applies_to="speed", relative=rounded(percent / 100, 3))


def with_term(facility: Facility, term: Term) -> Facility:
    """Return the settings with this term in their budget. It replaces a term of the same name."""
    terms = {each.name: each for each in facility.uncertainty} | {term.name: term}
    return replace(facility, uncertainty=tuple(terms.values()))
