"""What the services of a workspace refuse, each beside the nearest thing that they accept."""

from dataclasses import replace
from functools import partial

from calibration.field.campaign import Standard
from calibration.studies.catalogue import KINDS
from measnet_pt.laboratory.models import Analysis
from measnet_pt.laboratory.queries import Workspace, kind_named
from measnet_pt.laboratory.registers import ANEMOMETERS, CUSTOMERS, INSTRUMENTS
from measnet_pt.laboratory.services import (
    agents,
    analysis_task,
    calibrations,
    certificates,
    control_runs,
    details,
    facility_reports,
    field,
    registers,
    rotors,
    studies,
    tunnels,
)
from measnet_pt.records.files import Upload
from tests import boom
from tests.measnet_pt.outcomes import CONFLICT, FORBIDDEN, INVALID, MISSING, OK, outcome
from tests.support import DATA
from tests.workshop import Workshop, run_csv
from tests.world import day

FUTURE = 2  # In days. Tomorrow has begun somewhere.
LOG = Upload("boom.csv", boom.as_csv(boom.records(days=1)).encode())
ROTOR = Upload("cosine.toml", (DATA / "cosine.toml").read_bytes())


def test_details_are_for_managers_reports_for_signatories_and_a_token_for_its_owner(shop):
    head, technician, tunnel = shop.head, shop.technician, shop.tunnel.pk
    assert outcome(registers.save_entry, user=shop.world.administrator, register=CUSTOMERS) == FORBIDDEN
    assert outcome(details.change_laboratory, user=technician, accreditation="No. 1") == FORBIDDEN
    heads, own = (agents.create_token(user=user, pk=tunnel)[0].pk for user in (head, technician))
    revoke = partial(outcome, agents.revoke_token, user=technician, pk=tunnel)
    assert (revoke(token=heads), revoke(token=own), revoke(token=own, user=head)) == (FORBIDDEN, OK, OK)

    assert outcome(shop.report, sketch=None) == "sketch"
    assert outcome(shop.report, description="ทดสอบ") == INVALID
    report, checked = shop.report(), shop.check()
    assert shop.report(sketch=None).sketch_id == report.sketch_id
    assert [each.pk for each in Workspace(head).to_approve()] == [checked]
    details.change_laboratory(user=head, signatories=[technician])
    assert not Workspace(head).to_approve()
    assert (
        outcome(shop.report)
        == outcome(facility_reports.share_report, user=head, pk=report.pk, shared=True)
        == FORBIDDEN
    )
    assert revoke(token=own, pk=shop.world.add_tunnel("lab", "Other").pk) == MISSING


def test_a_workspace_holds_nothing_of_another_and_takes_nothing_from_it(shop):
    rival = Workshop(shop.world, "rival")
    own, study = Workspace(shop.head), shop.study("channel", tunnel=None)
    theirs = {
        "calibration": rival.perform(),
        "study": rival.study("stability").pk,
        "tunnel": rival.tunnel.pk,
        "agent_tokens": rival.tunnel.pk,
    }
    assert {outcome(getattr(own, name), pk) for name, pk in theirs.items()} == {MISSING}
    draft = field.add_files(user=rival.head, title="Boom", logs=[LOG])
    assert outcome(own.analysis, draft.kind, draft.pk) == MISSING
    assert outcome(own.entry, CUSTOMERS, rival.customer.pk) == MISSING
    assert (
        outcome(own.instrument_certificate, rival.instrument.pk, rival.instrument.certificates.get().pk)
        == MISSING
    )
    assert not own.versions(rival.tunnel)
    assert set(own.people) == {shop.head, shop.technician}
    assert outcome(shop.perform, tunnel=rival.tunnel) == "tunnel"
    assert outcome(shop.perform, anemometer=rival.anemometer, customer=shop.customer) == "anemometer"
    assert (
        outcome(control_runs.start_series, **shop.acting, anemometer=rival.anemometer, reason="So.")
        == "anemometer"
    )
    assert outcome(shop.study, "stability", tunnel=rival.tunnel) == "tunnel"
    assert outcome(studies.adopt_study, user=shop.head, pk=study.pk, tunnel=rival.tunnel) == "tunnel"


