"""Pages for API tokens."""

from django.http import HttpRequest, HttpResponse
from django.views.decorators.http import require_POST

from measnet_pt.accounts.queries import signed_in
from measnet_pt.accounts.services import tokens
from measnet_pt.web.pages import done


@require_POST
def revoke_token(request: HttpRequest, token_key: str) -> HttpResponse:
    tokens.revoke_token(user=signed_in(request), token_key=token_key)
    return done(request, "The token is revoked.", "account")
