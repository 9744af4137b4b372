"""A laboratory's marks, texts and languages, from its details to its certificates."""

import io
import json

import openpyxl
import pypdf
import pytest
from django.core.exceptions import ValidationError

from measnet_pt.laboratory.queries import Workspace
from measnet_pt.laboratory.registers import CUSTOMERS
from measnet_pt.laboratory.services import calibrations, certificates, details, languages, marks, registers
from measnet_pt.records.files import Upload
from measnet_pt.refusals import Conflict
from tests.measnet_pt.laboratory.test_certificates import fetch
from tests.support import pdf_text
from tests.workshop import labels_csv, picture, posted

API = "/api/v1/laboratory/"


def speak(shop, language):
    registers.save_entry(user=shop.head, register=CUSTOMERS, pk=shop.customer.pk, language=language)


def test_a_checked_calibration_takes_the_texts_marks_and_labels_of_its_approval(shop):
    pk, api = shop.check(), shop.world.api("lab")
    texts = {
        "standing_texts": "Keep it #dry.\nSecond text.",
        "traceability": "Through the Pine Office.",
        "functions": {shop.head.pk: "Chief"},
        "places": {shop.tunnel.pk: "Hall 2, Elsewhere"},
        "second_language": "es",
    }
    assert api.patch(API, texts, format="json").status_code == 200
    for size in ((50, 50), (90, 40)):
        assert api.post(f"{API}marks/", {"name": "M", "file": posted(picture(size=size))}).status_code == 201
    workbook = openpyxl.load_workbook(io.BytesIO(api.get(f"{API}labels.xlsx?language=de").content))
    edits = {"Keep it #dry.": "Trocken #lagern.", "Chief": "Leitung", "Customer": "Kunde"}
    for english, translation, *_ in workbook.active.iter_rows():
        translation.value = edits.get(english.value, translation.value)
    workbook.save(edited := io.BytesIO())
    uploaded = api.post(f"{API}languages/", {"file": posted(edited.getvalue(), "de.xlsx")}).json()
    assert "2 texts" in uploaded["findings"][0]["message"]
    assert Workspace(shop.head).own_languages[0].labels == edits
    speak(shop, "de")
    assert [each.severity for each in shop.look(pk).findings if each.code == "missing_labels"] == ["note"]

    certificates.approve(user=shop.head, pk=pk)
    content = fetch(shop, pk)
    expected = [
        *(
            "KALIBRIERSCHEIN",
            "Customer Kunde",
            "Hall 2, Elsewhere",
            "Lab, Chief,",
            "Leitung,",
            "Second text.",
        ),
        *("Keep it #dry. Trocken #lagern.", "are traceable to the International", "Through the Pine Office."),
        *(
            "The English text prevails.",
            "Seite 4 von 4",
            "Nicht durchgeführte Prüfungen",
            "MEASNET 1997, section 6",
        ),
    ]
    text = pdf_text(content).replace(" ", "")
    assert [each for each in expected if each.replace(" ", "") not in text] == []
    assert len(pypdf.PdfReader(io.BytesIO(content)).pages[0].images) == 2
    notes = json.loads(fetch(shop, pk, "certificate.json"))["setup"]["notes"]
    assert all(
        each in notes for each in ("Approved by: Lab, Chief", "Pine Office", "Hall 2", "Not checked: ")
    )

    details.change_laboratory(user=shop.head, standing_texts="Another.")
    revision = certificates.revise(user=shop.head, pk=pk, reason="Wrong order.").pk
    calibrations.change(user=shop.technician, pk=revision, order="8")
    speak(shop, "en")
    text = pdf_text(fetch(shop, shop.issue(revision)))
    assert "Now Order – 8 The laboratory's statements Changed" in text
    assert "prevails" not in text
    assert fetch(shop, pk) == content


def test_standing_texts_that_overflow_leave_the_code_on_page_1_and_waste_no_page(shop):
    details.change_laboratory(user=shop.head, standing_texts="\n".join(["A standing text. " * 9] * 12))
    speak(shop, "de")
    pages = pypdf.PdfReader(io.BytesIO(fetch(shop, shop.issue()))).pages
    first, second = (each.extract_text() for each in pages[:2])
    assert ("/verify/" in first, "A standing text." in first) == (True, True)
    assert ("A standing text." in second, "Results" in second) == (True, True)


def test_the_details_page_changes_one_function_and_keeps_the_others(shop):
    details.change_laboratory(user=shop.head, functions={shop.technician.pk: "Technician"})
    sent = {f"functions-{shop.head.pk}": "Chief", "second_language": "de", "next_number": 1}
    assert shop.world.browser("lab").post("/laboratory/details/", sent).status_code == 302
    laboratory = Workspace(shop.head).laboratory
    assert laboratory.functions == {str(shop.technician.pk): "Technician", str(shop.head.pk): "Chief"}
    assert shop.look(shop.perform()).language.name == "Deutsch"


def test_what_a_certificate_could_not_print_is_refused(shop):
    rival = shop.world.people["rival"]
    for values, cause in (
        ({"second_language": "fr"}, "no labels"),
        ({"functions": {rival.pk: "Chief"}}, "your own"),
        ({"places": {shop.world.tunnels["rival"].pk: "There"}}, "your own"),
        ({"functions": {shop.head.pk: "x" * 81}}, "80 characters"),
        ({"standing_texts": "\U00013000"}, "No font"),
    ):
        with pytest.raises(ValidationError, match=cause):
            details.change_laboratory(user=shop.head, **values)
    languages.upload_labels(user=rival, file=Upload("fr.csv", labels_csv({"Item": "Objet"})))
    with pytest.raises(ValidationError, match="no labels"):
        speak(shop, "fr")
    for _ in range(4):
        marks.add_mark(user=shop.head, name="M", file=Upload("m.png", picture()))
    with pytest.raises(Conflict, match="room for 4"):
        marks.add_mark(user=shop.head, name="M", file=Upload("m.png", picture()))


def test_a_language_stays_while_a_customer_has_it(shop):
    french, _ = languages.upload_labels(user=shop.head, file=Upload("fr.csv", labels_csv({"Item": "Objet"})))
    speak(shop, "FR")
    assert "Remove your labels" not in shop.world.browser("lab").get("/laboratory/details/languages/").text
    with pytest.raises(Conflict, match="customer's language"):
        languages.remove_labels(user=shop.head, pk=french.pk)
    speak(shop, "")
    languages.remove_labels(user=shop.head, pk=french.pk)
    assert Workspace(shop.head).own_languages == []