def test_an_instruments_days_are_in_order_and_only_a_converter_has_a_gain(shop):
    change = partial(outcome, shop.add, INSTRUMENTS, pk=shop.instrument.pk)
    assert [change(in_service_from=day(0), in_service_until=day(n)) for n in (-1, 0)] == [
        "in_service_until",
        OK,
    ]
    assert change(in_service_from=day(0)) == OK
    certify = partial(outcome, shop.certify, shop.instrument)
    assert [certify(FUTURE, 300), certify(-1, -2), certify(-1, -1)] == ["calibrated_on", "due_on", OK]
    assert certify(-1, 300, conversion={"gain": 1}) == "conversion"
    assert change(is_converter=True) == "is_converter"
    certificate = shop.instrument.certificates.get().pk
    other = shop.add(INSTRUMENTS, name="Barometer", identity="B1")
    withdraw = partial(registers.withdraw_instrument_certificate, user=shop.head, pk=certificate)
    assert outcome(withdraw, instrument=other.pk) == MISSING
    withdraw(instrument=shop.instrument.pk)
    assert change(is_converter=True) == OK
    assert outcome(shop.perform, converter=other) == "converter"


def test_each_step_of_a_calibration_needs_its_state_its_version_and_its_reason(shop):
    pk = shop.perform(misalignment_deg=2)
    attempt = partial(outcome, user=shop.head, pk=pk)
    deviation = partial(attempt, certificates.record_deviation, check="alignment", reason="Bent shaft.")
    assert (deviation(reason=" "), deviation(check="stability")) == ("reason", MISSING)
    assert attempt(certificates.discard, reason=" ") == "reason"
    assert (
        attempt(certificates.revise, reason="So.") == attempt(certificates.withdraw, reason="So.") == CONFLICT
    )
    assert attempt(calibrations.include_step, step="1") == attempt(certificates.submit_to_round) == CONFLICT
    assert outcome(lambda: shop.look(pk).certificate) == CONFLICT
    certificates.record_deviation(user=shop.head, pk=pk, check="alignment", reason="Bent shaft.")
    assert attempt(certificates.check, version=1) == attempt(calibrations.change, version=1) == CONFLICT
    certificates.check(user=shop.technician, pk=pk, version=2)
    assert (
        attempt(certificates.check)
        == attempt(certificates.approve, version=2, accept_findings=True)
        == CONFLICT
    )
    certificates.approve(user=shop.head, pk=pk, version=3, accept_findings=True)
    assert (
        attempt(certificates.discard, reason="So.") == deviation() == attempt(certificates.check) == CONFLICT
    )
    assert attempt(certificates.revise, reason=" ") == attempt(certificates.withdraw, reason=" ") == "reason"

    issued, draft = shop.look(pk).calibration, field.add_files(user=shop.head, title="Boom", logs=[LOG])
    start = partial(outcome, field.start, user=shop.head, pk=draft.pk)
    without_line = boom.campaign(standard=Standard())
    assert start(campaign=without_line, certificate=issued) == OK
    assert start(campaign=boom.campaign(), certificate=issued) == "certificate"
    withdrawn = certificates.withdraw(user=shop.head, pk=pk, reason="Void.")
    assert start(campaign=without_line, certificate=withdrawn) == "certificate"


def test_a_run_needs_one_tunnel_with_settings_and_one_anemometer(shop):
    def send(token, serial_number, content=None):
        file = Upload("run.csv", content or run_csv(f"Serial number,{serial_number}\n"))
        return agents.take_calibration(token=token, file=file)

    token, _ = agents.create_token(**shop.acting)
    content = run_csv("Serial number,S-1\n")
    send(token, "", content)
    shop.add(ANEMOMETERS, serial_number="S-1", manufacturer="Another", model="Cup")
    assert outcome(send, token, "S-1") == outcome(send, token, "", run_csv()) == "file"
    assert outcome(shop.perform, run_csv("Serial number,S-1\n"), anemometer=None) == "anemometer"
    bare = shop.world.add_tunnel("lab", "Without settings")
    assert outcome(send, agents.create_token(user=shop.head, pk=bare.pk)[0], "", content) == CONFLICT
    assert outcome(shop.perform) == outcome(shop.perform, tunnel=bare) == "tunnel"
    shop.acting["pk"] = bare.pk
    assert outcome(shop.report) == CONFLICT
    assert outcome(control_runs.add_run, **shop.acting, file=Upload("run.csv", content)) == CONFLICT


