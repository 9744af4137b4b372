import hashlib
import io
import json

import jsonschema
import pypdf
import pypdfium2
import pytest
import zxingcpp
from django.core.exceptions import PermissionDenied, ValidationError
from pytest import approx  # noqa: PT013

from calibration.certificate_checks import check_certificate
from calibration.formats import read_certificate
from measnet_pt.laboratory.models import IssuedCertificate
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.laboratory.services import calibrations, certificates, details
from measnet_pt.records import clock
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from tests import rig
from tests.measnet_pt.rounds.test_at_once import together
from tests.support import pdf_text
from tests.workshop import Workshop, picture, run_csv
from tests.world import World, day


def fetch(shop, pk, name="certificate.pdf"):
    return shop.world.api("lab").get(f"/api/v1/calibrations/{pk}/{name}").content


def test_it_is_checked_before_it_is_approved_and_not_approved_by_its_performer(shop):
    pk = shop.perform()
    with pytest.raises(Conflict, match="checked first"):
        certificates.approve(user=shop.head, pk=pk)
    shop.check(pk)
    with pytest.raises(PermissionDenied, match="cannot approve"):
        certificates.approve(user=shop.technician, pk=pk)
    assert certificates.approve(user=shop.head, pk=pk).state == "issued"


def test_whoever_changed_the_figures_cannot_approve_either(shop):
    reworded, refigured = shop.perform(), shop.perform(run_csv(speeds=(*rig.SPEEDS, 10)))
    calibrations.change(user=shop.head, pk=reworded, remarks="Cups were cleaned.")
    calibrations.exclude_step(user=shop.head, pk=refigured, step="14", reason="Twice.")
    assert shop.look(shop.issue(reworded)).calibration.state == "issued"
    with pytest.raises(PermissionDenied):
        shop.issue(refigured)


def test_where_there_are_signatories_only_they_approve(shop):
    third = shop.world.add_person("third", shop.head.institution)
    details.change_laboratory(user=shop.head, signatories=[third])
    pk = shop.check()
    with pytest.raises(PermissionDenied, match="signatories"):
        certificates.approve(user=shop.head, pk=pk)
    assert certificates.approve(user=third, pk=pk).issued.approved_by == third


def test_one_approves_the_version_that_one_saw_and_has_read_its_findings(shop):
    pk = shop.check(shop.perform(run_csv("Serial number,Other\n")))
    seen = shop.look(pk).calibration.version
    with pytest.raises(ValidationError, match="Other"):
        certificates.approve(user=shop.head, pk=pk)
    calibrations.change(user=shop.technician, pk=pk, order="8")
    with pytest.raises(Conflict, match="changed meanwhile"):
        certificates.approve(user=shop.head, pk=pk, accept_findings=True, version=seen)


def test_a_failed_check_blocks_approval_until_its_deviation_is_recorded_and_printed(shop):
    pk = shop.check(shop.perform(misalignment_deg=2))
    with pytest.raises(Conflict, match="no deviation is recorded: Anemometer's alignment"):
        certificates.approve(user=shop.head, pk=pk)
    certificates.record_deviation(user=shop.head, pk=pk, check="alignment", reason="Bent shaft.")
    calibrations.change(user=shop.technician, pk=pk, order="8")
    assert shop.look(pk).failures_without_deviation == []
    calibrations.change(user=shop.technician, pk=pk, misalignment_deg=5)
    assert len(shop.look(pk).failures_without_deviation) == 1  # The deviation was for 2°.
    certificates.record_deviation(
        user=shop.head, pk=pk, check="alignment", reason="Tilted at the customer's wish."
    )
    first_page = " ".join(
        pypdf.PdfReader(io.BytesIO(fetch(shop, shop.issue(pk)))).pages[0].extract_text().split()
    )
    assert (
        "alignment: 5.0°. Limit: within 1° (MEASNET 1997, section 5). Tilted at the customer's wish. (Recorded by Lab.)"
        in first_page
    )
    assert "customer's wish" in json.loads(fetch(shop, pk, "certificate.json"))["setup"]["notes"]


