"""An agent's news of its runs, and the mail to the owner of one that halts or falls silent.

Only a halt is an event of the audit trail. The other news takes no lock of the laboratory's, and so waits for nobody.
"""

import datetime
import re
from typing import Any

from django.db import transaction
from django.urls import reverse
from django.utils import timezone

from measnet_pt.laboratory.models import AgentToken, RunState
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services.base import lock, record_event
from measnet_pt.records import clock, mail
from measnet_pt.web.filters import moment

SILENT_AFTER = datetime.timedelta(minutes=2)
KEPT_FOR = datetime.timedelta(days=90)


@transaction.atomic
def take_news(
    *, token: AgentToken, key: str, seconds_since_start: float, seconds_ago: float, **values: Any
) -> None:
    """Note how a run stands. Once it has ended, further news of it changes nothing.

    The agent gives ages, not times, so that its clock need not be right.
    """
    halted, now = values["phase"] == RunState.Phase.HALTED, clock.now()
    workspace = lock(token.operator) if halted else None
    values |= {"as_of": now - datetime.timedelta(seconds=seconds_ago), "heard_at": now, "missed_at": None}
    first = {"operator": token.operator, "began_at": now - datetime.timedelta(seconds=seconds_since_start)}
    state, new = RunState.objects.get_or_create(tunnel=token.tunnel, key=key, defaults=values | first)
    if not (new or RunState.objects.filter(pk=state.pk, phase=RunState.Phase.RUNNING).update(**values)):
        return
    if workspace:
        state.refresh_from_db()
        record_event(workspace, "run.halted", f"{state} in {state.tunnel.name} halted.")
        fan = (
            "The agent reports the fan as stopped."
            if state.fan_stopped
            else "THE FAN MAY STILL BE RUNNING: the agent did not read it back as stopped."
        )
        text = f"{state} halted on {_local(state, state.as_of)}. {fan}\n\n{_cause(state)}"
        _mail(state, "halted", f"Your run in {state.tunnel.name} has halted", text)


def warn_of_silence() -> None:
    """Mail the owner of each run whose agent has fallen silent, once.

    It must be found so twice, since after an outage of the site itself every agent looks silent.
    """
    now = clock.now()
    RunState.objects.filter(heard_at__lt=now - KEPT_FOR).delete()
    silent = RunState.objects.filter(phase=RunState.Phase.RUNNING, heard_at__lt=now - SILENT_AFTER)
    for state in silent.filter(missed_at__lt=now - SILENT_AFTER).select_related("tunnel", "operator"):
        text = (
            f"{state} was last heard from on {_local(state, state.heard_at)}. If only the network is down, it goes "
            "on. If the PC has failed, only the drive's watchdog stops the fan. Please look at the tunnel."
        )
        with transaction.atomic():
            _mail(state, "silent", f"Your run in {state.tunnel.name} has fallen silent", text)
    silent.filter(missed_at=None).update(missed_at=now)


def _cause(state: RunState) -> str:
    """Return the first line of the agent's reason. No mail holds a figure, so those are left out."""
    cause = re.sub(r"\d+(?:[.:]\d+)*", "…", state.reason.partition("\n")[0]) or "The agent gives none."
    return f"The cause: {cause}\n\nThe tunnel's page has it in full."


def _works_there(state: RunState) -> bool:
    return state.operator.is_active and state.operator.institution_id == state.tunnel.institution_id


def _local(state: RunState, time: datetime.datetime) -> str:
    with timezone.override(Workspace(state.operator).time_zone if _works_there(state) else None):
        return moment(time)


def _mail(state: RunState, occasion: str, subject: str, text: str) -> None:
    if _works_there(state):
        path = reverse("lab-agent", args=[state.tunnel_id])
        occasion = f"run {occasion} {state.tunnel_id} {state.key}"
        mail.send([state.operator.email], subject, text, path, occasion=occasion)
