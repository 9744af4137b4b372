"""Pages for people and their roles."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.urls import reverse

from measnet_pt.accounts import forms, queries
from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import people
from measnet_pt.web.pages import bind, done, form_page


def edit_person(request: HttpRequest, pk: int) -> HttpResponse:
    user = signed_in(request)
    person = get_object_or_404(queries.people_for(user), pk=pk)
    back = (
        reverse("institution", args=[person.institution_id]) if person.institution_id else reverse("network")
    )

    def act(values: dict[str, Any]) -> HttpResponse:
        people.change_person(user=user, person=person, **values)
        return done(request, "Saved.", back)

    form = bind(request, forms.PersonForm, instance=person)
    form.keep_only(people.person_fields_for(user, person))
    return form_page(request, form, act, title=person.signature, back=back)