def test_the_certificate_has_every_item_and_keeps_text_as_text(shop):
    details.change_laboratory(
        user=shop.head, accreditation="ACC-17", logo=Upload("l.png", picture(size=(90, 20)))
    )
    words = {
        "mounting": "On a #boom[1]",
        "orientation": "Cable <b>downstream</b>",
        "configuration": "=1+1 $x$",
    }
    customer = shop.add(CUSTOMERS, name="Łódź Ωμέγα")
    pk = shop.perform(
        run_csv(speeds=(*rig.SPEEDS, 10)), customer=customer, exclude=["14"], reason="Twice.", **words
    )
    content = fetch(shop, shop.issue(pk))
    expected = [
        *(
            "Synthetic",
            "Cup 46",
            "S-1",
            "33.7 mm",
            "External converter None",
            "Lab Institute",
            "Here",
            "ACC-17",
        ),
        *(
            "Performed by Lab-Technician",
            "Checked by Lab-Technician",
            "Approved by Lab,",
            "Tunnel 1",
            "Łódź Ωμέγα",
        ),
        *("20.0 °C", "1000.0 hPa", "humidity 0.0 %", "Slope 0.0460000 (m/s)/Hz", "Offset 0.24000 m/s"),
        *(
            "uncertainty of the slope",
            "uncertainty of the offset",
            "Covariance",
            "Correlation coefficient 1.0000000",
        ),
        *(
            "U (k = 2)",
            "Facility report 7",
            "Date of calibration",
            "Step 14 is excluded. Twice.",
            "D250, no. 5",
        ),
        *("Page 3 of 3", "End of the certificate", *words.values()),
    ]
    text = pdf_text(content)
    assert [item for item in expected if item not in text] == []
    assert [len(page.images) for page in pypdf.PdfReader(io.BytesIO(content)).pages] == [
        1,
        0,
        1,
    ]  # logo, photo


def test_the_pdf_is_pdf_a_3_and_carries_json_that_the_schema_and_our_reader_take(shop, request):
    pk = shop.issue()
    content, document = fetch(shop, pk), fetch(shop, pk, "certificate.json")
    reader = pypdf.PdfReader(io.BytesIO(content))
    assert (reader.xmp_metadata.pdfaid_part, dict(reader.attachments)) == (
        "3",
        {"certificate.json": [document]},
    )
    assert reader.root_object["/AF"][0].get_object()["/AFRelationship"] == "/Data"
    schema = json.loads((request.getfixturevalue("certificates") / "iea43.schema.json").read_text())
    jsonschema.validate(json.loads(document), schema, format_checker=jsonschema.FormatChecker())

    reading, points = read_certificate(content, "c.pdf"), shop.look(pk).record.result.points
    assert reading.certificate.line() == approx((rig.SLOPE, rig.OFFSET))
    assert [p.uncertainty(rig.SLOPE) for p in reading.certificate.points] == [
        2 * p.u_deviation for p in points
    ]
    assert (reading.findings, check_certificate(reading.certificate)) == ((), ())
    draft = fetch(shop, shop.perform(), "draft.pdf")
    assert not pypdf.PdfReader(io.BytesIO(draft)).attachments
    printed = read_certificate(draft)
    assert printed.certificate.line() == approx((rig.SLOPE, rig.OFFSET), abs=5e-6)
    assert "read_from_pdf" in [each.code for each in printed.findings]


def test_a_revision_supersedes_and_the_qr_code_says_so_without_the_customer(shop, settings):
    first = shop.issue()
    content, visitor = fetch(shop, first), shop.world.browser("anonymous")
    (code,) = zxingcpp.read_barcodes(pypdfium2.PdfDocument(content)[0].render(scale=2).to_pil())
    address = code.text.removeprefix(settings.SITE_URL)
    page = visitor.get(address).text
    assert "Valid." in page
    assert hashlib.sha256(content).hexdigest() in page
    assert "Willow" not in page
    assert visitor.get(address[:-2] + "/").status_code == 404

    with pytest.raises(Conflict, match="never changes"):
        calibrations.change(user=shop.head, pk=first, order="9")
    second = certificates.revise(user=shop.technician, pk=first, reason="The order was missing.").pk
    with pytest.raises(Conflict, match="under way"):
        certificates.revise(user=shop.technician, pk=first, reason="Again.")
    calibrations.change(user=shop.technician, pk=second, order="PO-9")
    assert "Valid." in visitor.get(address).text
    shop.issue(second)
    number = f"{clock.today().year}-0001"
    assert f"This replaces revision 1 of {number} The order was missing." in pdf_text(fetch(shop, second))
    assert "Superseded." in visitor.get(address).text
    assert fetch(shop, first) == content

    certificates.withdraw(user=shop.head, pk=second, reason="A cup is cracked.")
    status = visitor.get(f"/api/v1/verify/{shop.look(second).certificate.key}/").json()
    assert (status["status"], status["number"], status["revision"]) == ("withdrawn", number, 2)


def test_an_extended_range_gets_a_separate_document(shop):
    shop.add_settings("report = 'R'\nhighest_speed = 25")
    rows = rig.changed(
        rig.samples((*rig.SPEEDS, 24), turbulence=0, rate=1), rig.OUTPUT, by=lambda r: 500, steps=[14]
    )
    rows[-1][rig.OUTPUT] += 0.001
    pk = shop.issue(shop.perform(run_csv(rows=rows)))
    certificate, apart = pdf_text(fetch(shop, pk)), pdf_text(fetch(shop, pk, "extended.pdf"))
    slope = f"{shop.look(pk).record.result.extended_fit.slope:.7f}"
    assert [(each in certificate, each in apart) for each in ("0.0460000", slope, "24.000")] == [
        (True, False),
        (False, True),
        (False, True),
    ]
    assert len(json.loads(fetch(shop, pk, "certificate.json"))["result"]["table"]) == 13


