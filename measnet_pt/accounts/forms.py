from typing import Any

from django import forms

from measnet_pt.accounts.models import Institution, Invitation, TokenTerms, User, WindTunnel
from measnet_pt.accounts.services import institutions, people, tokens, tunnels
from measnet_pt.web.forms import Form, LongText


class InstitutionForm(Form):
    model = Institution
    model_fields = institutions.INSTITUTION_FIELDS


class TunnelForm(Form):
    model = WindTunnel
    model_fields = tunnels.TUNNEL_FIELDS


class PersonForm(Form):
    model = User
    model_fields = people.PERSON_FIELDS

    is_active = forms.BooleanField(
        required=False,
        label="May sign in",
        help_text="Clear this when the person leaves. Their tokens end too.",
    )
    is_superuser = forms.BooleanField(
        required=False,
        label="Administrator",
        help_text="Keeps institutions, recognition and the expert group.",
    )


class InvitationForm(Form):
    model = Invitation
    model_fields = ("email", "manages_institution")


class TokenForm(Form):
    model = TokenTerms
    model_fields = tokens.TOKEN_FIELDS

    days = forms.IntegerField(
        label="Days until it expires", min_value=1, max_value=tokens.TOKEN_DAYS, initial=tokens.TOKEN_DAYS
    )


class EmailChangeForm(Form):
    email = forms.EmailField(label="New email address", max_length=150)
    password = forms.CharField(
        label="Your password", strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )


class SuccessionForm(Form):
    successor = forms.ModelChoiceField(Institution.objects.none())
    reason = LongText(rows=3, max_length=2000, help_text="Both institutions and the experts can read it.")


class FingerprintForm(Form):
    fingerprint = forms.CharField(max_length=200, help_text="From the mail that announced a report.")


class JoinForm(Form):
    name = forms.CharField(label="Your name", max_length=150)
    password = forms.CharField(
        strip=False,
        help_text="At least 10 characters.",
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )
    password_again = forms.CharField(
        strip=False, widget=forms.PasswordInput({"autocomplete": "new-password"})
    )

    def clean(self) -> dict[str, Any]:
        values = self.cleaned_data
        if "password_again" in values and values.get("password") != values["password_again"]:
            self.add_error("password_again", "The two passwords differ.")
        return values
