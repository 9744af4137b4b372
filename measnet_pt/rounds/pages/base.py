"""What the pages of a round share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import reverse

from measnet_pt.accounts.queries import signed_in
from measnet_pt.rounds.access import Action
from measnet_pt.rounds.queries.rounds import RoundView, view_of
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import done, form_page

View = Callable[..., HttpResponse]


def _tabs(seen: RoundView) -> list[tuple[str, str]]:
    """Return the route and the text of each tab that has something for this user."""
    may, opened = seen.may, seen.round.opened_at is not None or seen.round.imported
    circulated = opened and not seen.round.imported
    tabs = [
        ("round", "Overview", True),
        ("plan", "Plan", True),
        ("schedule", "Schedule", not seen.round.imported),
        ("circulation", "Circulation", circulated),
        ("submissions", "Submissions", opened),
        ("integrity", "Drift", circulated and may["see_integrity"]),
        ("results", "Results", may["see_evaluation"]),
        ("diagnosis", "Diagnosis", may["see_evaluation"]),
        ("review", "Review", may["see_review"]),
        ("reports", "Reports", may["see_evaluation"]),
        ("events", "Audit trail", True),
    ]
    return [(route, text) for route, text, shown in tabs if shown]


class Page:
    """A request about one round, shown under one of its tabs."""

    def __init__(self, request: HttpRequest, seen: RoundView, tab: str) -> None:
        self.request, self.seen, self.round, self.tab = request, seen, seen.round, tab
        self.acting: dict[str, Any] = {"user": seen.user, "round_id": seen.round.pk}
        self.context = {"seen": seen, "round": seen.round, "may": seen.may, "tab": tab, "tabs": _tabs(seen)}

    def url(self, name: str, *arguments: Any) -> str:
        return reverse(name, args=[self.round.pk, *arguments])

    def show(self, template: str, **context: Any) -> HttpResponse:
        return render(self.request, f"rounds/{template}.html", self.context | context)

    def ask(
        self,
        form: Form,
        act: Callable[[dict[str, Any]], object],
        message: str,
        template: str = "form",
        **context: Any,
    ) -> HttpResponse:
        """Show a form, and give its values to `act`. Then lead back to the tab, or to where `act` says."""
        context.setdefault("back", self.url(self.tab))

        def then(values: dict[str, Any]) -> HttpResponse:
            outcome = act(values)
            return done(self.request, message, outcome if isinstance(outcome, str) else context["back"])

        return form_page(self.request, form, then, f"rounds/{template}.html", **self.context, **context)


def round_page(tab: str, action: Action | None = None) -> Callable[[View], View]:
    """Give the view a `Page`. With `action`, refuse a user who may not do that now."""

    def decorate(view: View) -> View:
        @wraps(view)
        def handle(request: HttpRequest, round_id: int, **arguments: Any) -> HttpResponse:
            seen = view_of(signed_in(request), round_id)
            if action:
                seen.access.require(action)
            return view(Page(request, seen, tab), **arguments)

        return handle

    return decorate
