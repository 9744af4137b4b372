"""Pages for an institution's standing over the rounds."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from measnet_pt.accounts.queries import signed_in
from measnet_pt.rounds.queries.standings import standing_of, standings_for


@require_safe
def show(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    user = signed_in(request)
    if pk is None and (user.is_expert or user.institution_id is None):
        return render(request, "rounds/standings/list.html", {"standings": standings_for(user, latest=4)})
    shown = standing_of(user, user.institution_id or 0 if pk is None else pk)
    return render(request, "rounds/standings/show.html", {"standing": shown})
