"""allauth signs people in, resets passwords and keeps second factors. This fits it to the site."""

from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa import signals
from allauth.mfa.adapter import DefaultMFAAdapter
from django.conf import settings
from django.db import transaction
from django.dispatch import receiver

from measnet_pt.accounts.models import User
from measnet_pt.accounts.services import credentials
from measnet_pt.records import mail


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: Any) -> bool:
        return False

    def set_password(self, user: User, password: str) -> None:
        credentials.change_password(user=user, password=password)

    @transaction.atomic
    def send_password_reset_mail(self, user: User, email: str, context: dict[str, Any]) -> None:
        """The link has the site's own address, whatever host the request named."""
        text = (
            f"Someone asked for a new password for the account {user.username}. If that was you, follow this link. "
            f"It works once, for {settings.PASSWORD_RESET_TIMEOUT // 3600} hours."
        )
        mail.send([user.email], "A new password", text, urlsplit(context["password_reset_url"]).path)

    def add_message(
        self, request: Any, level: int, message_template: str | None = None, *args: Any, **kwargs: Any
    ) -> None:
        # The page that follows already shows that signing in or out has worked.
        if not (message_template or "").endswith(("logged_in.txt", "logged_out.txt")):
            super().add_message(request, level, message_template, *args, **kwargs)


class SecondFactorAdapter(DefaultMFAAdapter):
    def get_totp_issuer(self) -> str:
        return f"measnet-pt at {urlsplit(settings.SITE_URL).hostname}"


@receiver([signals.authenticator_added, signals.authenticator_removed, signals.authenticator_reset])
def _record_the_change(signal: Any, user: User, authenticator: Any, **more: Any) -> None:
    if authenticator.type == "totp":
        credentials.second_factor_changed(
            user, "set up" if signal is signals.authenticator_added else "removed"
        )
    elif signal is signals.authenticator_reset:
        credentials.second_factor_changed(user, "given new recovery codes")
