"""Who may sign, and what happens when someone else acts between a look and the lock."""

import pytest
from django.core.exceptions import PermissionDenied

from calibration.reports.tunnel import certificate
from measnet_pt.laboratory import calibration_results
from measnet_pt.laboratory.models import IssuedCertificate
from measnet_pt.laboratory.services import calibrations, certificates, details
from measnet_pt.refusals import Conflict


def test_only_a_signatory_withdraws_a_certificate(shop):
    details.change_laboratory(user=shop.head, signatories=[shop.head])
    pk, body = shop.issue(), {"reason": "A cup is cracked."}
    with pytest.raises(PermissionDenied, match="signatories"):
        certificates.withdraw(user=shop.technician, pk=pk, **body)
    api, browser = shop.world.api("lab-technician"), shop.world.browser("lab-technician")
    assert api.post(f"/api/v1/calibrations/{pk}/withdraw/", body).status_code == 403
    assert browser.get(f"/laboratory/calibrations/{pk}/withdraw/").status_code == 403
    assert shop.look(pk).calibration.state == "issued"
    assert certificates.withdraw(user=shop.head, pk=pk, **body).state == "withdrawn"


def test_the_authors_of_a_certificate_cannot_approve_its_revision(shop):
    third, pk = shop.world.add_person("third", shop.head.institution), shop.perform()
    calibrations.change(user=third, pk=pk, misalignment_deg=0.3)
    revision = shop.check(certificates.revise(user=shop.head, pk=shop.issue(pk), reason="A typo.").pk)
    for author in (shop.technician, third):
        with pytest.raises(PermissionDenied, match="cannot approve"):
            certificates.approve(user=author, pk=revision, accept_findings=True)
    assert certificates.approve(user=shop.head, pk=revision, accept_findings=True).state == "issued"


def meanwhile(monkeypatch, module, name, act):
    """Let `act` happen once, while the slow work that precedes the lock is under way."""
    slow = getattr(module, name)

    def interrupted(*arguments, **options):
        monkeypatch.setattr(module, name, slow)
        act()
        return slow(*arguments, **options)

    monkeypatch.setattr(module, name, interrupted)


def test_a_change_does_not_overwrite_one_that_was_saved_while_it_was_calculated(shop, monkeypatch):
    pk = shop.perform()
    meanwhile(
        monkeypatch,
        calibration_results,
        "evaluate",
        lambda: calibrations.change(user=shop.head, pk=pk, order="8"),
    )
    with pytest.raises(Conflict, match="changed meanwhile"):
        calibrations.change(user=shop.technician, pk=pk, remarks="Late.")
    assert (shop.look(pk).calibration.order, shop.look(pk).calibration.remarks) == ("8", "")


def test_a_change_does_not_reopen_a_certificate_that_was_issued_while_it_was_calculated(shop, monkeypatch):
    pk = shop.perform()
    meanwhile(monkeypatch, calibration_results, "evaluate", lambda: shop.issue(pk))
    with pytest.raises(Conflict, match="changed meanwhile"):
        calibrations.change(user=shop.technician, pk=pk, misalignment_deg=0.5)
    assert shop.look(pk).calibration.state == "issued"


def test_an_approval_is_refused_if_the_calibration_changes_while_its_plot_is_drawn(shop, monkeypatch):
    pk = shop.check()
    seen = shop.look(pk).calibration.version

    def change_and_check():
        shop.check(calibrations.change(user=shop.technician, pk=pk, misalignment_deg=0.5).pk)

    meanwhile(monkeypatch, certificate, "cached_plot", change_and_check)
    with pytest.raises(Conflict, match="changed meanwhile"):
        certificates.approve(user=shop.head, pk=pk, accept_findings=True, version=seen)
    assert not IssuedCertificate.objects.exists()
