"""The pages behind a one-time link: the plan and its acceptance, and then the upload of results."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils.text import slugify
from django.views.decorators.http import require_safe

from measnet_pt.accounts.models import User
from measnet_pt.refusals import require
from measnet_pt.rounds import documents, workbooks
from measnet_pt.rounds.link_holders import holder_of
from measnet_pt.rounds.pages import batches, plans
from measnet_pt.rounds.pages.base import Page
from measnet_pt.rounds.queries.rounds import RoundView, view_of
from measnet_pt.web.api import PDF, XLSX, download

View = Callable[..., HttpResponse]

_ROUTES = {
    "plan": "link",
    "batch": "link",
    "confirm-batch": "link-confirm-batch",
    "batch-item": "link-batch-item",
    "api:round-template": "link-template",
    "api:plan-pdf": "link-plan",
}
"""For each route of a round that these pages lead to, its counterpart behind the link."""


class LinkPage(Page):
    """A page without the round's tabs, whose addresses all lie behind the link."""

    def __init__(self, request: HttpRequest, seen: RoundView, key: str) -> None:
        super().__init__(request, seen, "plan")
        self.key = key
        self.context |= {"frame": "rounds/submission_links/frame.html", "plan_url": self.url("api:plan-pdf")}

    def url(self, name: str, *arguments: Any) -> str:
        return reverse(_ROUTES[name], args=[self.key, *arguments])


def link_page(view: View) -> View:
    """Give the view a `LinkPage`, if the key works."""

    @login_not_required
    @wraps(view)
    def handle(request: HttpRequest, link_key: str, **arguments: Any) -> HttpResponse:
        try:
            holder, round_id = holder_of(link_key)
            require(
                not isinstance(request.user, User) or request.user.works_at(holder.institution_id),
                "This link is for another laboratory. Only its contact may use it.",
            )
            return view(LinkPage(request, view_of(holder, round_id), link_key), **arguments)
        except Http404 as error:
            return render(request, "404.html", {"explanation": error}, status=404)

    return handle


@link_page
def start(page: Page) -> HttpResponse:
    if page.seen.must_accept:
        return plans.ask_for_acceptance(page, template="submission_links/accept")
    if page.seen.may["submit"]:
        return batches.upload_page(page)
    return page.show("submission_links/wait")


@require_safe
@link_page
def plan_pdf(page: Page) -> HttpResponse:
    return download(documents.plan_pdf(page.seen), f"{slugify(page.round.title)}-plan.pdf", PDF)


@require_safe
@link_page
def template(page: Page) -> HttpResponse:
    return download(*workbooks.round_template(page.seen), XLSX)


confirm = link_page(batches.confirm_page)
item = require_safe(link_page(batches.item_page))
