import pytest
from django.core.management import CommandError, call_command
from django.db import connection, transaction

from measnet_pt.laboratory.services import certificates
from measnet_pt.records import chain
from measnet_pt.records.inspection import inspect
from measnet_pt.records.models import AuditEvent, Seal

pytestmark = pytest.mark.tampers

TAMPERINGS = {
    "UPDATE records_auditevent SET summary = 'Nothing.' WHERE id = {event}": "audit event {event} was altered",
    "DELETE FROM records_auditevent_readers WHERE auditevent_id = {event}": "audit event {event} was altered",
    "DELETE FROM records_auditevent WHERE id = {last}": "audit event {last} was removed",
    "UPDATE records_auditevent SET id = 99999 WHERE id = {last}": "audit event 99999 is not in the chain",
    "DELETE FROM records_seal WHERE number = 5": "lacks links between 4 and 6",
    "UPDATE records_seal SET digest = sha256 WHERE number = 5": "broken at link 5",
    "UPDATE records_seal SET number = 99999 WHERE number = 5; UPDATE records_seal SET number = 5 WHERE number = 6; "
    "UPDATE records_seal SET number = 6 WHERE number = 99999": "broken at link 5",
    "UPDATE rounds_submission SET document = '{{}}'": "The submission",
    "UPDATE rounds_storedevaluation SET result = inputs": "The stored evaluation",
    "DELETE FROM rounds_storedevaluation_submissions": "The stored evaluation",
    "UPDATE rounds_participation SET code = 'X' WHERE contributes AND name LIKE 'Lab%'": "The participation",
    "UPDATE rounds_decision SET outcome = 'fail'": "The decision",
    "UPDATE laboratory_calibration SET slope = 0.05": "The calibration",
    "UPDATE laboratory_calibration SET state = 'issued'": "The calibration",
    "UPDATE laboratory_studyrecord SET verdict = 'fail'": "The study record",
    "UPDATE laboratory_analysis SET summary = 'Fine'": "The analysis",
}


def test_each_kind_of_tampering_is_named(shop):

    shop.world.plan().open().submit_all().judge().close().publish()
    certificates.withdraw(user=shop.head, pk=shop.issue(), reason="Wrong.")
    shop.study("uniformity")
    shop.campaign()
    ids = {"event": AuditEvent.objects.exclude(readers=None).last().pk, "last": AuditEvent.objects.first().pk}
    assert inspect().damage == []
    for statements, message in TAMPERINGS.items():
        with transaction.atomic(), connection.cursor() as cursor:
            for statement in statements.format(**ids).split("; "):
                cursor.execute(statement)
            assert message.format(**ids) in " ".join(inspect().damage), statements
            transaction.set_rollback(True)


def test_a_damaged_or_lost_file_makes_the_command_fail(shop, tmp_path, capsys):
    shop.issue()
    call_command("audit")
    damaged, lost, *_ = tmp_path.glob("files/*/*")
    damaged.write_bytes(b"altered")
    lost.unlink()
    with pytest.raises(CommandError, match="damage in 2 ") as refusal:
        call_command("audit")
    printed = capsys.readouterr().out
    assert (refusal.value.returncode, f"{damaged} no longer" in printed, f"{lost} cannot" in printed) == (
        1,
        True,
        True,
    )


def test_a_chain_that_is_cut_short_shows_against_an_earlier_fingerprint_alone(world):
    early = inspect().fingerprint
    world.api("lab")
    late, last = inspect().fingerprint, Seal.objects.last()
    with connection.cursor() as cursor:
        cursor.execute("DELETE FROM records_auditevent WHERE id = %s", [last.key])
        cursor.execute("DELETE FROM records_seal WHERE number = %s", [last.number])
    assert [len(inspect(each).damage) for each in ("", early, late)] == [0, 0, 1]


def test_a_digest_does_not_depend_on_how_a_database_keeps_numbers():
    as_written, from_postgresql = ({"a": each} for each in ([-0.0, 1e22, 4.0], [0.0, 10**22, 4]))
    assert chain._sha256(chain._plain(as_written)) == chain._sha256(chain._plain(from_postgresql))
