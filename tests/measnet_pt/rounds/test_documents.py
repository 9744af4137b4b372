import io
import json

import pypdf
import pytest
from django.core.exceptions import ValidationError

from calibration.formats.stored.bundle import verify_bundle
from measnet_pt.rounds import documents
from measnet_pt.rounds.models import Report
from measnet_pt.rounds.services import plans, reports
from tests.support import DATA, assert_meets, pdf_text, points_csv, zip_text
from tests.world import upload


def test_what_a_participant_downloads_is_complete_and_links_no_name_to_a_code(world):
    world.plan(title="=1+1 <b> #x Łódź", anemometers=1, public_summary="codes").open().submit_all()
    world.submit("lab", entry=upload(f"Temperature,23.456\n{points_csv(0.047)}", "from-lab.csv"))
    world.judge().close().publish(comments="Ελληνικά.")
    api, report = world.api("rival"), world.round.reports.get()
    codes = [each.code for each in world.participations.values()]
    files = {
        name: api.get(world.api_url(name)).content
        for name in ("report.pdf", "summary.pdf", "report.xlsx", "bundle.zip")
    }

    for name, content in files.items():
        text = pdf_text(content) if name.endswith("pdf") else zip_text(content)
        assert all(code in text for code in codes), name
        assert [
            w
            for w in ("Provider Institute", "Lab Institute", "Rival", "Tunnel 1", "from-lab", "23.456")
            if w in text
        ] == []
        assert name.endswith("pdf") or not any(
            word in text for word in ("Secretariat", "Coordinator", "Expert")
        ), name

    text, verification = pdf_text(files["report.pdf"]), verify_bundle(files["bundle.zip"])
    assert (verification.reproduced, verification.report) == (True, report.number)
    expected = [
        *(
            "=1+1 <b> #x Łódź",
            "Synthetic Secretariat",
            "Authorised by Coordinator, Coordinator Institute",
            report.number,
        ),
        *(
            "Status Final",
            "Confidential",
            "Page 2 of",
            "To test.",
            "S-1",
            "Ελληνικά.",
            "2 pass, 1 fail",
            "End of the report",
        ),
        verification.fingerprint[:32],
    ]
    assert [words for words in expected if words not in text] == []

    statement = api.get(f"/api/v1/cases/{world.case('rival').pk}/statement.pdf").content
    assert len(pypdf.PdfReader(io.BytesIO(statement)).pages) == 1
    for named in (statement, api.get(world.api_url("plan.pdf")).content):
        assert "Rival Institute" in pdf_text(named)
        assert not any(code in pdf_text(named) for code in codes)

    amended = reports.amend_report(**world.by_coordinator, reason="A better comment.", comments="Better.")
    assert api.get(world.api_url("report.pdf?revision=1")).content == files["report.pdf"]
    text = pdf_text(api.get(world.api_url("report.pdf")).content)
    assert f"This report replaces {report} A better comment." in text
    assert f"Report number {amended}" in text
    assert api.get(world.api_url("report.pdf?draft=true")).status_code == 403


@pytest.mark.parametrize(("allowed", "status"), [("none", 404), ("numbers", 200)])
def test_the_public_summary_goes_only_as_far_as_the_plan_allows(world, client, allowed, status):
    world.plan(anemometers=1, public_summary=allowed).open().submit_all().judge().close().publish()
    response = client.get(world.api_url("summary.pdf"))
    assert response.status_code == status
    assert status == 404 or world.participations["lab"].code not in pdf_text(response.content)


def test_a_report_that_could_not_be_printed_is_not_issued(draft):
    plans.change_plan(**draft.by_coordinator, purpose="ลม")
    assert "No font has the character" in draft.api("lab").get(draft.api_url("plan.pdf")).json()["detail"]
    plans.change_plan(**draft.by_coordinator, purpose="Printable.")
    with pytest.raises(ValidationError, match="No font has the character"):
        draft.open().submit_all().judge().close().publish(comments="ลม")


def test_report_facts_of_format_1_open_whole():
    stored = json.loads((DATA / "format-1" / "report-facts.json").read_text())
    assert_meets(documents.facts_to_json(documents.facts_of(Report(facts=stored))), stored)
