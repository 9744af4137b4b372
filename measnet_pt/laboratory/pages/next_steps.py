"""What a laboratory's workspace needs of this user now."""

from collections.abc import Iterator

from django.urls import reverse

from calibration.display import counted
from measnet_pt.laboratory.delivery_state import open_notices, orders_with_undelivered_revisions
from measnet_pt.laboratory.models import State
from measnet_pt.laboratory.order_progress import OrderState, orders_with_progress
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import INSTRUMENTS, status_of
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.records import clock
from measnet_pt.web.next_steps import Step

_ORDERS_SHOWN = 5


def next_steps(workspace: Workspace) -> list[Step]:
    steps = [
        Step(
            f"{each} is open: {each.title}.",
            "See it",
            reverse("lab-nonconformity", args=[each.pk]),
            urgent=True,
            urgency="Urgent",
        )
        for each in workspace.nonconformities().filter(closure=None)
    ]
    for state, waiting, verb in (
        (State.PERFORMED, workspace.calibrations(state=State.PERFORMED), "Check"),
        (State.CHECKED, workspace.to_approve(), "Approve"),
    ):
        if count := waiting.count():
            only = waiting.first() if count == 1 else None
            url = reverse("lab-calibration", args=[only.pk]) if only else f"{reverse('lab')}?state={state}"
            steps.append(Step(f"{verb} {counted(count, 'calibration')}.", verb, url))
    steps += _steps_of_orders(workspace)
    if warning := workspace.signing.warning:
        steps.append(
            Step(
                warning, "See the key", reverse("lab-signing-key"), bool(workspace.signing.obstacle), "Urgent"
            )
        )
    steps += _steps_for_customers(workspace)
    for instrument in workspace.entries(INSTRUMENTS):
        texts = {"Overdue": "needs a new calibration", "Due soon": "is due within 30 days"}
        if (status := status_of(instrument, workspace.today)) in texts:
            url = reverse("lab-instrument", args=[instrument.pk])
            steps.append(Step(f"{instrument.name} {texts[status]}.", "See it", url, status == "Overdue"))
    for tunnel in workspace.tunnels:
        steps += _steps_of_tunnel(TunnelQualification(workspace, tunnel))
    return steps


def _steps_of_orders(workspace: Workspace) -> Iterator[Step]:
    found = list(orders_with_progress(workspace, state=OrderState.OPEN).reverse()[: _ORDERS_SHOWN + 1])
    for order in found[:_ORDERS_SHOWN]:
        counts = {
            "without a run": order.waiting,
            "in progress": order.in_progress,
            "issued": order.issued,
            "withdrawn": order.withdrawn,
        }
        stands = ", ".join(f"{count} {what}" for what, count in counts.items() if count) or "no items yet"
        yield Step(
            f"{order} of {order.customer}: {stands}.", "Open it", reverse("lab-order", args=[order.pk])
        )
    if found[_ORDERS_SHOWN:]:
        yield Step("More orders are open.", "See them", f"{reverse('lab-orders')}?state=open")


def _steps_for_customers(workspace: Workspace) -> Iterator[Step]:
    if count := open_notices(workspace).count():
        text = f"Tell your customers about {counted(count, 'superseded or withdrawn certificate')}."
        yield Step(text, "See who", reverse("lab-notices"))
    for pk, reference in orders_with_undelivered_revisions(workspace):
        url = f"{reverse('lab-order', args=[pk])}#delivery"
        yield Step(f"Deliver what was revised in the order {reference}.", "See the order", url)


def _steps_of_tunnel(qualification: TunnelQualification) -> Iterator[Step]:
    name, pk = qualification.tunnel.name, qualification.tunnel.pk
    if qualification.chart:
        result, chart = qualification.chart.result, reverse("lab-control", args=[pk])
        if result.points and result.points[-1].status == "fail":
            yield Step(f"The latest control run of {name} failed.", "See the chart", chart)
        yield from (Step(f"{name}: {each.message}", "See the chart", chart) for each in result.warnings)
    if due := sum(each.status == "due_again" for each in qualification.tests(clock.latest_today())):
        text = f"After a modification, {name} needs {counted(due, 'test')} again."
        yield Step(text, "See the tests", reverse("lab-tests", args=[pk]))
