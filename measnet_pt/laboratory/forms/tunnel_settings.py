"""A facility as a form with a row for each term and correlation, and back."""

from typing import Any, get_args

from django import forms
from django.core.exceptions import ValidationError

from calibration.errors import InputError
from calibration.formats.runs.columns import MAPPABLE
from calibration.formats.stored.settings_files import settings_from
from calibration.tunnel.budget_terms import QUANTITIES, STATEMENTS, Distribution, Term
from calibration.tunnel.facility import MAX_TERMS, UNSOURCED_THETA, Facility, Tunnel
from calibration.tunnel.starting_budget import STARTING_TERMS
from calibration.tunnel.transducers import Channel
from measnet_pt.laboratory.models import SignalUnit
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import DateField, Form, LongText, NumberField

SPARE_ROWS = 3
EMPTY = Facility(tunnel=Tunnel())
STARTING = Facility(tunnel=Tunnel(), uncertainty=STARTING_TERMS)
BAROMETER = {"name": "Barometer", "applies_to": "pressure"}
"""The row for which the starting budget has no figure."""
STATED_AS = {
    "standard": "Standard uncertainty",
    "half_width": "Half-width",
    "expanded": "Expanded uncertainty",
}


def _choice(label: str, choices: dict[str, str], help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices.items()), required=False, help_text=help_text)


def _number(label: str, help_text: str = "", largest: float = 999) -> NumberField:
    return NumberField(label=label, required=False, help_text=help_text, largest=largest)


class NumbersField(NumberField):
    """One number, or several with semicolons between them."""

    def to_python(self, value: Any) -> Any:
        numbers = [
            super(NumbersField, self).to_python(part) for part in (value or "").split(";") if part.strip()
        ]
        return numbers if numbers[1:] else next(iter(numbers), None)

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(str, value)) if isinstance(value, tuple | list) else value


class VersionForm(Form):
    valid_from = DateField(
        help_text="Runs from this day on use it. Calibrations made so far keep their version."
    )
    reason = LongText(2, required=False, label="What changed, and why", max_length=1000)
    based_on = forms.IntegerField(required=False, widget=forms.HiddenInput())

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        if str(self["based_on"].value()) == "0":  # It makes a tunnel's first version.
            day = self.fields["valid_from"]
            day.required = False
            day.help_text = "Leave it empty, and these first settings cover all earlier runs too."


class FileForm(VersionForm):
    field_order = ["file"]

    file = UploadField(
        ".toml", required=False, label="Facility file", help_text="TOML, as measnet-cal tunnel takes it."
    )
    # A browser cannot refill a file field, so the page that shows the changes carries the file's settings.
    read_before = forms.CharField(required=False, widget=forms.HiddenInput())

    def clean(self) -> None:
        if not (
            self.cleaned_data.get("file") or self.cleaned_data.get("read_before") or "file" in self.errors
        ):
            self.add_error("file", "Choose the facility file.")


