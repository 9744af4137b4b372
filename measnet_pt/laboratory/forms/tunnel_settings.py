"""A facility as a form with a row for each term and correlation, and back."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from calibration.errors import InputError
from calibration.formats.stored.settings_files import settings_from
from calibration.tunnel.budget_terms import STATEMENTS
from calibration.tunnel.facility import MAX_TERMS, UNSOURCED_THETA, Facility, Tunnel
from calibration.tunnel.starting_budget import STARTING_TERMS
from measnet_pt.laboratory.forms.settings_rows import (
    CapabilityForm,
    CorrelationForm,
    NumbersField,
    TermForm,
    TransducerForm,
    filled_in,
    optional_choice,
    optional_number,
)
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import DateField, Form, LongText

SPARE_ROWS = 3
EMPTY = Facility(tunnel=Tunnel())
STARTING = Facility(tunnel=Tunnel(), uncertainty=STARTING_TERMS)
BAROMETER = {"name": "Barometer", "applies_to": "pressure"}
"""The row for which the starting budget has no figure."""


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
    reference = optional_choice("Reference", {"pitot": "Pitot tubes", "laser": "Laser Doppler"})
    k_f = optional_number("Flow correction k_f")
    k_c = NumbersField(
        label="Calibration factor k_c", required=False, largest=999, help_text="Or one per tube: 1.02; 1.01"
    )
    k_c_basis = optional_choice("k_c is a ratio of", {"": "–", "pressure": "Pressures", "speed": "Speeds"})
    head_coefficient = NumbersField(
        label="Head coefficient C_h", required=False, largest=999, help_text="Or one per tube"
    )
    density = optional_choice("Air density", {"measnet": "MEASNET's formula", "cipm-2007": "CIPM-2007"})
    pitot_misalignment_deg = optional_number("Pitot's misalignment, °")
    reference_resolution = optional_number("Resolution, Pa", "For a laser in m/s")
    section = optional_choice("Test section", {"": "Not stated", "closed": "Closed", "open": "Open"})
    section_area_m2 = optional_number("Area, m²")
    blockage_correction = optional_choice(
        "Blockage correction", {"none": "None", "maskell": "Maskell's", "in_k_f": "Part of k_f"}
    )
    maskell_factor = optional_number("Maskell's factor θ", "Your own, for Maskell's correction alone")
    maskell_source = forms.CharField(
        label="Source of θ", required=False, max_length=200, help_text="Such as your own test"
    )
    lowest_speed = optional_number("Lowest speed, m/s", "That tests and budget cover")
    highest_speed = optional_number("Highest speed, m/s", "That tests and budget cover")
    hysteresis_limit = optional_number("Hysteresis limit, m/s", "Your own, if any")
    stability_limit_percent = optional_number(
        "Limit for stability, %", "Spread of the 30 s means at a steady setting"
    )
    influence_limit_percent = optional_number(
        "Limit for influence, %", "Change that the anemometer makes in the reference speed"
    )
    turbulence_percent = optional_number("Turbulence intensity, %")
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
            for name, value in filled_in(self.tunnel.cleaned_data).items()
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
