"""Each write to a workspace locks the laboratory and leaves its event."""

from functools import partial

from measnet_pt.accounts.services import people
from measnet_pt.laboratory.models import ControlRecord
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.laboratory.services import (
    agents,
    calibrations,
    certificates,
    control_runs,
    details,
    facility_reports,
    field,
    languages,
    marks,
    registers,
    rotors,
    studies,
    tunnels,
)
from measnet_pt.records.files import Upload
from tests import boom, rig
from tests.measnet_pt.outcomes import leaves, row_locks
from tests.support import DATA
from tests.workshop import labels_csv, picture, run_csv
from tests.world import day

writes = partial(leaves, locks="Laboratory")


def test_changes_to_lists_settings_and_tokens_are_recorded(shop):
    head = shop.head
    with writes("laboratory.changed"):
        details.change_laboratory(user=head, accreditation="No. 1")
    with writes("mark.added"):
        mark = marks.add_mark(user=head, name="Mark", file=Upload("mark.png", picture()))
    with writes("mark.removed"):
        marks.remove_mark(user=head, pk=mark.pk)
    with writes("language.uploaded"):
        french, _ = languages.upload_labels(user=head, file=Upload("fr.csv", labels_csv({"Item": "Objet"})))
    with writes("language.removed"):
        languages.remove_labels(user=head, pk=french.pk)
    with writes("customer.saved"):
        customer = shop.add(CUSTOMERS, name="Another", address="There")
    with writes("customer.removed"):
        registers.remove_entry(user=head, register=CUSTOMERS, pk=customer.pk)
    with writes("instrument.calibrated"):
        certificate = shop.certify(shop.instrument, -1, 300, "C-2")
    with writes("instrument.withdrawn"):
        registers.withdraw_instrument_certificate(user=head, instrument=shop.instrument.pk, pk=certificate.pk)
    assert [each.number for each in shop.instrument.certificates.filter(withdrawn=True)] == ["C-2"]
    with writes("settings.added"):
        shop.add_settings()
    with writes("columns.mapped"):
        tunnels.map_columns(**shop.acting, columns={}, units={})
    with row_locks() as locked:
        tunnels.change_column_map(**shop.acting, name="", new=None)
    assert locked.count("Laboratory") == 2  # Before what is changed is read, and where it is stored.
    with writes("agent_token.created"):
        token, _ = agents.create_token(**shop.acting)
    with writes("agent_token.revoked"):
        agents.revoke_token(**shop.acting, token=token.pk)


def test_changes_to_the_quality_records_are_recorded(shop):
    with writes("control.imported"):
        table = f"date,slope,offset [m/s],operator\n{day(-1)},{rig.SLOPE},{rig.OFFSET},Night shift\n"
        control_runs.import_runs(**shop.acting, file=Upload("runs.csv", table.encode()))
    assert ControlRecord.objects.get(date=day(-1)).operator == "Night shift"
    with writes("control.added"):
        run, _ = control_runs.add_run(**shop.acting, file=Upload("run.csv", run_csv()))
    with writes("control.set_aside"):
        control_runs.set_run_aside(**shop.acting, run=run.pk, reason="Door open.")
    with writes("control.started"):
        control_runs.start_series(**shop.acting, anemometer=shop.anemometer, reason="New bearings.")
    with writes("study.added"):
        study = shop.study("stability")
    uniformity = shop.study("uniformity")
    with row_locks() as locked:
        studies.adopt_study(user=shop.head, pk=uniformity.pk)
    assert locked.count("Laboratory") == 2
    with writes("study.set_aside"):
        studies.set_study_aside(user=shop.head, pk=study.pk, reason="Wrong file.")
    with writes("tunnel.modified"):
        tunnels.add_modification(**shop.acting, description="New screen.")
    with writes("report.issued"):
        report = shop.report()
    people.change_person(user=shop.world.administrator, person=shop.world.appoint("rival"), is_active=False)
    for shared, mails in ((True, "expert"), (True, ""), (False, "")):
        with writes("report.shared", mails=mails):
            facility_reports.share_report(user=shop.head, pk=report.pk, shared=shared)


def test_a_calibration_is_recorded_from_its_run_to_its_withdrawal(shop):
    with writes("calibration.performed"):
        pk = shop.perform()
    with writes("calibration.changed"):
        calibrations.change(user=shop.technician, pk=pk, misalignment_deg=2)
    with writes("calibration.deviation"):
        certificates.record_deviation(user=shop.head, pk=pk, check="alignment", reason="Bent shaft.")
    with writes("calibration.checked"):
        shop.check(pk)
    with writes("calibration.issued"):
        certificates.approve(user=shop.head, pk=pk, accept_findings=True)
    with writes("calibration.revised"):
        revision = certificates.revise(user=shop.head, pk=pk, reason="A slip.")
    with writes("calibration.discarded"):
        certificates.discard(user=shop.head, pk=revision.pk, reason="No slip.")
    with writes("calibration.withdrawn"):
        certificates.withdraw(user=shop.head, pk=pk, reason="Void.")


def test_the_start_of_a_long_calculation_is_recorded(shop):
    logs = [Upload("boom.csv", boom.as_csv(boom.records(days=1)).encode())]
    with writes("analysis.added"):
        draft = field.add_files(user=shop.head, title="Boom", logs=logs)
    with writes("analysis.started"):
        field.start(user=shop.head, pk=draft.pk, campaign=boom.campaign())
    study = {"user": shop.head, "title": "Rotor", "options": rotors.Options()}
    with writes("analysis.started"):
        first = rotors.add(**study, uploads=[Upload("cosine.toml", (DATA / "cosine.toml").read_bytes())])
    with writes("analysis.started"):
        rotors.repeat(**study, pk=first.pk)
