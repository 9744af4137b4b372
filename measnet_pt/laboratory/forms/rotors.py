"""The form of a rotor study."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError

from calibration.classification.conditions import CLASSES, MAX_SEEDS, OWN, Conditions
from calibration.errors import InputError
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.services import rotors
from measnet_pt.laboratory.services.rotors import Options
from measnet_pt.records.forms import UploadsField
from measnet_pt.web.forms import Form, NumberField

_TERRAIN = {"A": "flat terrain", "B": "complex terrain", "C": "flat and cold", "D": "complex and cold"}
_RANGES = {
    "speed": ("Wind speed from, m/s", "to, m/s"),
    "turbulence": ("Turbulence intensity from, as a ratio", "to"),
    "turbulence_offset": ("Added to its upper end, m/s over the speed",),
    "length_scale_m": ("Length scale, m",),
    "sigma_ratios": ("σ across the wind, over σ along it", "σ upwards, over σ along it"),
    "temperature_C": ("Temperature from, °C", "to, °C"),
    "density_kg_m3": ("Air density from, kg/m³", "to, kg/m³"),
    "inclination_deg": ("Mean inclination from, °", "to, °"),
}
_OWN_FIELDS = {f"{name}_{n}": (name, n) for name, labels in _RANGES.items() for n in range(len(labels))}


class RotorForm(Form):
    sections = {
        "The anemometer": ("title", "uploads"),
        "The class": ("class_name", "rotor_model", "seeds", "seed"),
        "Ranges of class S": ("spectrum", *_OWN_FIELDS),
    }
    folded = ("Ranges of class S",)

    title = forms.CharField(max_length=200, label="Name")
    uploads = UploadsField(
        label="Files", help_text="A rotor file, or a series' TOML file with all the tables that it names."
    )
    class_name = forms.ChoiceField(
        label="Class",
        help_text="A and B have the ranges of the ACCUWIND report. "
        "Those with 2017 follow that edition of IEC 61400-12-1, unconfirmed.",
        required=False,
        choices=[
            *((name, f"{name}: {_TERRAIN[name[0]]}") for name in CLASSES),
            (OWN, f"{OWN}: your own ranges, below"),
            ("", "None: evaluate the tests alone"),
        ],
    )
    rotor_model = forms.ChoiceField(
        choices=[
            ("trtc", "TRTC: one torque curve, and the tilt response"),
            ("iftc", "IFTC: a torque curve for each angle"),
        ]
    )
    seeds = forms.IntegerField(
        label="Winds to simulate",
        help_text="More winds take longer, and give a steadier index.",
        min_value=1,
        max_value=MAX_SEEDS,
    )
    seed = forms.IntegerField(
        label="Seed of the first",
        help_text="The same seed gives the same winds again.",
        min_value=0,
        max_value=2**32 - 1,
    )
    spectrum = forms.ChoiceField(
        required=False,
        choices=[("", "Kaimal"), ("von-karman", "von Kármán")],
        help_text="What you leave empty is as in class A.",
    )

    def __init__(self, *args: Any, earlier: Analysis | None = None, **more: Any) -> None:
        options = rotors.options_of(earlier) if earlier else Options()
        super().__init__(
            *args,
            initial=vars(options) | {"rotor_model": options.model, "title": earlier and earlier.title},
            **more,
        )
        for key, (name, n) in _OWN_FIELDS.items():
            self.fields[key] = NumberField(
                label=_RANGES[name][n], required=False, largest=Conditions.BOUNDS[name][1]
            )
            self.fields[key].widget.attrs["placeholder"] = f"{_ends(Conditions(), name)[n]:g}"
            if options.ranges:
                self.initial[key] = _ends(options.ranges, name)[n]
        if options.ranges and options.ranges.spectrum != "kaimal":
            self.initial["spectrum"] = options.ranges.spectrum
        if earlier:
            del self.fields["uploads"]

    def options(self) -> Options:
        values = self.cleaned_data
        given = any(values[key] not in (None, "") for key in ("spectrum", *_OWN_FIELDS))
        if given and values["class_name"] != OWN:
            raise ValidationError({"class_name": f"Choose {OWN} for the ranges below, or clear them."})
        ranges = self._ranges() if values["class_name"] == OWN else None
        return Options(
            **{name: values[name] for name in ("class_name", "seeds", "seed")},
            model=values["rotor_model"],
            ranges=ranges,
        )

    def _ranges(self) -> Conditions:
        found: dict[str, Any] = {"spectrum": self.cleaned_data["spectrum"] or "kaimal"}
        for name in _RANGES:
            ends = [
                usual if (typed := self.cleaned_data[f"{name}_{n}"]) is None else typed
                for n, usual in enumerate(_ends(Conditions(), name))
            ]
            found[name] = tuple(ends) if ends[1:] else ends[0]
        try:
            return Conditions(**found)
        except InputError as error:
            raise ValidationError({f"{each.column}_0": each.cause for each in error.faults}) from None


def _ends(conditions: Conditions, name: str) -> tuple[float, ...]:
    value = getattr(conditions, name)
    return value if isinstance(value, tuple) else (value,)
