"""The laboratory's own details, and its audit trail."""

from django.http import HttpResponse
from django.views.decorators.http import require_safe

from measnet_pt.laboratory import languages
from measnet_pt.laboratory.forms.details import LaboratoryForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import details, marks


@workspace_page("lab-details")
def show(page: Page) -> HttpResponse:
    laboratory = page.workspace.laboratory
    page.context |= {
        "language": languages.language_for(page.workspace),
        "may_add_mark": marks.has_room(page.workspace),
    }
    if not page.user.manages_institution and page.request.method != "POST":
        return page.show("details/show")
    details.require_manager(page.workspace)
    form = page.form(LaboratoryForm, workspace=page.workspace)
    form.offer("signatories", page.workspace.people)
    if not laboratory.logo_id:
        del form.fields["remove_logo"]
    for name in ("next_number", "time_zone"):  # An old page must not set these back.
        form.fields[name].show_hidden_initial = True
    return page.ask(
        form, lambda values: details.change_laboratory(user=page.user, **values), "Saved.", "details/show"
    )


@require_safe
@workspace_page("lab-events")
def events(page: Page) -> HttpResponse:
    return page.show("details/events", events=page.paged(page.workspace.events))
