"""A page in place of the API's JSON, when it refuses a person who has followed a link to a download."""

from collections.abc import Callable, Iterator
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.template.loader import render_to_string

_HEADINGS = {
    400: "The request was refused",
    401: "Sign in first",
    403: "Not for you to see or do",
    404: "Not found",
    405: "Not a page",
    429: "Too many requests",
}
_EXPLANATIONS = {  # In place of REST framework's, which are meant for programmers.
    401: "You are not signed in, or no longer.",
    404: "There is no such page or file, or you have no role in it.",
    405: "This address is for programs, and cannot be opened in a browser.",
}


def is_navigation(request: HttpRequest) -> bool:
    """Whether a browser will show the answer to a person. A request with an API token is always a script's."""
    if request.headers.get("Authorization", "").lower().startswith("token"):
        return False
    if mode := request.headers.get("Sec-Fetch-Mode"):  # Browsers send it over HTTPS and to localhost.
        return mode == "navigate"
    return request.headers.get("Accept", "").startswith("text/html")


def refusal_page(status: int, messages: list[str], request: HttpRequest | None = None) -> str:
    """Return the page that explains a refusal. Without the `request`, it asks the database nothing."""
    context = {"heading": _HEADINGS.get(status, "Not possible now"), "reasons": messages, "status": status}
    return render_to_string("refused.html", context, request)


def _messages(body: Any, field: str = "") -> Iterator[str]:
    if isinstance(body, dict) and "detail" in body:
        yield from _messages(body["detail"])
    elif isinstance(body, dict):
        for name, value in body.items():
            yield from _messages(value, "" if name == "non_field_errors" else name)
    elif isinstance(body, list):
        for each in body:
            yield from _messages(each, field)
    else:
        yield f"{field}: {body}" if field else str(body)


def _is_ours(message: str) -> bool:
    return not message.endswith(("matches the given query.", "Not found."))


class RefusalPageMiddleware:
    """Keeps the status and the headers. It comes last, so that the page is made within the session."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        response = self.get_response(request)
        status, body = (
            response.status_code,
            getattr(response, "data", None),
        )  # Only REST framework's have data.
        if status < 400 or body is None or not is_navigation(request):
            return response
        messages = [] if status in (401, 405) else list(filter(_is_ours, _messages(body)))
        messages = messages or [_EXPLANATIONS.get(status, "")]
        response.content = refusal_page(status, messages, request)
        response["Content-Type"] = "text/html; charset=utf-8"
        del response["Content-Disposition"]
        return response
