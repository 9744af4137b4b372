"""With two laboratories, two tunnels and two records of a kind, each query and service takes the right one."""

import pytest
from django.core.exceptions import ValidationError

from calibration.facility_report.facts import FacilityFacts
from calibration.formats.stored.documents import from_document
from measnet_pt.accounts.models import User
from measnet_pt.accounts.services import people
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import INSTRUMENTS
from measnet_pt.laboratory.services import agents, certificates, control_runs, details, studies, tunnels
from measnet_pt.laboratory.validity import validity_of
from measnet_pt.records.files import Upload
from tests import rig
from tests.measnet_pt.outcomes import CONFLICT, MISSING, OK, outcome
from tests.workshop import Workshop, run_csv
from tests.world import day


def second_tunnel(shop):
    acting = {"user": shop.head, "pk": shop.world.add_tunnel("lab", "Tunnel 2").pk}
    tunnels.add_settings(**acting, facility=rig.facility(), valid_from=day(-9))
    control_runs.start_series(**acting, anemometer=shop.anemometer)
    return acting


def test_details_settings_and_columns_are_those_of_the_laboratory_the_tunnel_and_the_day(shop):
    rival, other = Workshop(shop.world, "rival"), second_tunnel(shop)
    for acting, heading in ((rival.acting, "Theirs"), (other, "Second")):
        tunnels.map_columns(**acting, columns={"dp": heading}, units={})
    for each in (shop, rival):
        details.change_laboratory(user=each.head, accreditation=each.head.name)
    assert [Workspace(each.head).laboratory.accreditation for each in (shop, rival)] == ["Lab", "Rival"]
    own, later = Workspace(shop.head), shop.add_settings(valid_from=day(5))
    assert list(own.versions(shop.tunnel)) == [later, shop.settings]
    assert [own.settings_on(shop.tunnel, day(n)) for n in (-901, 4, 5)] == [None, shop.settings, later]
    unmapped = {"columns": {}, "units": {}, "column_map": ()}
    assert own.mapping(shop.tunnel) == own.mapping(rival.tunnel) == unmapped
    people.change_person(user=shop.head, person=shop.technician, is_active=False)
    assert list(own.people) == [shop.head]


def test_a_workspace_holds_nothing_of_another_laboratory(shop):
    pk, study, other = shop.perform(), shop.study("blockage"), Workspace(shop.world.people["rival"])
    assert not any((other.entries(INSTRUMENTS), other.calibrations(), other.studies(), other.laboratory.pk))
    assert list(other.tunnels) == [shop.world.tunnels["rival"]]
    assert outcome(other.calibration, pk) == outcome(other.study, study.pk) == MISSING
    own = Workspace(shop.head)
    assert outcome(own.calibration, 0) == outcome(own.study, 0) == MISSING
    assert [len(own.calibrations(state=each)) for each in ("performed", "issued")] == [1, 0]


def test_an_agents_token_is_known_by_its_whole_secret_and_its_converter_by_its_identity(shop):
    made = [agents.create_token(user=user, pk=shop.tunnel.pk) for user in (shop.head, shop.technician)]
    assert [agents.token_for(secret) for _, secret in made] == [token for token, _ in made]
    assert agents.token_for(made[0][1][:-1]) is agents.token_for("") is None
    shop.add(INSTRUMENTS, name="Converter", identity="F/V 1", is_converter=True)
    run = {"token": made[0][0], "file": Upload("run.csv", run_csv("Serial number,S-1\n"))}
    for identity in ("F/V 2", shop.instrument.identity):
        assert "needs one converter" in refusal_of(agents.take_calibration, **run, converter=identity)
    assert "no converter" in refusal_of(shop.perform, converter=shop.instrument)
    User.objects.filter(pk=shop.technician.pk).update(institution=shop.world.people["rival"].institution)
    assert agents.token_for(made[1][1]) is None


def refusal_of(service, **values):
    with pytest.raises(ValidationError) as refusal:
        service(**values)
    return str(refusal.value)


def test_a_file_counts_once_in_each_tunnel_and_again_after_its_calibration_is_discarded(shop):
    content = run_csv()
    first, another = shop.perform(content), shop.perform()
    assert shop.perform(content) == first != another
    certificates.discard(user=shop.head, pk=first, reason="Wrong tube.")
    assert shop.perform(content) not in (first, another)
    file, (token, _) = Upload("run.csv", content), agents.create_token(**second_tunnel(shop))
    assert [control_runs.add_run(**shop.acting, file=file)[1] for _ in range(2)] == [True, False]
    assert [agents.take_control_run(token=token, file=file)[1] for _ in range(2)] == [True, False]


def test_each_laboratory_numbers_its_own_certificates_and_each_has_its_own_revisions(shop):
    rival = Workshop(shop.world, "rival")
    theirs, first = rival.issue(), shop.issue()
    certificate = shop.look(first).certificate
    assert certificate.number == rival.look(theirs).certificate.number
    discarded = certificates.revise(user=shop.head, pk=first, reason="A slip.")
    certificates.discard(user=shop.head, pk=discarded.pk, reason="No slip.")
    shop.issue(certificates.revise(user=shop.technician, pk=first, reason="A slip after all.").pk)
    other = shop.issue()
    keys = [each.certificate.key for each in (shop.look(first), shop.look(other), rival.look(theirs))]
    assert [validity_of(key).latest_revision for key in keys] == [2, 1, 1]
    assert (
        outcome(certificates.withdraw, user=shop.head, pk=first, reason="Void.") == CONFLICT
    )  # It is superseded.
    assert outcome(certificates.withdraw, user=shop.head, pk=other, reason="Void.") == OK


def test_a_revision_has_the_findings_on_the_laboratorys_records_once(shop):
    pk = shop.issue(shop.perform(date=day(-1)))  # There is no control run on that day.
    revision = certificates.revise(user=shop.head, pk=pk, reason="A slip.")
    assert [each.code for each in shop.look(revision.pk).findings].count("control_run") == 1


def test_a_calibration_waits_for_the_approval_of_those_who_did_not_perform_it(shop):
    pk = shop.check()
    assert [[each.pk for each in Workspace(user).to_approve()] for user in (shop.head, shop.technician)] == [
        [pk],
        [],
    ]
    assert [each.role for each in shop.look(pk).signed_so_far().signatures] == ["Performed by", "Checked by"]


def test_a_facility_report_has_the_channels_of_its_own_tunnel_and_instruments_that_are_not_set_aside(shop):
    spare = shop.add(INSTRUMENTS, name="Spare", identity="D250, no. 6")
    shop.study("channel", tunnel=None, instrument=shop.instrument)
    shop.study("channel", tunnel=None, instrument=spare)
    shop.study("error-budget", note="Barometer")
    shop.study("blockage")
    studies.set_study_aside(
        user=shop.head, pk=shop.study("error-budget", note="Wrong").pk, reason="Wrong file."
    )
    facts = from_document(FacilityFacts, shop.report().document)
    assert sorted(each.title.partition(": ")[2] for each in facts.channels) == ["Barometer", "Transducer"]
    assert facts.runs_set_aside == ()
