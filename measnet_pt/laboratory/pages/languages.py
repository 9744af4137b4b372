"""The languages of a laboratory's certificates, and its own labels."""

from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.urls import reverse

from measnet_pt.laboratory.forms.languages import LabelsForm
from measnet_pt.laboratory.languages import listed
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import details, languages
from measnet_pt.web.forms import Form


@workspace_page("lab-details")
def overview(page: Page) -> HttpResponse:
    page.context["languages"] = listed(page.workspace)
    if not page.user.manages_institution and page.request.method != "POST":
        return page.show("details/languages")
    details.require_manager(page.workspace)

    def act(values: dict[str, Any]) -> str:
        for finding in languages.upload_labels(user=page.user, **values)[1]:
            if finding.code != "missing_labels":  # The list shows that one.
                messages.warning(page.request, finding.message)
        return reverse("lab-languages")

    return page.ask(page.form(LabelsForm), act, "The labels are saved.", "details/languages")


@workspace_page("lab-details")
def remove(page: Page, pk: int) -> HttpResponse:
    language = page.workspace.own_language(pk)
    languages.require_removable(page.workspace, language)
    return page.ask(
        page.form(Form),
        lambda values: languages.remove_labels(user=page.user, pk=pk),
        "Removed.",
        title=f"Remove your labels for {language}",
        lead="Download them first, if you may need them again. Certificates that are issued do not change.",
        button="Remove",
        back=reverse("lab-languages"),
    )