def test_control_runs_are_of_the_past_limited_in_number_and_set_aside_once_for_a_reason(shop, monkeypatch):
    assert outcome(control_runs.start_series, **shop.acting, anemometer=shop.anemometer) == "reason"
    assert (
        outcome(control_runs.add_run, **shop.acting, file=Upload("r.csv", run_csv()), date=day(FUTURE))
        == "date"
    )
    assert outcome(control_runs.import_runs, **shop.acting, file=None) == "file"
    assert outcome(shop.control, [-1, FUTURE], [0, 0]) == "file"
    monkeypatch.setattr(control_runs, "MAX_RUNS", 6)  # There are five.
    assert (outcome(shop.control, [-1], [0]), outcome(shop.control, [-2, -1], [0, 0])) == (OK, CONFLICT)
    run, _ = control_runs.add_run(**shop.acting, file=Upload("r.csv", run_csv()))
    assert outcome(control_runs.set_run_aside, **shop.acting, run=run.pk, reason=" ") == "reason"
    control_runs.set_run_aside(**shop.acting, run=run.pk, reason="Door open.")
    assert outcome(control_runs.set_run_aside, **shop.acting, run=run.pk, reason="Again.") == CONFLICT


def test_a_study_is_of_the_past_of_its_tunnel_and_of_no_use_once_set_aside(shop):
    assert outcome(kind_named, "nothing") == outcome(kind_named, "control-chart") == MISSING
    assert outcome(shop.study, "stability", date=day(FUTURE)) == "date"
    assert outcome(shop.study, "stability", tunnel=None) == "tunnel"
    flow, channel = shop.study("stability"), shop.study("channel", tunnel=None)
    assert (
        outcome(shop.study, "stability", before=flow)
        == outcome(shop.study, "channel", before=flow)
        == "before"
    )
    on_channel = partial(outcome, user=shop.head, pk=channel.pk)
    bare = shop.world.add_tunnel("lab", "Without settings")
    assert on_channel(studies.adopt_study) == on_channel(studies.adopt_study, tunnel=bare) == "tunnel"
    assert on_channel(studies.set_study_aside, reason=" ") == "reason"
    studies.set_study_aside(user=shop.head, pk=channel.pk, reason="Wrong file.")
    assert on_channel(studies.set_study_aside, reason="Again.") == on_channel(studies.adopt_study) == CONFLICT

    modify = partial(outcome, tunnels.add_modification, **shop.acting, description="New screen.")
    assert (modify(tests=["nothing"]), modify(date=day(FUTURE))) == ("tests", "date")
    tunnels.add_modification(**shop.acting, description="New screen.")
    for kind, tunnel in (
        ("stability", shop.tunnel),
        ("reproducibility", bare),
        ("reproducibility", shop.tunnel),
    ):
        assert outcome(studies.add_study, user=shop.head, kind=KINDS[kind], tunnel=tunnel) == "file"


def test_a_calculation_needs_sound_files_and_five_at_most_wait_at_a_time(shop):
    add = partial(outcome, field.add_files, user=shop.head, title="Boom")
    records = boom.records(days=1)
    two, three = (Upload("b.csv", boom.as_csv(dict(list(records.items())[:n])).encode()) for n in (3, 4))
    assert [add(logs=logs) for logs in ([], [LOG, two], [LOG, three])] == ["logs", "logs", OK]
    renamed = Upload("c.csv", three.content.replace(b"Ref", b"Other", 1))
    assert (add(logs=[renamed]), add(logs=[three, renamed])) == (OK, "logs")
    assert add(logs=[LOG], periods=Upload("periods.csv", b"Nothing")) == "periods"
    study = {"user": shop.head, "title": "Rotor", "options": rotors.Options()}
    assert outcome(rotors.add, **study, uploads=[ROTOR, LOG, LOG]) == "uploads"
    first = rotors.add(**study, uploads=[ROTOR])
    unknown = {"options": replace(study["options"], class_name="Z")}
    assert outcome(rotors.repeat, **study | unknown, pk=first.pk) == "class_name"
    draft = field.add_files(user=shop.head, title="Boom", logs=[LOG])
    assert outcome(rotors.repeat, **study, pk=draft.pk) == MISSING
    assert (
        outcome(field.start, user=shop.head, pk=draft.pk, campaign=boom.campaign(), before=draft) == "before"
    )
    for _ in range(4):
        rotors.repeat(**study, pk=first.pk)
    assert outcome(rotors.repeat, **study, pk=first.pk) == CONFLICT
    analysis_task.run_analysis(draft.pk)  # It was never started.
    assert sorted(Analysis.objects.values_list("stage", flat=True)) == ["draft"] + ["waiting"] * 5
