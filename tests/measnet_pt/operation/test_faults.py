"""The real server under load, killed, and without room."""

import os
import resource
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import httpx
import pytest
from django.db import OperationalError, connection
from django_tasks_db.models import DBTaskResult

from measnet_pt.laboratory.models import Analysis, Calibration, IssuedCertificate
from measnet_pt.laboratory.services import rotors
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.records.inspection import inspect
from measnet_pt.records.models import AuditEvent, Mail
from measnet_pt.rounds.models import Submission
from tests.support import DATA, command, points_csv
from tests.workshop import run_csv
from tests.world import World


def until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def submit(client, world, number=0, padding=""):
    body = {"anemometer": world.anemometers[0].pk, "accept_findings": True, "reason": "Again."}
    sent = {"file": ("c.csv", points_csv(0.046 + number / 1e7))}
    sent |= {"certificate_pdf": ("c.pdf", f"%PDF-{padding}")} if padding else {}
    return client.post(f"rounds/{world.round.pk}/submissions/", data=body, files=sent)


def test_of_fifty_who_submit_while_the_round_closes_each_is_evaluated_or_refused(site):
    names = [f"other{number}" for number in range(50)]
    world = World(["provider", "lab", *names]).plan(anemometers=1).open().submit_all(but=names).judge()
    with site.served("--no-worker"), ThreadPoolExecutor(50) as pool:
        clients = [site.client(world.people[name]) for name in names]
        sent = [pool.submit(submit, client, world, number) for number, client in enumerate(clients)]
        until(lambda: any(each.done() for each in sent))
        world.close()
        answers = [each.result() for each in sent]
    assert {each.status_code for each in answers} <= {201, 409}
    acknowledged = {each.json()["id"] for each in answers if each.status_code == 201}
    theirs = {"participation__in": [world.participations[name] for name in names]}
    for stored in (world.round.evaluations.get().submissions, Submission.objects):
        assert set(stored.filter(**theirs).values_list("pk", flat=True)) == acknowledged
    assert inspect().damage == []


def test_approvals_at_once_in_two_processes_never_share_a_number(site, shop):
    checked, clients = [shop.check() for _ in range(3)], []
    with site.served("--no-worker"), ThreadPoolExecutor(6) as pool:
        clients.append(site.client(shop.head))
        with site.served("--no-worker"):
            clients.append(site.client(shop.head))
            sent = [
                pool.submit(client.post, f"calibrations/{pk}/approve/", json={"accept_findings": True})
                for pk in checked
                for client in clients
            ]
            assert sorted(each.result().status_code for each in sent) == [200] * 3 + [409] * 3
    assert sorted(each.number[-4:] for each in IssuedCertificate.objects.all()) == ["0001", "0002", "0003"]


def test_a_new_name_amid_other_writes_is_no_deadlock(site, shop):
    institution, tunnel = shop.head.institution_id, shop.head.institution.tunnels.first().pk
    with site.served("--no-worker"), ThreadPoolExecutor(4) as pool:
        client = site.client(shop.head)
        sent = [
            pool.submit(client.request, method, path, json={"name": f"Name {number}"})
            for number in range(15)
            for method, path in (
                ("PATCH", f"institutions/{institution}/"),
                ("POST", "laboratory/customers/"),
                ("PATCH", f"tunnels/{tunnel}/"),
            )
        ]
        assert {each.result().status_code for each in sent} == {200, 201}


def test_while_the_database_is_down_a_signed_in_person_is_told_so(world):
    def down(*query):
        raise OperationalError("connection refused")

    browser = world.browser("lab")
    with connection.execute_wrapper(down):
        assert {browser.get(path).status_code for path in ("/", "/api/v1/me/", "/healthz")} == {503}


def test_after_the_server_is_killed_amid_uploads_all_that_it_acknowledged_is_there(site, shop):
    world, acknowledged, lock = shop.world.plan().open(), [], threading.Lock()
    runs = [run_csv() for _ in range(40)]

    def upload(client, way):
        for number, content in enumerate(runs):
            try:
                body = {"anemometer": shop.anemometer.pk}
                answer = (
                    submit(client, world, number)
                    if way
                    else client.post("calibrations/", data=body, files={"file": ("run.csv", content)})
                )
            except httpx.TransportError:
                return
            with lock:
                acknowledged.append(
                    (Submission if way else Calibration, answer.raise_for_status().json()["id"])
                )

    with site.served() as server, ThreadPoolExecutor(3) as pool:
        people = (shop.technician, world.people["lab"], world.people["rival"])
        uploading = [pool.submit(upload, site.client(person), way) for way, person in enumerate(people)]
        until(
            lambda: len({model for model, _ in acknowledged}) == 2 or any(each.done() for each in uploading)
        )
        server.kill()
        for each in uploading:
            each.result()
    with site.served():
        until(lambda: not Mail.objects.filter(sent_at=None).exists())
    assert all(files.read(model.objects.get(pk=pk).original_id) for model, pk in acknowledged)
    assert AuditEvent.objects.filter(action="result.submitted").count() == Submission.objects.count() > 0


def test_a_task_whose_worker_is_killed_is_finished_by_the_next(site, shop):
    DBTaskResult.objects.all().delete()
    rotor = Upload("cosine.toml", (DATA / "cosine.toml").read_bytes())
    options = rotors.Options(seeds=3)
    rotors.add(user=shop.head, title="Rotor", uploads=[rotor], options=options)
    for stage in ("running", "done"):
        with subprocess.Popen([command("measnet-pt"), "worker"], env=site.env) as worker:
            try:
                until(lambda stage=stage: Analysis.objects.get().stage == stage)
            finally:
                worker.kill()
    assert (Analysis.objects.get().attempts, "Class A: 0.0" in Analysis.objects.get().summary) == (2, True)


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="needs Linux")
def test_without_room_it_says_so_and_keeps_no_half_record(site, running):
    """The system refuses the server's writes beyond a size, as a full disk would."""
    with site.served("--no-worker") as server:
        client, usual = (
            site.client(running.people["lab"]),
            resource.prlimit(server.pid, resource.RLIMIT_FSIZE),
        )
        events = AuditEvent.objects.count()
        # The first is too small for the PDF alone. The second takes the table too, but no page of SQLite's.
        for room, padding in ((200_000, os.urandom(150_000).hex()), (2000, ""))[
            : 1 + (connection.vendor == "sqlite")
        ]:
            resource.prlimit(server.pid, resource.RLIMIT_FSIZE, (room, usual[1]))
            refused = submit(client, running, padding=padding)
            assert (refused.status_code, "disk is full" in refused.json()["detail"]) == (507, True)
            assert (Submission.objects.count(), AuditEvent.objects.count()) == (0, events)
        resource.prlimit(server.pid, resource.RLIMIT_FSIZE, usual)
        assert submit(client, running, padding="1.7").json()["revision"] == 1
