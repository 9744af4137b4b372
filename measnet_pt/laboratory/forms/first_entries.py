"""The forms that add entries to the registers in passing: in an upload, or as rows."""

from typing import Any

from django import forms

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory.forms.calibrations import UploadForm
from measnet_pt.laboratory.models import Instrument, InstrumentCertificate
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, Register
from measnet_pt.laboratory.services.registers import CERTIFICATE_FIELDS
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form

USUAL_INSTRUMENTS = ("Pitot tube", "Pressure transducer", "Thermometer", "Barometer", "Hygrometer")
INSTRUMENT_ROWS = 8


def _optional_fields(model: Any, names: tuple[str, ...]) -> dict[str, forms.Field]:
    """Return a model's fields for a part of a form that may stay empty. The service asks for what is missing."""
    fields: dict[str, forms.Field] = type("Part", (Form,), {"model": model, "model_fields": names})().fields
    for field in fields.values():
        field.required = False
    return fields


def _names_in_upload(register: Register) -> dict[str, str]:
    names = ("name", "address", "email") if register is CUSTOMERS else register.fields
    return {f"new_{register.name}_{name}": name for name in names if name != "customer"}


_NEW = {"A new customer": CUSTOMERS, "A new anemometer": ANEMOMETERS}


class UploadWithEntriesForm(UploadForm):
    """The upload, in which a customer and an anemometer can be described instead of chosen."""

    sections = {
        **dict(list(UploadForm.sections.items())[:1]),
        **{legend: tuple(_names_in_upload(register)) for legend, register in _NEW.items()},
        **UploadForm.sections,
    }

    def __init__(self, *args: Any, unfolded: tuple[Register, ...] = (), **options: Any) -> None:
        super().__init__(*args, **options)
        self._unfolded = unfolded
        for register in _NEW.values():
            names = _names_in_upload(register)
            made = _optional_fields(register.model, tuple(names.values()))
            self.fields |= {here: made[name] for here, name in names.items()}

    def _describes(self, register: Register) -> bool:
        """Whether anything is entered besides the defaults."""
        fields = (self[name] for name in _names_in_upload(register))
        return any(each.errors or each.value() not in (None, "", each.field.initial) for each in fields)

    def closed_sections(self) -> list[str]:
        unused = (
            legend for legend, each in _NEW.items() if not (each in self._unfolded or self._describes(each))
        )
        return [*super().closed_sections(), *unused]

    def service_values(self) -> dict[str, Any]:
        """Return the cleaned values, with those of each new entry gathered under `new_customer` or `new_anemometer`."""
        values = dict(self.cleaned_data)
        for register in _NEW.values():
            entry = {name: values.pop(here, None) for here, name in _names_in_upload(register).items()}
            values[f"new_{register.name}"] = entry if self._describes(register) else {}
        return values


class InstrumentRowsForm(Form):
    """Several reference instruments, each with its certificate."""

    tunnels = forms.ModelMultipleChoiceField(
        WindTunnel.objects.all(), label="Used in", widget=forms.CheckboxSelectMultiple()
    )

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self._rows: dict[str, list[str]] = {}
        for prefix in (f"row{n}-" for n in range(INSTRUMENT_ROWS)):
            row = _optional_fields(Instrument, ("name", "identity"))
            row |= _optional_fields(InstrumentCertificate, CERTIFICATE_FIELDS)
            row["file"] = UploadField(required=False, label="The certificate itself")
            row["name"].help_text = row["due_on"].help_text = ""
            self.fields |= {prefix + name: field for name, field in row.items()}
            self._rows[prefix] = list(row)

    def rows(self) -> list[list[forms.BoundField]]:
        return [[self[prefix + name] for name in names] for prefix, names in self._rows.items()]

    def filled_rows(self) -> dict[str, dict[str, Any]]:
        """Return the values of each row by its prefix. One with nothing but a suggested name is left out."""
        rows = {
            prefix: {name: self.cleaned_data[prefix + name] for name in names}
            for prefix, names in self._rows.items()
        }
        return {
            prefix: row
            for prefix, row in rows.items()
            if any(
                value and not (name == "name" and value in USUAL_INSTRUMENTS) for name, value in row.items()
            )
        }
