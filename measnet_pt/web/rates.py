"""A limit on requests, counted in each web process for each minute of the clock."""

import hashlib
from collections import Counter
from collections.abc import Callable
from time import time

from django.conf import settings
from django.http import HttpRequest, HttpResponse

from measnet_pt.web.middleware import refusal

STRANGERS_SHARE = 5  # Without a sign-in, an address has a fifth of a person's requests.
FILES_TO_VERIFY = 60  # Anyone may send them. An order of forty fits into a minute.
_VERIFYING = ("/verify/", "/api/v1/verify/")


class RateMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response
        self._minute, self._counts = 0, Counter[object]()
        self._owners: dict[bytes, int] = {}
        """Of the tokens that have proved valid. The view finds that out, and so after this has counted."""

    def __call__(self, request: HttpRequest) -> HttpResponse:
        if request.path == "/healthz":
            return self.get_response(request)
        minute, second = divmod(int(time()), 60)
        if minute != self._minute:
            self._minute, self._counts = minute, Counter()
        header = request.headers.get("Authorization", "")
        token = hashlib.sha256(header.encode(errors="replace")).digest()
        person = self._owners.get(token) or request.user.pk
        who = person or request.META.get("REMOTE_ADDR")
        limits = {"requests": settings.REQUESTS_PER_MINUTE // (1 if person else STRANGERS_SHARE)}
        if request.method == "POST" and request.path.startswith(_VERIFYING):
            limits["files to verify"] = FILES_TO_VERIFY
        for what, limit in limits.items():
            self._counts[who, what] += 1
            if self._counts[who, what] > limit:
                response = refusal(
                    request, 429, f"More than {limit} {what} in a minute are too many. Wait, and try again."
                )
                response["Retry-After"] = 60 - second
                return response
        response = self.get_response(request)
        if header and not person and request.user.pk:
            self._owners[token] = request.user.pk
        return response