class TunnelForm(VersionForm):
    sections = {
        "Reference speed": (
            *("reference", "k_f", "k_c", "k_c_basis", "head_coefficient", "density"),
            *("pitot_misalignment_deg", "reference_resolution"),
        ),
        "Test section": (
            *("section", "section_area_m2", "blockage_correction", "maskell_factor", "maskell_source"),
            *("lowest_speed", "highest_speed", "hysteresis_limit", "turbulence_percent"),
        ),
        "Your limits for the flow tests, where the procedure sets none": (
            *("stability_limit_percent", "influence_limit_percent"),
        ),
        "For the certificate": ("report", "description"),
    }

    starts_from = forms.IntegerField(required=False, min_value=0, max_value=10**6, widget=forms.HiddenInput())
    reference = _choice("Reference", {"pitot": "Pitot tubes", "laser": "Laser Doppler"})
    k_f = _number("Flow correction k_f")
    k_c = NumbersField(
        label="Calibration factor k_c", required=False, largest=999, help_text="Or one per tube: 1.02; 1.01"
    )
    k_c_basis = _choice("k_c is a ratio of", {"": "–", "pressure": "Pressures", "speed": "Speeds"})
    head_coefficient = NumbersField(
        label="Head coefficient C_h", required=False, largest=999, help_text="Or one per tube"
    )
    density = _choice("Air density", {"measnet": "MEASNET's formula", "cipm-2007": "CIPM-2007"})
    pitot_misalignment_deg = _number("Pitot's misalignment, °")
    reference_resolution = _number("Resolution, Pa", "For a laser in m/s")
    section = _choice("Test section", {"": "Not stated", "closed": "Closed", "open": "Open"})
    section_area_m2 = _number("Area, m²")
    blockage_correction = _choice(
        "Blockage correction", {"none": "None", "maskell": "Maskell's", "in_k_f": "Part of k_f"}
    )
    maskell_factor = _number("Maskell's factor θ", "Your own, for Maskell's correction alone")
    maskell_source = forms.CharField(
        label="Source of θ", required=False, max_length=200, help_text="Such as your own test"
    )
    lowest_speed = _number("Lowest speed, m/s", "That tests and budget cover")
    highest_speed = _number("Highest speed, m/s", "That tests and budget cover")
    hysteresis_limit = _number("Hysteresis limit, m/s", "Your own, if any")
    stability_limit_percent = _number(
        "Limit for stability, %", "Spread of the 30 s means at a steady setting"
    )
    influence_limit_percent = _number(
        "Limit for influence, %", "Change that the anemometer makes in the reference speed"
    )
    turbulence_percent = _number("Turbulence intensity, %")
    report = forms.CharField(
        label="Report on the facility",
        required=False,
        max_length=200,
        help_text="Its title or number, unless you issue it on this site",
    )
    description = LongText(2, label="Description of the tunnel", required=False, max_length=600)

    @staticmethod
    def initial_of(tunnel: Tunnel) -> dict[str, Any]:
        """The stored default of θ has no source, so the form never suggests it."""
        is_default = tunnel.maskell_factor == UNSOURCED_THETA and not tunnel.maskell_source.strip()
        return vars(tunnel) | ({"maskell_factor": None} if is_default else {})

    def clean(self) -> None:
        super().clean()
        values = self.cleaned_data
        if values.get("blockage_correction") != "maskell" or "maskell_factor" in self.errors:
            return
        if values["maskell_factor"] is None:
            self.add_error("maskell_factor", "Maskell's correction needs your own θ.")
        elif values["maskell_factor"] == UNSOURCED_THETA and values.get("maskell_source") == "":
            self.add_error("maskell_source", "We know no source for 2.5 with anemometers. Name yours.")


class TermForm(Form):
    name = forms.CharField(required=False, label="Source")
    applies_to = _choice(
        "Applies to",
        {"": "–"} | {key: f"{name}, {unit}" if unit else name for key, (name, unit) in QUANTITIES.items()},
    )
    stated_as = _choice("Stated as", STATED_AS)
    size = _number("Size", largest=1e6)
    percent = _number("Plus % of value")
    distribution = _choice("Distribution", {each: each.capitalize() for each in get_args(Distribution)})
    k = _number("k")
    conversion_factor = _number("Conversion factor K", "The size is the uncertainty of K", 1e12)
    scale = _number("Scale", "Units of the quantity per unit of the size", 1e12)
    tube = forms.IntegerField(required=False, label="Pitot tube", help_text="If it concerns one alone")
    output_unit = _choice(
        "Only for outputs in", {"": "Any unit"} | {unit: unit for unit in SignalUnit.values}
    )

    unreviewed = forms.BooleanField(required=False, widget=forms.HiddenInput())
    reviewed = forms.BooleanField(required=False, label="Reviewed: this holds for our tunnel")

    MAIN = ("name", "applies_to", "stated_as", "size", "percent", "distribution", "k")

    def main(self) -> list[forms.BoundField]:
        return [self[name] for name in self.MAIN]

    def further(self) -> list[forms.BoundField]:
        return [self[name] for name in self.fields if name not in (*self.MAIN, "unreviewed", "reviewed")]

    @property
    def awaits_review(self) -> bool:
        return bool(self.fields["unreviewed"].to_python(self["unreviewed"].value()))

    @property
    def unfolded(self) -> bool:
        return any(field.value() or field.errors for field in self.further())

    @staticmethod
    def initial_of(term: Term) -> dict[str, Any]:
        relative = getattr(term, STATEMENTS[term.statement])
        percent = None if relative is None else f"{100 * relative:.12g}"
        return vars(term) | {
            "stated_as": term.statement,
            "size": getattr(term, term.statement),
            "percent": percent,
        }

    def clean(self) -> None:
        values = self.cleaned_data
        if values.get("name") and not self.errors and values["size"] is None and values["percent"] is None:
            self.add_error("size", "Give its size, or empty its name to leave it out.")

    def term(self) -> dict[str, Any] | None:
        """None for a row that was left or made empty."""
        values = _given(self.cleaned_data)
        values["unreviewed"] &= not values.pop("reviewed")
        statement, size, percent = (
            values.pop("stated_as", "standard"),
            values.pop("size", None),
            values.pop("percent", None),
        )
        if "name" not in values and size is None and percent is None:
            return None
        relative = None if percent is None else float(f"{percent / 100:.12g}")
        return {"name": "", **values, **_given({statement: size, STATEMENTS[statement]: relative})}


