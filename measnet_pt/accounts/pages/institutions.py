"""Pages for institutions."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from measnet_pt.accounts import forms, queries
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import institutions
from measnet_pt.accounts.services.base import require_administrator, require_manager
from measnet_pt.accounts.succession import SuccessionView, against_new_entries
from measnet_pt.web.pages import bind, done, form_page


@require_safe
def show(request: HttpRequest, pk: int) -> HttpResponse:
    user, shown = signed_in(request), get_object_or_404(queries.institutions(), pk=pk)
    context = {
        "institution": shown,
        "manages": user.may_manage(shown),
        "may_add_tunnel": user.may_manage(shown) and not against_new_entries(shown),
        "succession": SuccessionView(user, shown),
        "people": [
            (each, user.may_manage_person(each))
            for each in queries.people_for(user).filter(institution=shown)
        ],
        "invitations": [
            (each, each.awaits_consent_of(user), each.may_be_withdrawn_by(user))
            for each in queries.invitations_for(user).filter(institution=shown)
        ],
    }
    return render(request, "accounts/institutions/show.html", context)


def add_institution(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    require_administrator(user)

    def act(values: dict[str, Any]) -> HttpResponse:
        added = institutions.add_institution(user=user, **values)
        return done(request, "Added. Now add its wind tunnel and invite someone.", "institution", added.pk)

    form = bind(request, forms.InstitutionForm)
    return form_page(request, form, act, title="Add an institution", button="Add", back=reverse("network"))


def edit_institution(request: HttpRequest, pk: int) -> HttpResponse:
    user, shown = signed_in(request), get_object_or_404(queries.institutions(), pk=pk)
    require_manager(user, shown)

    def act(values: dict[str, Any]) -> HttpResponse:
        institutions.change_institution(user=user, institution=shown, **values)
        return done(request, "Saved.", "institution", pk)

    form = bind(request, forms.InstitutionForm, instance=shown)
    return form_page(request, form, act, title=f"Edit {shown}", back=reverse("institution", args=[pk]))
