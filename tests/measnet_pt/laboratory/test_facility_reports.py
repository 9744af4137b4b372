import json

import pytest
from django.core.exceptions import ValidationError

from calibration.facility_report.facts import FacilityFacts
from calibration.formats.stored.documents import from_document, to_document
from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.services import details, facility_reports, tunnels
from measnet_pt.laboratory.tunnel_qualification import TunnelQualification
from measnet_pt.records.files import Upload
from measnet_pt.records.models import Mail
from tests.support import DATA, assert_meets, pdf_text
from tests.workshop import picture


def test_the_facility_report_holds_the_records_and_certificates_refer_to_it(shop):
    shop.add_settings("section = 'closed'\nsection_area_m2 = 2\nblockage_correction = 'maskell'")
    shop.study("gradient")
    shop.study("drift", tunnel=None, instrument=shop.instrument)
    tunnels.add_modification(**shop.acting, description="New <screens> #1.", tests=["turbulence"])
    with pytest.raises(ValidationError, match="have not passed: blockage ratio"):
        shop.report(deviations="")
    report, api = shop.report(), shop.world.api("lab")
    content = api.get(f"/api/v1/facility-reports/{report.pk}/report.pdf").content
    expected = [
        *(
            "Closed return.",
            "On the axis.",
            "As usual.",
            "Some.",
            "Maskell's",
            "New <screens> #1.",
            "D250, no. 5",
        ),
        *(
            "Right against left",
            "Not made",
            "Due again",
            "Drift: Transducer",
            "Spread of the last 5 runs",
            "Hygrometer",
        ),
    ]
    text = pdf_text(content)
    assert ([item for item in expected if item not in text], "Willow" in text) == ([], False)

    shop.add_settings("")
    assert (
        "F.7 asks you to update it"
        in shop.world.browser("lab").get(f"/laboratory/tunnels/{shop.tunnel.pk}/reports/").text
    )
    assert api.get(f"/api/v1/facility-reports/{report.pk}/report.pdf").content == content
    assert "Facility report on Tunnel 1, edition 1" in pdf_text(
        api.get(f"/api/v1/calibrations/{shop.issue()}/certificate.pdf").content
    )


def test_the_experts_read_a_report_only_while_it_is_shared(shop):
    report = shop.report()

    def readers():
        url = f"/api/v1/facility-reports/{report.pk}/report.pdf"
        return [
            name
            for name in ("expert", "rival", "administrator")
            if shop.world.api(name).get(url).status_code == 200
        ]

    facility_reports.share_report(user=shop.head, pk=report.pk, shared=True)
    assert (readers(), Mail.objects.filter(subject__contains="facility report").count()) == (["expert"], 1)
    assert "Lab Institute" in shop.world.browser("expert").get("/facility-reports/").text
    assert (
        shop.world.api("expert")
        .patch(f"/api/v1/facility-reports/{report.pk}/", {"shared": False})
        .status_code
        == 403
    )
    facility_reports.share_report(user=shop.head, pk=report.pk, shared=False)
    assert readers() == []


def test_an_applicant_is_told_to_share(shop):
    applicant = shop.world.add_tunnel("lab", "New tunnel", recognised=False)
    pages = [
        shop.world.browser("lab").get(f"/laboratory/tunnels/{each.pk}/reports/").text
        for each in (applicant, shop.tunnel)
    ]
    assert ["As an applicant" in page for page in pages] == [True, False]
    shop.tunnel, shop.acting["pk"] = applicant, applicant.pk
    shop.add_settings()
    logo = details.change_laboratory(user=shop.head, logo=Upload("logo.png", picture())).logo
    made = [shop.report() for _ in range(2)]  # It has no control chart yet.
    assert [(each.edition, each.logo) for each in made] == [(1, logo), (2, logo)]


def test_a_facility_reports_facts_of_format_1_open_whole():
    stored = json.loads((DATA / "format-1" / "facility-facts.json").read_text(encoding="utf-8"))
    assert_meets(to_document(from_document(FacilityFacts, stored)), stored)


def test_a_deviation_is_needed_for_required_tests_that_have_not_passed_and_for_untested_speeds(shop):
    def unmet():
        return facility_reports.unmet_tests(TunnelQualification(Workspace(shop.head), shop.tunnel))

    shop.study("stability")  # At 4 to 16 m/s.
    before = unmet()
    assert [title in before for title in ("blockage ratio", "flow stability", "bias between operators")] == [
        True,
        False,
        False,
    ]
    shop.add_settings("highest_speed = 20")
    assert unmet() == [*before, "the tests from 4 to 20 m/s"]
    shop.add_settings("lowest_speed = 3")
    shop.control([0], [2])
    assert unmet() == [*before, "the control chart", "the tests from 3 to 16 m/s"]
