"""What the pages of a workspace share."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.urls import reverse
from django.utils import timezone

from measnet_pt.accounts.queries import signed_in
from measnet_pt.laboratory.forms.record_choice import NAMED_BY, RecordChoiceWidget
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.tunnel_checks import FailureCounts
from measnet_pt.records.draft_uploads import upload_page
from measnet_pt.web.forms import Form
from measnet_pt.web.pages import bind, done, form_page
from measnet_pt.web.paging import page_of
from measnet_pt.web.picker import PickerField

View = Callable[..., HttpResponse]


class Page:
    def __init__(self, request: HttpRequest, tab: str) -> None:
        self.request, self.user, self.tab = request, signed_in(request), tab
        self.workspace = Workspace(self.user)
        self.context: dict[str, Any] = {
            "workspace": self.workspace,
            "institution": self.workspace.institution,
            "tab": tab,
            "failure_counts": FailureCounts(self.workspace),
        }

    def show(self, template: str, status: int = 200, **context: Any) -> HttpResponse:
        name = f"laboratory/{template}.html"
        return self._in_local_time(
            TemplateResponse(self.request, name, self.context | context, status=status)
        )

    def _in_local_time(self, response: HttpResponse) -> HttpResponse:
        """Show moments in the laboratory's time zone. Services stay in the site's, where a round's days end."""
        if isinstance(response, TemplateResponse):
            with timezone.override(self.workspace.time_zone):
                response.render()
        return response

    def form(self, form_class: type[Form], **options: Any) -> Form:
        return self.offer_own(bind(self.request, form_class, **options))

    def offer_own(self, form: Form) -> Form:
        """Cut whatever the form lets choose from down to this institution's records."""
        for field in form.fields.values():
            if isinstance(field, forms.ModelChoiceField) and field.queryset is not None:
                model = field.queryset.model
                owner = "institution" if hasattr(model, "institution") else "tunnel__institution"
                field.queryset = field.queryset.filter(**{owner: self.workspace.institution})
                if model.__name__ in NAMED_BY and not isinstance(field, forms.ModelMultipleChoiceField):
                    choices, field.widget = (
                        field.choices,
                        RecordChoiceWidget(field, *NAMED_BY[model.__name__]),
                    )
                    field.widget.choices = choices
                if model.__name__ == "WindTunnel":
                    field.label_from_instance = lambda tunnel: tunnel.name  # type: ignore[method-assign, assignment]
        return form

    def to_signatory(self, warning: str) -> str:
        """Return the warning if the user has the right to approve, and so could lose it."""
        return warning if self.workspace.user_may_sign else ""

    def paged(self, items: Any) -> Any:
        return page_of(self.request, items)

    def ask(
        self,
        form: Form,
        act: Callable[[dict[str, Any]], object],
        message: str,
        template: str = "form",
        **context: Any,
    ) -> HttpResponse:
        """Show a form, and pass its valid values to `act`.

        Then go to the address that `act` returns, or else back.
        """
        context.setdefault("back", reverse(self.tab))

        def then(values: dict[str, Any]) -> HttpResponse:
            outcome = act(values)
            return done(self.request, message, outcome if isinstance(outcome, str) else context["back"])

        page = upload_page if isinstance(form.fields.get("columns"), PickerField) else form_page
        name = f"laboratory/{template}.html"
        return self._in_local_time(page(self.request, form, then, name, **self.context, **context))


def workspace_page(tab: str) -> Callable[[View], View]:
    def decorate(view: View) -> View:
        @wraps(view)
        def handle(request: HttpRequest, **arguments: Any) -> HttpResponse:
            return view(Page(request, tab), **arguments)

        return handle

    return decorate
