"""The site as a WSGI application."""

import codecs
import json
import re
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from django.core.wsgi import get_wsgi_application
from django.utils.http import parse_header_parameters

_CHARACTER_SETS = re.compile(r"ascii|utf-(8|16|32)|iso|cp\d|mac|koi|gb|big5|euc|shift")


def _is_readable(content_type: str) -> bool:
    """Django takes any of Python's codecs for a character set, and fails on some before a middleware can answer."""
    try:
        charset = parse_header_parameters(content_type)[1].get("charset", "utf-8")
    except (LookupError, ValueError):
        return False
    try:
        return bool(_CHARACTER_SETS.match(codecs.lookup(charset).name))
    except (LookupError, ValueError) as error:
        return isinstance(error, LookupError)  # Django reads an unknown one as UTF-8.


def site_application() -> WSGIApplication:
    site = get_wsgi_application()

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if _is_readable(environ.get("CONTENT_TYPE", "")):
            return site(environ, start_response)
        start_response("400 Bad Request", [("Content-Type", "application/json")])
        return [json.dumps({"detail": "The request's character set cannot be read. Use UTF-8."}).encode()]

    return application
