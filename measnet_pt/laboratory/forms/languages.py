"""Choosing a certificate's second language, and uploading its labels."""

from django import forms

from calibration.reports.tunnel.languages.labels import ENGLISH
from measnet_pt.laboratory import languages
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form

_ALONE = "English alone"
_ADVICE = (
    "Our German and Spanish are machine translations: check them under Letterhead, Languages and labels."
)


class LabelsForm(Form):
    file = UploadField(label="Table of labels", help_text="It replaces your earlier labels of its language.")


def default_language_field(workspace: Workspace) -> forms.ChoiceField:
    choices = [("", _ALONE), *_beside_english(workspace)]
    help_text = f"Unless a customer has another. {_ADVICE}"
    return forms.ChoiceField(
        label="Language of certificates", choices=choices, required=False, help_text=help_text
    )


def customer_language_field(workspace: Workspace) -> forms.ChoiceField:
    named = dict(_beside_english(workspace))
    default = named.get(workspace.laboratory.second_language, _ALONE)
    choices = [("", f"The laboratory's default: {default}"), (ENGLISH, _ALONE), *named.items()]
    return forms.ChoiceField(
        label="Language of certificates", choices=choices, required=False, help_text=_ADVICE
    )


def _beside_english(workspace: Workspace) -> list[tuple[str, str]]:
    return [(code, f"English and {each.name}") for code, each in languages.languages_of(workspace).items()]
