"""A laboratory's PDF certificate as its result: read where it can be, and else kept as the attachment."""

import json

from django.core.files.uploadedfile import SimpleUploadedFile

from measnet_pt.rounds.models import Submission
from tests.support import DATA, points_csv

FOLDER = DATA / "pdf-certificates"
TRUTH = json.loads((FOLDER / "truth.json").read_text(encoding="utf-8"))["german-bilingual.pdf"]


def upload(name):
    return SimpleUploadedFile(name, (FOLDER / name).read_bytes())


def entry_url(running):
    return running.url(f"submit/{running.participations['lab'].pk}/{running.anemometers[0].pk}/first/")


def test_the_preview_has_the_pdfs_page_beside_its_columns_and_a_typed_detail_wins(running):
    browser = running.browser("lab")
    values = {"file": upload("german-bilingual.pdf"), "serial_number": "S-1"}
    preview = browser.post(entry_url(running), values, follow=True)
    assert "data:image/png;base64," in preview.text
    assert "Uncertainty of the output, in Hz" in preview.text
    browser.post(preview.request["PATH_INFO"], {"accept_findings": True})
    submission = Submission.objects.get()
    assert submission.certificate.line() == (TRUTH["slope"], TRUTH["offset"])
    assert (submission.certificate.serial_number, submission.original_name) == ("S-1", "german-bilingual.pdf")


def test_a_scan_is_held_and_becomes_the_attachment_of_what_is_then_pasted(running):
    browser = running.browser("lab")
    refused = browser.post(entry_url(running), {"file": upload("scan.pdf")})
    assert refused.status_code == 400
    assert all(
        text in refused.text for text in ("It may be a scan", "kept as the attachment", "data:image/png")
    )
    values = {"held": refused.context["held"].pk, "pasted": points_csv()}
    preview = browser.post(entry_url(running), values, follow=True)
    browser.post(preview.request["PATH_INFO"], {"accept_findings": True})
    submission = Submission.objects.get()
    assert (submission.method, len(submission.certificate.points)) == ("paste", 13)
    assert [each.name for each in submission.attachments.all()] == ["scan.pdf"]


def test_the_api_attaches_a_scan_to_a_typed_line_and_refuses_it_alone(running):
    def submit(**values):
        body = {"anemometer": running.anemometers[0].pk, "accept_findings": True, "file": upload("scan.pdf")}
        return running.api("lab").post(running.api_url("submissions/"), body | values, format="multipart")

    assert submit().status_code == 400
    made = submit(slope=0.046, offset=0.24).json()
    assert (made["slope"], [each["name"] for each in made["attachments"]]) == (0.046, ["scan.pdf"])


def test_a_typed_line_may_not_contradict_a_pdf_that_is_read(running):
    values = {"file": upload("german-bilingual.pdf"), "slope": "0.05", "offset": TRUTH["offset"]}
    assert f"The PDF says {TRUTH['slope']}." in running.browser("lab").post(entry_url(running), values).text
