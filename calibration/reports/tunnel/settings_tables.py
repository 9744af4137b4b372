"""A tunnel's settings in words."""

import datetime
from collections.abc import Iterable

from calibration import display
from calibration.formats.runs.columns import MAPPABLE
from calibration.reports.kit import pdf
from calibration.reports.kit.rows import Rows
from calibration.reports.kit.wording import day_in_words
from calibration.tunnel.budget_terms import QUANTITIES, STATEMENTS, Term
from calibration.tunnel.capability import Capability
from calibration.tunnel.facility import Facility, Tunnel
from calibration.tunnel.record import ReferenceStandard
from calibration.tunnel.transducers import Transducer


def _figures(value: float | tuple[float, ...] | None, unit: str = "") -> str:
    if value is None:
        return "Not stated"
    return "; ".join(f"{each:.10g}" for each in (value if isinstance(value, tuple) else (value,))) + unit


def _source_of_theta(tunnel: Tunnel) -> str:
    if tunnel.theta_is_unsourced:
        return ", a default without a source"
    return f". Source: {tunnel.maskell_source}" if tunnel.maskell_source else ""


def tunnel_facts(tunnel: Tunnel) -> list[tuple[str, str]]:
    """Return the tunnel's factors and properties, each with its label."""
    laser = tunnel.reference == "laser"
    corrections = {
        "none": "None",
        "in_k_f": "Part of k_f",
        "maskell": f"Maskell's, with θ = {tunnel.maskell_factor:g}{_source_of_theta(tunnel)}",
    }
    area = f", {tunnel.section_area_m2:g} m²" if tunnel.section_area_m2 else ""
    facts = {
        "Reference": "Laser Doppler" if laser else "Pitot tubes",
        "Flow correction k_f": _figures(tunnel.k_f),
        "Calibration factor k_c": _figures(
            tunnel.k_c, f", a ratio of {tunnel.k_c_basis}s" if tunnel.k_c_basis else ""
        ),
        "Head coefficient C_h": "" if laser else _figures(tunnel.head_coefficient),
        "Pitot tube's misalignment": "" if laser else _figures(tunnel.pitot_misalignment_deg, "°"),
        "Turbulence intensity": _figures(tunnel.turbulence_percent, " %"),
        "Resolution of the reference": _figures(tunnel.reference_resolution, " m/s" if laser else " Pa"),
        "Air density": "CIPM-2007" if tunnel.density == "cipm-2007" else "MEASNET's formula",
        "Test section": (tunnel.section or "not stated").capitalize() + area,
        "Blockage correction": corrections[tunnel.blockage_correction],
        "Tests and budget cover": f"{tunnel.lowest_speed:g} to {tunnel.highest_speed:g} m/s",
        "Limit for hysteresis": _figures(tunnel.hysteresis_limit, " m/s"),
        "Limit for the flow's stability": _figures(tunnel.stability_limit_percent, " %"),
        "Limit for the anemometer's influence": _figures(tunnel.influence_limit_percent, " %"),
        "Report on the facility": tunnel.report or "Not stated",
        "Description": tunnel.description,
    }
    return [(label, text) for label, text in facts.items() if text]


def _sum(absolute: str, relative: str) -> str:
    return " + ".join(filter(None, [absolute, relative and f"{relative} %"])) or "0"


def _row(term: Term) -> list[str]:
    name, unit = QUANTITIES[term.applies_to]
    unit = term.output_unit or ("" if term.applies_to in ("output", "humidity") else unit)
    absolute, relative = getattr(term, term.statement), getattr(term, STATEMENTS[term.statement])
    own_unit = (
        f"of K = {term.conversion_factor:g}"
        if term.conversion_factor
        else f"× {term.scale:g} {unit}"
        if term.scale
        else unit
    )
    stated = _sum(
        f"{absolute:.10g} {own_unit}".strip() if absolute else "",
        f"{100 * relative:.10g}" if relative else "",
    )
    how = {"standard": "standard", "half_width": "half-width", "expanded": f"at k = {term.k or 0:g}"}[
        term.statement
    ]
    u, fraction = term.sizes
    return [
        f"{term.name} (an example's figure, not reviewed)" if term.unreviewed else term.name,
        name + (f", tube {term.tube}" if term.tube else ""),
        f"{stated}, {how}",
        term.distribution,
        _sum(
            f"{display.uncertainty(u)} {unit}".strip() if u else "",
            display.uncertainty(100 * fraction) if fraction else "",
        ),
    ]


def term_rows(facility: Facility) -> Rows:
    """Return a row for each term of the uncertainty budget."""
    columns = ["*Source", "Applies to", "Stated as", "Distribution", ">Standard uncertainty"]
    return Rows(columns, [_row(term) for term in facility.uncertainty])


def transducer_rows(facility: Facility) -> Rows:
    """Return a row for each channel whose readings are converted by a calibration."""

    def readings(each: Transducer) -> str:
        known = each.lowest is not None and each.highest is not None
        return f"{each.lowest:g} to {each.highest:g} {each.reading_unit}" if known else each.reading_unit

    rows = [
        [MAPPABLE[each.column], _figures(each.coefficients), readings(each)] for each in facility.transducer
    ]
    return Rows(["Calibrated channel", "*Coefficients, from the constant up", "Readings"], rows)


def capability_in_words(line: Capability) -> str:
    """Return the uncertainty of one line of the scope of accreditation, as the scope would print it."""
    parts = [
        _figures(line.U, " m/s") if line.U else "",
        _figures(line.U_percent, " %") if line.U_percent else "",
    ]
    forms = {"sum": "{} + {}", "quadrature": "√(({})² + ({})²)", "larger": "{} or {}, whichever is larger"}
    return forms[line.combination].format(*parts) if line.combination and all(parts) else "".join(parts)


def capability_rows(facility: Facility) -> Rows:
    """Return a row for each range of the accredited capability."""
    rows = [
        [f"{each.lowest:g} to {each.highest:g} m/s", capability_in_words(each)]
        for each in facility.capability
    ]
    return Rows(["Speed", "*Accredited capability (CMC), k = 2"], rows)


def standards_block(standards: Iterable[ReferenceStandard], day: datetime.date) -> pdf.Block:
    """Return the table of reference standards for a PDF."""
    listed = standard_rows(standards, day)
    return pdf.table(listed.columns, listed.rows)


def standard_rows(standards: Iterable[ReferenceStandard], day: datetime.date) -> Rows:
    """Return a row for each reference standard. One that is overdue on `day` is marked."""

    def due(due_on: datetime.date | None) -> str:
        if due_on is None:
            return display.MISSING
        return pdf.Alert(f"{day_in_words(due_on)}, overdue") if due_on < day else day_in_words(due_on)

    rows = (
        [each.name, each.identity, each.certificate or pdf.Alert("None"), due(each.due_on)]
        for each in standards
    )
    return Rows(["*Instrument", "*Identity", "*Certificate", "Due"], list(rows))
