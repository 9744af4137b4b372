"""The rows of the form for a tunnel's settings: a term, a correlation, a channel, a range of the CMC."""

from typing import Any, get_args

from django import forms

from calibration.formats.runs.columns import MAPPABLE
from calibration.tunnel.budget_terms import QUANTITIES, STATEMENTS, Distribution, Term
from calibration.tunnel.transducers import Channel
from measnet_pt.laboratory.models import SignalUnit
from measnet_pt.web.forms import Form, LongText, NumberField

STATED_AS = {
    "standard": "Standard uncertainty",
    "half_width": "Half-width",
    "expanded": "Expanded uncertainty",
}


def optional_choice(label: str, choices: dict[str, str], help_text: str = "") -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=list(choices.items()), required=False, help_text=help_text)


def optional_number(label: str, help_text: str = "", largest: float = 999) -> NumberField:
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


class TermForm(Form):
    name = forms.CharField(required=False, label="Source")
    applies_to = optional_choice(
        "Applies to",
        {"": "–"} | {key: f"{name}, {unit}" if unit else name for key, (name, unit) in QUANTITIES.items()},
    )
    stated_as = optional_choice("Stated as", STATED_AS)
    size = optional_number("Size", largest=1e6)
    percent = optional_number("Plus % of value")
    distribution = optional_choice(
        "Distribution", {each: each.capitalize() for each in get_args(Distribution)}
    )
    k = optional_number("k")
    conversion_factor = optional_number("Conversion factor K", "The size is the uncertainty of K", 1e12)
    scale = optional_number("Scale", "Units of the quantity per unit of the size", 1e12)
    tube = forms.IntegerField(required=False, label="Pitot tube", help_text="If it concerns one alone")
    output_unit = optional_choice(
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
        values = filled_in(self.cleaned_data)
        values["unreviewed"] &= not values.pop("reviewed")
        statement, size, percent = (
            values.pop("stated_as", "standard"),
            values.pop("size", None),
            values.pop("percent", None),
        )
        if "name" not in values and size is None and percent is None:
            return None
        relative = None if percent is None else float(f"{percent / 100:.12g}")
        return {"name": "", **values, **filled_in({statement: size, STATEMENTS[statement]: relative})}


class CorrelationForm(Form):
    between = LongText(2, required=False, label="Between these sources, one on each line")
    coefficient = optional_number("Coefficient")

    def correlation(self) -> dict[str, Any] | None:
        names = [line.strip() for line in self.cleaned_data["between"].splitlines() if line.strip()]
        return (
            filled_in({"between": names, "coefficient": self.cleaned_data["coefficient"]}) if names else None
        )


class TransducerForm(Form):
    column = optional_choice(
        "Column of a run", {"": "–"} | {name: MAPPABLE[name] for name in get_args(Channel)}
    )
    reading_unit = forms.CharField(required=False, label="Unit of its readings", max_length=20)
    coefficients = NumbersField(
        label="Coefficients", required=False, help_text="From the constant up: 0.02; 25.01"
    )
    lowest = optional_number("Lowest reading", largest=1e12)
    highest = optional_number("Highest reading", largest=1e12)

    def transducer(self) -> dict[str, Any] | None:
        values = filled_in(self.cleaned_data)
        if isinstance(values.get("coefficients"), float):
            values["coefficients"] = [values["coefficients"]]
        return values if "column" in values else None


class CapabilityForm(Form):
    lowest = optional_number("From, m/s")
    highest = optional_number("To, m/s")
    U = optional_number("U (k = 2), m/s")
    U_percent = optional_number("U, % of the speed")
    combination = optional_choice(
        "If both are stated",
        {"": "–", "sum": "They add", "quadrature": "Their squares add", "larger": "The larger counts"},
    )

    def capability(self) -> dict[str, Any] | None:
        values = filled_in(self.cleaned_data)
        return values if values.keys() - {"combination"} else None


def filled_in(values: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value not in (None, "")}
