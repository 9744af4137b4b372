"""Pages for the network as a whole."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from measnet_pt.accounts import queries
from measnet_pt.accounts.network_preview import may_import_network
from measnet_pt.accounts.queries import signed_in
from measnet_pt.web.paging import page_of


@require_safe
def show(request: HttpRequest) -> HttpResponse:
    people = queries.people_for(signed_in(request)).filter(is_active=True)
    context = {
        "institutions": queries.institutions(),
        "may_import": may_import_network(signed_in(request)),
        "experts": people.filter(is_expert=True),
        "others": people.filter(is_expert=False),
    }
    return render(request, "accounts/network/show.html", context)


@require_safe
def events(request: HttpRequest) -> HttpResponse:
    page = page_of(request, queries.events_for(signed_in(request)), 100)
    return render(request, "accounts/network/events.html", {"events": page})
