import errno
import logging
import re
from collections.abc import Callable

from django.db import OperationalError
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.shortcuts import render

from measnet_pt.refusals import Conflict
from measnet_pt.web.refusal_pages import is_navigation, refusal_page

# Plots and the API browser carry inline styles. Nothing carries an inline script.
_POLICY = "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; base-uri 'none'; "
_POLICY += "form-action 'self'; frame-ancestors 'none'"
_DOWN = "The database is busy or down. Try again in a moment."
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)

logger = logging.getLogger(__name__)


def refusal(request: HttpRequest, status: int, message: str) -> HttpResponse:
    """As a page or as JSON. It asks the database nothing, since that may be what has failed."""
    if request.path.startswith("/api/") and not is_navigation(request):
        return JsonResponse({"detail": message}, status=status)
    return HttpResponse(refusal_page(status, [message]), status=status)


class SiteMiddleware:
    """Keeps results out of caches and other hosts out of pages, and explains a `Conflict` or a full disk."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        # A quoted cookie can spell out a NUL, which PostgreSQL refuses to look up.
        request.COOKIES = {name: value for name, value in request.COOKIES.items() if "\0" not in value}
        response = self.get_response(request)
        response.headers.setdefault("Cache-Control", "private, no-store")
        response.headers.setdefault("Content-Security-Policy", _POLICY)
        return response

    def process_exception(self, request: HttpRequest, exception: Exception) -> HttpResponse | None:
        if isinstance(exception, Conflict):
            return render(request, "409.html", {"exception": exception}, status=409)
        if isinstance(exception, OperationalError) or getattr(exception, "errno", None) in _NO_ROOM:
            logger.error("%s could not be served.", request.path, exc_info=exception)
            if isinstance(exception, OSError) or re.search("disk|space", str(exception)):
                return refusal(
                    request, 507, "The server's disk is full or failing. Nothing was stored: try again later."
                )
            return refusal(request, 503, _DOWN)
        return None


class OutageMiddleware:
    """Looks the user up. In later middleware, a database that is down would give status 500."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        try:
            bool(request.user.is_authenticated)
        except OperationalError:
            logger.exception("%s could not be served.", request.path)
            return refusal(request, 503, _DOWN)
        return self.get_response(request)