def test_a_refused_approval_takes_no_number_and_a_used_one_is_skipped(shop):
    details.change_laboratory(user=shop.head, number_prefix="L/", next_number=7)
    with pytest.raises(Conflict, match="No font"):
        shop.issue(shop.perform(remarks="ลม"))
    first = shop.issue()
    details.change_laboratory(user=shop.head, next_number=7)
    assert [shop.look(pk).certificate.number for pk in (first, shop.issue())] == ["L/0007", "L/0008"]


@pytest.mark.django_db(transaction=True)
def test_approvals_at_once_never_share_a_number_or_issue_twice():
    shop = Workshop(World(["lab"]))
    checked = [shop.check() for _ in range(4)]
    together(*(lambda pk=pk: certificates.approve(user=shop.head, pk=pk) for pk in checked * 2))
    numbers = IssuedCertificate.objects.order_by("number").values_list("number", flat=True)
    assert [number[-4:] for number in numbers] == ["0001", "0002", "0003", "0004"]


def test_one_click_submits_the_certificate_to_the_round_that_expects_it(running):
    shop = Workshop(running)
    pk, stranger = shop.issue(), shop.issue(shop.perform(anemometer=shop.add_anemometer("X-1")))
    browser = running.browser("lab")
    assert "Submit to the round" not in browser.get(f"/laboratory/calibrations/{stranger}/").text
    assert running.api("lab").post(f"/api/v1/calibrations/{stranger}/submit/").status_code == 409

    assert "your receipt" in browser.post(f"/laboratory/calibrations/{pk}/submit/", follow=True).text
    submission = running.anemometers[0].submissions.get()
    assert submission.certificate.line() == (
        shop.look(pk).calibration.slope,
        shop.look(pk).calibration.offset,
    )
    assert submission.attachments.get().file_id == shop.look(pk).certificate.pdf_id
    again = running.api("lab").post(f"/api/v1/calibrations/{pk}/submit/")
    assert (again.status_code, again.json()["id"], shop.look(pk).round_slots[0].submitted) == (
        200,
        submission.pk,
        True,
    )


def test_the_providing_laboratory_says_whether_it_is_its_first_or_last(running):
    shop, api = Workshop(running, "provider"), running.api("provider")
    url = f"/api/v1/calibrations/{(pk := shop.issue())}/submit/"
    assert [each.names_its_stage for each in shop.look(pk).round_slots] == [True, True]
    assert api.post(url).status_code == 400
    assert api.post(url, {"stage": "last"}).json()["stage"] == "last"


def test_the_history_shows_the_drift_between_valid_certificates(shop):
    for days, gain in ((-20, 1.004), (-400, 1), (-5, 1.002)):
        shop.issue(shop.perform(run_csv(slope=rig.SLOPE * gain), date=day(days)))
    shop.perform(run_csv(slope=0.05))
    api, path = shop.world.api("lab"), f"/api/v1/laboratory/anemometers/{shop.anemometer.pk}/"
    history = api.get(f"{path}history/").json()["results"]
    share = (10 - rig.OFFSET) / 10  # of the speed that the slope gives
    assert [each["since_first_percent"][1] for each in history] == approx(
        [0, 0.4 * share, 0.2 * share], abs=1e-9
    )
    assert history[2]["since_previous_percent"][1] == approx(100 * (1.002 / 1.004 - 1) * share)
    assert api.get(f"{path}drift.svg").status_code == 200


def test_settings_that_were_corrected_after_the_check_are_put_to_the_approver(shop):
    pk = shop.check()
    shop.add_settings("k_f = 1.02", valid_from=day(-10))
    with pytest.raises(ValidationError, match="On that day version 2 holds"):
        certificates.approve(user=shop.head, pk=pk)


def test_whoever_makes_it_another_anemometers_cannot_approve_it(shop):
    pk = calibrations.change(user=shop.head, pk=shop.perform(), anemometer=shop.add_anemometer("S-2")).pk
    with pytest.raises(PermissionDenied):
        shop.issue(pk)


def test_a_deviation_undoes_the_check_and_stands_in_the_extended_document_too(shop):
    pk = shop.perform(run_csv(speeds=(*rig.SPEEDS, 18, 20)), exclude=["15"], reason="It shook.")
    certificates.record_deviation(
        user=shop.head, pk=shop.check(pk), check="extended_range", reason="On request."
    )
    assert shop.look(pk).calibration.state == "performed"
    apart = pdf_text(fetch(shop, shop.issue(pk), "extended.pdf"))
    assert ("Step 15 is excluded. It shook." in apart, "On request." in apart) == (True, True)
