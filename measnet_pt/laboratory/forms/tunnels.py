"""The form of a tunnel's modification."""

from django import forms

from calibration.studies.catalogue import OPTIONAL_TESTS, TUNNEL_TESTS
from measnet_pt.web.forms import DateField, Form, LongText


class ModificationForm(Form):
    description = LongText(max_length=1000, label="What was changed")
    date = DateField()
    tests = forms.MultipleChoiceField(
        label="Tests that are due again",
        required=False,
        choices=[(name, title) for name, (title, _) in TUNNEL_TESTS.items()],
        initial=[name for name in TUNNEL_TESTS if name not in OPTIONAL_TESTS],
        widget=forms.CheckboxSelectMultiple(),
        help_text="F.2 asks for all its tests after any change that could affect the flow.",
    )
