"""The marks on a laboratory's certificates."""

from django.http import HttpResponse

from measnet_pt.laboratory.forms.marks import MarkForm
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import details, marks
from measnet_pt.web.forms import Form


@workspace_page("lab-details")
def add(page: Page) -> HttpResponse:
    marks.require_room(page.workspace)
    return page.ask(
        page.form(MarkForm),
        lambda values: marks.add_mark(user=page.user, **values),
        "Added.",
        title="Add a mark",
        lead="It stands beside the title of each certificate that is approved from now on. "
        "Add only marks that you are entitled to use.",
        button="Add",
    )


@workspace_page("lab-details")
def remove(page: Page, pk: int) -> HttpResponse:
    mark = page.workspace.mark(pk)
    details.require_manager(page.workspace)
    return page.ask(
        page.form(Form),
        lambda values: marks.remove_mark(user=page.user, pk=pk),
        "Removed.",
        title=f"Remove the mark “{mark}”",
        lead="Certificates that are issued keep it.",
        button="Remove",
    )
