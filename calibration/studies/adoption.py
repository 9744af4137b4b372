"""What a study's result would change in a tunnel's settings. A term replaces one of the same name."""

from dataclasses import replace
from typing import Any

from calibration import units
from calibration.channels.transducer import ChannelCalibration
from calibration.errors import InputError
from calibration.formats.runs.columns import MAPPABLE, TUBES, check_mapping, usual_columns
from calibration.studies.study import Study
from calibration.tunnel.budget_terms import Term
from calibration.tunnel.facility import Facility
from calibration.tunnel.flow.influence import NORMAL
from calibration.tunnel.transducers import Transducer

ADOPTABLE = (
    *("blockage", "uniformity", "stability", "gradient", "influence", "turbulence"),
    *("calibration-factor", "laser-factor", "reproducibility", "channel"),
)
_SI_PER_UNIT = {"pressure": 100, "humidity": 0.01}  # A budget is in Pa and in fractions of 1.


def adopt(study: Study, facility: Facility, column: str = "") -> Facility:
    """`column` says which of a run's columns a channel's calibration is for."""
    name, result = study.kind.name, study.result
    if name not in ADOPTABLE:
        raise InputError("This kind of result has no place in a tunnel's settings.")
    if study.verdict == "not_enough_data" or study.missing:
        raise InputError(f"There are not enough data to adopt it. {' '.join(study.missing)}")
    if name == "channel":
        return _with_transducer(facility, result, column)
    if name == "blockage":
        return replace(facility, tunnel=replace(facility.tunnel, section_area_m2=result.section_area_m2))
    if name == "turbulence":
        return replace(
            facility, tunnel=replace(facility.tunnel, turbulence_percent=_rounded(result.checks[0].value, 3))
        )
    if name.endswith("factor"):
        return _with_factor(facility, result, study.options["tube"])
    return _with_term(facility, _term_of(name, result))


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _term_of(name: str, result: Any) -> Term:
    def limits(title: str, percent: float) -> Term:
        size = _rounded(abs(percent) / 100, 3)
        return Term(name=title, applies_to="speed", relative_half_width=size, distribution="rectangular")

    def scatter(title: str, percent: float) -> Term:
        return Term(name=title, applies_to="speed", relative=_rounded(percent / 100, 3))

    if name == "uniformity":
        return limits("Flow uniformity", result.spread_percent / 2)
    if name == "gradient":
        return limits("Horizontal gradient", max(each.cup_shift_percent for each in result.speeds))
    if name == "influence":
        return limits(
            "Influence of the anemometer",
            max(abs(e.change_percent) for e in result.effects if e.position == NORMAL),
        )
    if name == "stability":
        return scatter("Flow stability", max(record.sd_percent for record in result.records))
    return scatter("Reproducibility", result.sd_percent)


def _with_term(facility: Facility, term: Term) -> Facility:
    terms = {each.name: each for each in facility.uncertainty} | {term.name: term}
    return replace(facility, uncertainty=tuple(terms.values()))


def _with_factor(facility: Facility, result: Any, tube: int) -> Facility:
    tunnel, k_c, u = facility.tunnel, result.k_c, result.u_k_c
    # The tunnel keeps its basis, so that its other terms on k_c keep their meaning.
    basis = "speed" if tunnel.reference == "laser" else tunnel.k_c_basis or result.basis
    power = {("pressure", "speed"): 0.5, ("speed", "pressure"): 2}.get((result.basis, basis), 1)
    k_c, u = _rounded(k_c**power, 7), _rounded(power * u * k_c ** (power - 1), 3)
    term = Term(name="Tunnel calibration factor", applies_to="k_c", standard=u)
    if isinstance(tunnel.k_c, tuple):
        if tube > len(tunnel.k_c):
            raise InputError(f"The settings have no Pitot tube {tube}.")
        k_c = (*tunnel.k_c[: tube - 1], k_c, *tunnel.k_c[tube:])
        term = replace(term, name=f"{term.name}, tube {tube}", tube=tube)
    return _with_term(replace(facility, tunnel=replace(tunnel, k_c=k_c, k_c_basis=basis)), term)


def _with_transducer(facility: Facility, result: ChannelCalibration, column: Any) -> Facility:
    quantity = next(
        (each.quantity for each in usual_columns(facility.tunnel.reference) if each.name == column), None
    )
    if quantity is None or column not in (*TUBES, "temperature", "pressure", "humidity"):
        raise InputError("Say which column of a run it is for: a Pitot tube's, or one of the air's.")
    if not result.unit or not result.reading_unit:
        raise InputError("The calibration must state the units of its readings and of its reference.")
    unit: units.Unit = quantity(result.unit)
    constant, *others = result.coefficients
    transducer = Transducer(
        column=column,
        reading_unit=result.reading_unit,
        coefficients=tuple(
            _rounded(each, 10) for each in (unit.convert(constant), *(unit.factor * c for c in others))
        ),
        lowest=_rounded(result.lowest, 6),
        highest=_rounded(result.highest, 6),
    )
    several = (
        column != "dp"
        or (facility.tunnel.tubes or 1) > 1
        or any(t.column in TUBES[1:] for t in facility.transducer)
    )
    term = Term(
        name=f"Calibration of the channel: {MAPPABLE[column]}",
        applies_to="dp" if column in TUBES else column,
        standard=_rounded(result.u * unit.factor * _SI_PER_UNIT.get(column, 1), 3),
        tube=TUBES.index(column) + 1 if column in TUBES and several else None,
    )
    kept = (each for each in facility.transducer if each.column != column)
    adopted = _with_term(replace(facility, transducer=(*kept, transducer)), term)
    check_mapping(adopted)
    return adopted
