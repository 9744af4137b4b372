"""What a tunnel's DAQ agent may know of the work that waits for it, and what it has said of its runs."""

from dataclasses import dataclass
from typing import Any

from django.db.models import QuerySet

from measnet_pt.accounts.models import WindTunnel
from measnet_pt.laboratory import order_progress
from measnet_pt.laboratory.models import Order, OrderItem, RunState
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.records import clock

HALTS_SHOWN = 5


@dataclass(frozen=True)
class OpenOrder:
    order: Order
    items: list[OrderItem]
    """Those that have no run yet."""


def open_orders(workspace: Workspace, tunnel: WindTunnel) -> list[OpenOrder]:
    """Return the tunnel's orders that have items without a run, oldest first.

    An order that names no tunnel is for the laboratory's only one. Where there are several, it is for none yet.
    """
    items = order_progress.items_without_run(workspace)
    named = items.filter(order__tunnel=tunnel)
    items = named | items.filter(order__tunnel=None) if workspace.tunnels.count() == 1 else named
    found: dict[int, OpenOrder] = {}
    related = items.select_related("anemometer", "order__customer", "order__converter")
    for item in related.order_by("order__sequence", "sequence"):
        found.setdefault(item.order_id, OpenOrder(item.order, [])).items.append(item)
    return list(found.values())


def control_state(workspace: Workspace, tunnel: WindTunnel) -> dict[str, Any] | None:
    """Return the quality control anemometer, with the date and outcome of the tunnel's last control run."""
    qualification = TunnelQualification(workspace, tunnel)
    if (series := qualification.series.first()) is None:
        return None
    last = qualification.last_control_day(clock.latest_today())
    return {
        "anemometer": series.anemometer,
        "date": last.date if last else None,
        "outcome": last.outcomes[-1] if last else "",
    }


def run_states(workspace: Workspace, pk: int) -> QuerySet[RunState]:
    """Return what the tunnel's agent has said of its runs, latest first."""
    return RunState.objects.filter(tunnel=workspace.tunnel(pk)).select_related("operator")


def present_state(workspace: Workspace, pk: int) -> RunState | None:
    """Return the run that is under way, or else the one that began last."""
    states = run_states(workspace, pk)
    heard_last = states.filter(phase=RunState.Phase.RUNNING).order_by("-heard_at", "-sequence").first()
    began_last = states.first()
    if heard_last and began_last and heard_last.is_live and heard_last.heard_at >= began_last.as_of:
        return heard_last
    return began_last


def last_halts(workspace: Workspace, pk: int) -> QuerySet[RunState]:
    return run_states(workspace, pk).filter(phase=RunState.Phase.HALTED)[:HALTS_SHOWN]
