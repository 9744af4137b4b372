"""Services for API tokens."""

import datetime
from typing import Any

from django.db import transaction
from django.shortcuts import get_object_or_404
from knox.models import AuthToken

from measnet_pt.accounts import queries
from measnet_pt.accounts.models import TokenTerms, User
from measnet_pt.accounts.services.base import record_network_event
from measnet_pt.refusals import save_checked

TOKEN_FIELDS = ("name", "scope", "read_only")
TOKEN_DAYS = 365


@transaction.atomic
def create_token(*, user: User, days: int = TOKEN_DAYS, **terms: Any) -> tuple[Any, str]:
    """Create an API token. Return its record and the token itself, which is not stored."""
    record, token = AuthToken.objects.create(user, datetime.timedelta(days=days))
    save_checked(TokenTerms(token=record), terms, TOKEN_FIELDS)
    record_network_event(user, "token.created", f"Created an API token ({record.terms}).", None)
    return record, token


@transaction.atomic
def revoke_token(*, user: User, token_key: str) -> None:
    """Delete one of the user's own API tokens."""
    get_object_or_404(queries.tokens_for(user), token_key=token_key).delete()
    record_network_event(user, "token.revoked", "Revoked an API token.", None)
