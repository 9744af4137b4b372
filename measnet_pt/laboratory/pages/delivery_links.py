"""The page and the zip behind a customer's link."""

from collections.abc import Callable
from functools import wraps

from django.contrib.auth.decorators import login_not_required
from django.http import Http404, HttpRequest, HttpResponseBase, StreamingHttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from measnet_pt.accounts.models import User
from measnet_pt.laboratory.delivery_links import DeliveryLink
from measnet_pt.laboratory.documents.deliveries import zip_name
from measnet_pt.laboratory.services import deliveries
from measnet_pt.refusals import Conflict
from measnet_pt.web.api import ZIP, download, streamed_download

View = Callable[..., HttpResponseBase]

NOT_WORKING = (
    "This link does not work. It may have expired. The laboratory that sent it can give you a new one."
)


def _refusal(request: HttpRequest, message: object, status: int) -> HttpResponseBase:
    return render(request, "laboratory/deliveries/link.html", {"refusal": message}, status=status)


def _behind_a_link(view: View) -> View:
    """Give the view the `DeliveryLink`, if the key works, and keep its address from search engines and other sites."""

    @login_not_required
    @require_safe
    @wraps(view)
    def handle(request: HttpRequest, delivery_key: str) -> HttpResponseBase:
        try:
            response = view(request, DeliveryLink(delivery_key), delivery_key)
        except Http404:
            response = _refusal(request, NOT_WORKING, 404)
        except Conflict as error:
            response = _refusal(request, error, 409)
        except deliveries.TooManyFetches as error:
            response = _refusal(request, error, 429)
            response["Retry-After"] = 3600
        response["Referrer-Policy"], response["X-Robots-Tag"] = "no-referrer", "noindex, nofollow"
        return response

    return handle


@_behind_a_link
def show(request: HttpRequest, link: DeliveryLink, key: str) -> HttpResponseBase:
    """Opening it is no download, for mail scanners open links."""
    return render(request, "laboratory/deliveries/link.html", {"link": link, "key": key})


@_behind_a_link
def certificates_zip(request: HttpRequest, link: DeliveryLink, key: str) -> HttpResponseBase:
    is_colleague = isinstance(request.user, User) and request.user.works_at(link.institution.pk)
    name = zip_name(link.delivery.order)
    if request.method == "HEAD" and link.valid:
        return StreamingHttpResponse((), headers=download(b"", name, ZIP).headers)
    return streamed_download(deliveries.fetch(key=key, counts=not is_colleague), name, ZIP)
