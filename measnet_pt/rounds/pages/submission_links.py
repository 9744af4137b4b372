"""Pages on which a round's one-time links are asked for, confirmed, sent again and revoked."""

from django.http import HttpResponse
from django.views.decorators.http import require_POST, require_safe

from measnet_pt.accounts.models import Institution
from measnet_pt.rounds.forms.submission_links import ConfirmLinkForm, RequestLinkForm, RevokeLinkForm
from measnet_pt.rounds.pages.base import Page, round_page
from measnet_pt.rounds.queries.submission_links import LinksView
from measnet_pt.rounds.services import submission_links
from measnet_pt.web.pages import bind, done


@require_safe
@round_page("plan")
def show(page: Page) -> HttpResponse:
    return page.show("submission_links/list", view=LinksView(page.seen))


@round_page("plan", "request_link")
def request_link(page: Page) -> HttpResponse:
    view = LinksView(page.seen)
    form = bind(page.request, RequestLinkForm, initial={"institution": next(iter(view.out_of_reach), None)})
    form.offer("institution", Institution.objects.filter(pk__in=[each.pk for each in view.candidates]))
    return page.ask(
        form,
        lambda values: submission_links.request_link(**page.acting, **values),
        "The experts are asked to confirm the address. The link is sent as soon as one has.",
        title="Ask for a one-time link",
        lead="The link is mailed to the contact once an uninvolved expert has confirmed the address. You never see it.",
        nothing_to_do="" if view.candidates else "No further participant can get a link.",
        button="Ask the experts",
        back=page.url("links"),
    )


@round_page("plan", "confirm_link")
def confirm_link(page: Page, link_id: int) -> HttpResponse:
    link = LinksView(page.seen).link(link_id)
    submission_links.require_confirmable(page.seen.user, link)
    return page.ask(
        bind(page.request, ConfirmLinkForm),
        lambda values: submission_links.confirm_link(**page.acting, pk=link_id, **values),
        f"The link is sent to {link.email}.",
        title=f"Confirm the contact of {link.institution}",
        lead=f"{link.requested_by} has named {link.email}. Whoever reads that address can accept the plan and "
        f"submit results for {link.institution}.",
        button="Confirm and send the link",
        back=page.url("links"),
        remove=page.url("revoke-link", link_id),
        remove_label="Refuse it",
    )


@require_POST
@round_page("plan", "request_link")
def send_again(page: Page, link_id: int) -> HttpResponse:
    submission_links.send_again(**page.acting, pk=link_id)
    return done(page.request, "A new link is sent. The one before no longer works.", page.url("links"))


@round_page("plan", "revoke_link")
def revoke_link(page: Page, link_id: int) -> HttpResponse:
    link = LinksView(page.seen).link(link_id)
    return page.ask(
        bind(page.request, RevokeLinkForm),
        lambda values: submission_links.revoke_link(**page.acting, pk=link_id, **values),
        "The link is revoked.",
        title=f"Revoke the link for {link.institution}",
        lead=f"{link.email} can then no longer submit. What has been submitted stays.",
        nothing_to_do="" if link.may_revoke else "This link has been revoked.",
        button="Revoke",
        back=page.url("links"),
    )
