"""Against a real SMTP server on loopback."""

import datetime
import email
import email.policy
import socket

import pytest
from aiosmtpd.controller import Controller
from django.db import transaction
from django.utils import timezone
from django_tasks_db.models import DBTaskResult

from measnet_pt import worker
from measnet_pt.accounts.services import invitations
from measnet_pt.records.models import Mail
from measnet_pt.rounds.services import corrective_actions
from tests.world import World, days_later

pytestmark = pytest.mark.django_db(transaction=True)


class Server:
    def __init__(self):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.port = probe.getsockname()[1]
        self.controller, self.received = None, []

    def start(self):
        self.controller = Controller(self, hostname="127.0.0.1", port=self.port)
        self.controller.start()

    async def handle_DATA(self, server, session, envelope):
        self.received.append(email.message_from_bytes(envelope.content, policy=email.policy.default))
        return "250 OK"


@pytest.fixture
def smtp(settings):
    server = Server()
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = "127.0.0.1", server.port
    yield server
    if server.controller:
        server.controller.stop()


@pytest.fixture
def world():
    world = World()
    Mail.objects.all().delete()
    DBTaskResult.objects.all().delete()
    return world


def invite(world):
    return invitations.invite(
        user=world.people["lab"], institution=world.people["lab"].institution, email="new@example.org"
    )


def test_each_turn_of_a_round_is_mailed_to_those_concerned_and_holds_nothing_sealed(world, smtp):
    smtp.start()
    world.plan(title="Łódź\nBcc: x@example.org", anemometers=1).open().send("provider", "lab")
    world.submit_all(but=["rival"]).submit("lab", slope=0.046937)
    for days in (10, 25, 26, 31, 32):
        with days_later(days):
            worker.do_chores()
    world.submit("rival")
    world.judge().close()
    world.approve(world.correct("lab", slope=0.046938))
    world.publish()
    corrective_actions.respond(
        **world.on_case("lab"), cause="A leak.", remedy="other", measures="Sealed.", evidence="Tight."
    )
    corrective_actions.reevaluate(**world.on_case("lab", "expert"), effective=False, reason="More.")
    worker.run_tasks()

    sent = {}
    for message in smtp.received:
        sent.setdefault(message["Subject"].rpartition(": ")[2], []).append(message["To"].partition("@")[0])
    assert {subject: sorted(names) for subject, names in sent.items()} == {
        "you are nominated as coordinator": ["coordinator"],
        "the plan waits for your acceptance": ["lab", "provider", "rival"],
        "a shipment is overdue": ["coordinator", "lab", "provider"],
        "the round is open": ["lab", "provider", "rival"],
        "anemometers are on their way": ["lab"],
        "results are due": ["rival"],
        "results are overdue": ["coordinator", "rival"],
        "the round is closed": ["lab", "provider", "rival"],
        "the round is evaluated": ["expert"],
        "a change is proposed": ["expert"],
        "a change is decided": ["coordinator"],
        "a decision on a change to your data": ["lab"],
        "the experts have decided": ["coordinator"],
        f"report {world.round.reports.get()} is published": ["lab", "provider", "rival"],
        "a corrective action": ["expert"],
        "a decision on your corrective action": ["lab"],
    }
    text = " ".join(f"{message['Subject']} {message.get_content()}" for message in smtp.received)
    assert [
        word
        for word in ("0.046", "fail", "leak", *(p.code for p in world.participations.values()))
        if word in text
    ] == []
    assert {(m["Bcc"], m["Subject"].partition("org: ")[0].strip()) for m in smtp.received} == {
        (None, "Łódź Bcc: x@example.")
    }


def test_a_server_that_is_down_loses_neither_the_action_nor_the_mail(world, smtp):
    invitation, key = invite(world)
    worker.run_tasks()
    assert (invitation.pk is not None, Mail.objects.get().attempts, Mail.objects.get().sent_at) == (
        True,
        1,
        None,
    )

    smtp.start()
    DBTaskResult.objects.filter(status="READY").update(run_after=timezone.now())
    worker.run_tasks()
    (message,) = smtp.received
    assert f"http://127.0.0.1:8000/accounts/join/{key}/" in message.get_content()
    assert Mail.objects.get().body == ""


def test_a_mail_whose_task_was_lost_is_sent_once(world, smtp):
    smtp.start()
    invite(world)
    DBTaskResult.objects.all().delete()
    Mail.objects.update(due_at=timezone.now() - datetime.timedelta(hours=1))
    for _ in range(2):
        worker.do_chores()
        worker.run_tasks()
    assert len(smtp.received) == 1


def test_an_action_that_is_undone_sends_no_mail(world):
    with transaction.atomic():
        invite(world)
        transaction.set_rollback(True)
    assert (Mail.objects.count(), DBTaskResult.objects.count()) == (0, 0)
