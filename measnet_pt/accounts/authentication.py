"""Signing in to the API with a token."""

from typing import Any

from drf_spectacular.contrib.knox_auth_token import KnoxTokenScheme
from knox import auth
from rest_framework.exceptions import AuthenticationFailed


class TokenAuthentication(auth.TokenAuthentication):
    """knox's, which would raise an error of its own for a token that is not text."""

    def authenticate_credentials(self, token: bytes) -> Any:
        if not (token.isascii() and token.isalnum()):
            raise AuthenticationFailed("Invalid token.")
        return super().authenticate_credentials(token)


class _TokenScheme(KnoxTokenScheme):  # type: ignore[no-untyped-call]
    """Describes it in the OpenAPI schema."""

    target_class = f"{__name__}.TokenAuthentication"
