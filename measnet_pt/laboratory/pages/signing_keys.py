"""The key that signs a laboratory's certificates."""

from django.http import HttpResponse
from django.urls import reverse
from django.views.decorators.debug import sensitive_post_parameters

from measnet_pt.laboratory.forms.signing_keys import SigningKeyForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import details, signing_keys
from measnet_pt.web.forms import Form


@sensitive_post_parameters("passphrase")
@workspace_page("lab-details")
def show(page: Page) -> HttpResponse:
    signing = page.context["signing"] = page.workspace.signing
    if not page.user.manages_institution and page.request.method != "POST":
        return page.show("signing_keys/show")
    details.require_manager(page.workspace)
    return page.ask(
        page.form(SigningKeyForm),
        lambda values: signing_keys.set_key(user=page.user, **values),
        "The key is stored. It signs every certificate that is approved from now on.",
        "signing_keys/show",
        back=reverse("lab-signing-key"),
        button="Replace the key" if signing.key else "Store the key",
        remove=reverse("lab-remove-signing-key") if signing.key else "",
    )


@workspace_page("lab-details")
def remove(page: Page) -> HttpResponse:
    signing_keys.require_removable(page.workspace)
    return page.ask(
        page.form(Form),
        lambda values: signing_keys.remove_key(user=page.user),
        "The key is removed.",
        back=reverse("lab-signing-key"),
        title="Remove the signing key",
        lead="Certificates will then be issued without a digital signature. Those that are signed stay as they are.",
        button="Remove the key",
    )
