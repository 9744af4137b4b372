from django.urls import URLPattern, URLResolver, include, path
from drf_spectacular.views import SpectacularAPIView, SpectacularSwaggerSplitView

from measnet_pt.accounts.api import urls as accounts_api
from measnet_pt.accounts.pages import urls as accounts_pages
from measnet_pt.laboratory.api import urls as laboratory_api
from measnet_pt.laboratory.pages import urls as laboratory_pages
from measnet_pt.rounds.api import urls as rounds_api
from measnet_pt.rounds.pages import urls as rounds_pages
from measnet_pt.web.pages import bad_request, health
from measnet_pt.web.schema import KeptSchemaGenerator

api: list[URLPattern | URLResolver] = [
    path("schema/", SpectacularAPIView.as_view(generator_class=KeptSchemaGenerator), name="schema"),
    path("docs/", SpectacularSwaggerSplitView.as_view(url_name="api:schema"), name="docs"),
    *accounts_api.routes,
    *rounds_api.routes,
    *laboratory_api.routes,
]

handler400 = bad_request

urlpatterns = [
    path("healthz", health, name="health"),
    path("api/v1/", include((api, "api"))),
    *accounts_pages.routes,
    *rounds_pages.routes,
    *laboratory_pages.routes,
]
