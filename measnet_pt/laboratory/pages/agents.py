"""Connecting a tunnel's DAQ agent."""

from django.conf import settings
from django.http import HttpResponse
from django.views.decorators.http import require_POST

from measnet_pt.laboratory import tunnel_work
from measnet_pt.laboratory.pages.base import Page, workspace_page
from measnet_pt.laboratory.services import agents
from measnet_pt.web.pages import done


@workspace_page("lab-tunnels")
def show(page: Page, pk: int) -> HttpResponse:
    tunnel = page.workspace.tunnel(pk)
    secret = agents.create_token(user=page.user, pk=pk)[1] if page.request.method == "POST" else None
    return page.show(
        "agents/show",
        tunnel=tunnel,
        part="lab-agent",
        secret=secret,
        run_state=tunnel_work.present_state(page.workspace, pk),
        halts=tunnel_work.last_halts(page.workspace, pk),
        tokens=[(each, page.workspace.may_revoke(each)) for each in page.workspace.agent_tokens(pk)],
        current=page.workspace.settings_on(tunnel, page.workspace.today),
        address=settings.SITE_URL,
    )


@require_POST
@workspace_page("lab-tunnels")
def revoke(page: Page, pk: int, token: int) -> HttpResponse:
    agents.revoke_token(user=page.user, pk=pk, token=token)
    return done(page.request, "The token is revoked.", "lab-agent", pk)
