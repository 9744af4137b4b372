"""The form that takes a signing key."""

from django import forms

from measnet_pt.records.forms import UploadField
from measnet_pt.web.forms import Form


class SigningKeyForm(Form):
    file = UploadField(label="Key file", help_text="PKCS#12 (.p12, .pfx) or PEM, with an RSA or ECDSA key.")
    passphrase = forms.CharField(
        required=False,
        strip=False,
        max_length=1000,
        widget=forms.PasswordInput({"autocomplete": "off"}),
        help_text="It opens the file once, and is not kept.",
    )
    certificates = UploadField(
        required=False,
        label="The key's certificates",
        help_text="Only if the key file lacks its certificate, or those of its issuers. PEM or DER.",
    )
