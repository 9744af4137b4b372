"""The forms of an instrument's certificate."""

from django import forms

from measnet_pt.laboratory.models import (
    InstrumentCertificate,
    SignalUnit,
)
from measnet_pt.laboratory.services import registers
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form, NumberField


class InstrumentCertificateForm(Form):
    model = InstrumentCertificate
    model_fields = registers.CERTIFICATE_FIELDS

    file = UploadField(required=False, label="The certificate itself")


class ConverterCertificateForm(InstrumentCertificateForm):
    sections = {
        "Anemometer's output = gain × reading + offset": (
            *("reading_unit", "output_unit", "gain", "offset", "standard", "percent"),
        )
    }

    reading_unit = forms.ChoiceField(choices=SignalUnit.choices, initial="V", label="The converter gives")
    output_unit = forms.ChoiceField(choices=SignalUnit.choices, label="The anemometer gives")
    gain = NumberField()
    offset = NumberField(initial=0)
    standard = NumberField(initial=0, label="Standard uncertainty, in the anemometer's unit")
    percent = NumberField(initial=0, largest=100, label="Plus, in % of the output")
