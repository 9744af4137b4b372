"""Every difference between two versions of a tunnel's settings, in words."""

from typing import Any

from calibration.formats.runs.columns import MAPPABLE
from calibration.reports.tunnel.settings_tables import capability_in_words
from calibration.tunnel.budget_terms import QUANTITIES, STATEMENTS, Term
from calibration.tunnel.facility import Facility
from calibration.tunnel.transducers import Transducer

_LABELS = {
    "report": "Report on the facility",
    "k_f": "Flow correction k_f",
    "k_c": "Calibration factor k_c",
    "k_c_basis": "k_c is a ratio of",
    "head_coefficient": "Head coefficient C_h",
    "density": "Formula for the air density",
    "section": "Test section",
    "section_area_m2": "Area of the test section, m²",
    "maskell_factor": "Maskell's factor θ",
    "maskell_source": "Source of Maskell's factor",
    "pitot_misalignment_deg": "Pitot tube's misalignment, °",
    "turbulence_percent": "Turbulence intensity, %",
    "reference_resolution": "Resolution of the reference",
    "lowest_speed": "Lowest speed that tests and budget cover, m/s",
    "highest_speed": "Highest speed that tests and budget cover, m/s",
    "hysteresis_limit": "Limit for hysteresis, m/s",
    "stability_limit_percent": "Limit for the flow's stability, %",
    "influence_limit_percent": "Limit for the anemometer's influence, %",
}
_CHOICES = {
    "pitot": "Pitot tubes",
    "laser": "laser Doppler",
    "measnet": "MEASNET's",
    "cipm-2007": "CIPM-2007",
    "maskell": "Maskell's",
    "in_k_f": "part of k_f",
}
_FREE_TEXTS = ("description", "report", "maskell_source")
_STATED_AS = {"standard": "standard uncertainty", "half_width": "half-width", "expanded": "expanded"}


def differences(before: Facility, after: Facility) -> list[str]:
    """Return a sentence for each factor, term, correlation and channel that differs. No figure is rounded."""
    old, new = _in_words(before), _in_words(after)
    found = []
    for label in old | new:
        if label not in new:
            found.append(f"{label} is removed. It was: {old[label]}")
        elif label not in old:
            found.append(f"{label} is added: {new[label]}")
        elif old[label] != new[label]:
            found.append(f"{label}: from {old[label]} to {new[label]}")
    return found


def _in_words(facility: Facility) -> dict[str, str]:
    words = {
        _LABELS.get(name) or name.replace("_", " ").capitalize(): _setting(name, value)
        for name, value in vars(facility.tunnel).items()
        if name != "name"  # It belongs to the tunnel, not to a version.
    }
    words |= {f"The term “{term.name}”": _term(term) for term in facility.uncertainty}
    for each in facility.correlation:
        names = " and ".join(f"“{name}”" for name in sorted(each.between))
        words[f"The correlation of {names}"] = _value(each.coefficient)
    for line in facility.capability:
        speeds = f"{_value(line.lowest)} to {_value(line.highest)} m/s"
        words[f"The accredited capability from {speeds}"] = capability_in_words(line)
    return words | {f"The channel “{MAPPABLE[each.column]}”": _channel(each) for each in facility.transducer}


def _setting(name: str, value: Any) -> str:
    return f"“{value}”" if value and name in _FREE_TEXTS else _value(value)


def _value(value: Any) -> str:
    if value in (None, ""):
        return "not stated"
    if isinstance(value, tuple):
        return f"({'; '.join(map(_value, value))})"
    return _CHOICES.get(value, value) if isinstance(value, str) else f"{value:.15g}"


def _term(term: Term) -> str:
    quantity, unit = QUANTITIES[term.applies_to]
    absolute, relative = getattr(term, term.statement), getattr(term, STATEMENTS[term.statement])
    in_own_unit = term.scale or term.conversion_factor or term.applies_to in ("output", "humidity")
    sizes = []
    if absolute:
        sizes.append(_value(absolute) if in_own_unit else f"{_value(absolute)} {unit}".strip())
    if relative:
        sizes.append(f"{_value(100 * relative)} %")
    further = {
        "k =": term.k,
        "conversion factor": term.conversion_factor,
        "scale": term.scale,
        "tube": term.tube,
        "for outputs in": term.output_unit,
    }
    details = [quantity, _STATED_AS[term.statement], term.distribution]
    details += [f"{name} {_value(value)}" for name, value in further.items() if value]
    details += ["not reviewed"] if term.unreviewed else []
    return f"{' + '.join(sizes) or '0'} ({', '.join(details)})"


def _channel(channel: Transducer) -> str:
    readings = f"{_value(channel.lowest)} to {_value(channel.highest)}"
    return (
        f"coefficients {_value(channel.coefficients)}, readings in {channel.reading_unit}, range {readings}"
    )