class CorrelationForm(Form):
    between = LongText(2, required=False, label="Between these sources, one on each line")
    coefficient = _number("Coefficient")

    def correlation(self) -> dict[str, Any] | None:
        names = [line.strip() for line in self.cleaned_data["between"].splitlines() if line.strip()]
        return _given({"between": names, "coefficient": self.cleaned_data["coefficient"]}) if names else None


class TransducerForm(Form):
    column = _choice("Column of a run", {"": "–"} | {name: MAPPABLE[name] for name in get_args(Channel)})
    reading_unit = forms.CharField(required=False, label="Unit of its readings", max_length=20)
    coefficients = NumbersField(
        label="Coefficients", required=False, help_text="From the constant up: 0.02; 25.01"
    )
    lowest = _number("Lowest reading", largest=1e12)
    highest = _number("Highest reading", largest=1e12)

    def transducer(self) -> dict[str, Any] | None:
        values = _given(self.cleaned_data)
        if isinstance(values.get("coefficients"), float):
            values["coefficients"] = [values["coefficients"]]
        return values if "column" in values else None


class CapabilityForm(Form):
    lowest = _number("From, m/s")
    highest = _number("To, m/s")
    U = _number("U (k = 2), m/s")
    U_percent = _number("U, % of the speed")
    combination = _choice(
        "If both are stated",
        {"": "–", "sum": "They add", "quadrature": "Their squares add", "larger": "The larger counts"},
    )

    def capability(self) -> dict[str, Any] | None:
        values = _given(self.cleaned_data)
        return values if values.keys() - {"combination"} else None


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, "")}


class FacilityForms:
    def __init__(self, data: Any, facility: Facility, initial: dict[str, Any], more: int = 0) -> None:
        self.tunnel = TunnelForm(data, initial=TunnelForm.initial_of(facility.tunnel) | initial)
        terms = [TermForm.initial_of(term) for term in facility.uncertainty]
        terms += initial.get("terms_to_complete", [])
        pairs = [vars(each) | {"between": "\n".join(each.between)} for each in facility.correlation]
        self.terms = _rows(TermForm, "term", data, terms, SPARE_ROWS, more)
        self.correlations = _rows(CorrelationForm, "correlation", data, pairs, 1, min(more, 1))
        self.transducers = _rows(
            TransducerForm, "transducer", data, list(map(vars, facility.transducer)), 1, min(more, 1)
        )
        self.capabilities = _rows(
            CapabilityForm, "capability", data, list(map(vars, facility.capability)), 2, min(more, 1)
        )

    @property
    def awaits_review(self) -> bool:
        return any(term.awaits_review for term in self.terms)

    def is_valid(self) -> bool:
        return not [
            form
            for form in (self.tunnel, *self.terms, *self.correlations, *self.transducers, *self.capabilities)
            if not form.is_valid()
        ]

    def facility(self) -> Facility | None:
        """Or else each fault stands beside its field."""
        rows: dict[str, list[tuple[Form, dict[str, Any]]]] = {
            "uncertainty": [(form, term) for form in self.terms if (term := form.term())],
            "correlation": [(form, pair) for form in self.correlations if (pair := form.correlation())],
            "transducer": [(form, each) for form in self.transducers if (each := form.transducer())],
            "capability": [(form, each) for form in self.capabilities if (each := form.capability())],
        }
        tunnel = {
            name: value.replace("\r\n", "\n") if isinstance(value, str) else value  # As browsers end lines.
            for name, value in _given(self.tunnel.cleaned_data).items()
            if name in vars(EMPTY.tunnel)
        }
        try:
            return settings_from(
                Facility, {"tunnel": tunnel} | {key: [row[1] for row in rows[key]] for key in rows}
            )
        except InputError as error:
            for fault in error.faults:
                part, *path = (fault.column or "").split(".")
                form = rows[part][int(path.pop(0)) - 1][0] if part in rows and path else self.tunnel
                name = path[0] if path else ""
                name = "size" if name in STATEMENTS else "percent" if name in STATEMENTS.values() else name
                form.refuse(ValidationError({name: fault.cause}))
            return None


def _rows(
    kind: type[Form], prefix: str, data: Any, initial: list[dict[str, Any]], spare: int, more: int
) -> list[Any]:
    if data is None:
        return [kind(prefix=f"{prefix}{n}", initial=row) for n, row in enumerate([*initial, *[{}] * spare])]
    first = next(iter(kind.base_fields))
    sent = [n for n in range(MAX_TERMS + SPARE_ROWS) if f"{prefix}{n}-{first}" in data]
    return [kind(data, prefix=f"{prefix}{n}") for n in range(max(sent, default=-1) + 1 + more)]
