"""A certificate's second language, and the table of its labels."""

import ast
import datetime
import io
import json
import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest
from typer.testing import CliRunner

from calibration.cli.main import app
from calibration.cli.tunnel import second_language
from calibration.errors import InputError
from calibration.formats.stored.documents import from_document
from calibration.reports.kit import pdf
from calibration.reports.tunnel import certificate
from calibration.reports.tunnel.certificate_parts import results
from calibration.reports.tunnel.languages.label_tables import labels_workbook, read_labels
from calibration.reports.tunnel.languages.labels import (
    PLACEHOLDER,
    SHIPPED,
    Language,
    english_labels,
    language_of,
)
from calibration.reports.tunnel.languages.translator import Translator
from calibration.reports.tunnel.plots import plot_labels
from calibration.studies.catalogue import TUNNEL_TESTS
from calibration.tunnel.amendments import amendments
from calibration.tunnel.capability import Capability
from calibration.tunnel.record import CalibrationRecord, Issue, LaboratoryTexts, Particulars, Signature
from calibration.tunnel.record_checks import tolerance_check, with_record_checks
from tests.calibration.tunnel.support import result_of, step, steps
from tests.support import DATA, pdf_text
from tests.workshop import labels_csv

ROOT, DAY = Path(__file__).parents[3], datetime.date(2026, 3, 5)
STORED = from_document(
    CalibrationRecord, json.loads((DATA / "format-1" / "calibration-record.json").read_text())
)
SOURCES_OF_CHECKS = [
    *(
        f"calibration/tunnel/{name}.py"
        for name in ("run_checks", "sample_checks", "record_checks", "budget_gaps")
    ),
    "calibration/tunnel/capability.py:check_range",
    "calibration/tunnel/starting_budget.py:review_checks",
    "calibration/tunnel/screening.py:steps_in_words",
    "calibration/tunnel/statements.py",
    "calibration/tunnel/amendments.py",
    "measnet_pt/laboratory/calibration_results.py:_documentation",
    *(
        f"measnet_pt/laboratory/tunnel_checks.py:{name}"
        for name in ("_control_run", "_flow_tests", "_CAUSES", "_CONTROL_RUN", "_FLOW_TESTS")
    ),
]


def records():
    """Between them they have every part of a certificate. What people have typed is in capitals."""
    names = (
        "laboratory",
        "accreditation",
        "customer",
        "order",
        "condition",
        "converter",
        "mounting",
        "remarks",
    )
    about = Particulars(
        **dict.fromkeys(names, "TYPED"),
        laboratory_address="A",
        received_on=DAY,
        date=DAY,
        kind="Sonic anemometer",
    )
    tunnel = replace(STORED.facility.tunnel, name="T", description="", report="R", turbulence_percent=3)
    base = replace(
        STORED,
        particulars=about,
        facility=replace(STORED.facility, tunnel=tunnel),
        standards=(
            replace(STORED.standards[0], name="G"),
            replace(STORED.standards[0], name="H", certificate="", due_on=None),
        ),
        exclusions={"6": "TYPED"},
        deviations={},
        signatures=tuple(
            Signature(f"{role} by", "N", DAY, "Technician") for role in ("Performed", "Checked", "Approved")
        ),
        issue=None,
    )
    base = replace(with_record_checks(base), deviations={"interval": "TYPED (Recorded by N.)"})
    earlier = replace(
        base,
        particulars=Particulars(),
        standards=(),
        texts=LaboratoryTexts(standing="X"),
        result=result_of(steps()),
    )
    issue = Issue(number="C-1", revision=2, date=DAY, address="A", reason="TYPED")
    yield replace(base, issue=issue, amendments=amendments(earlier, base))
    valid = replace(base, standards=(replace(base.standards[0], due_on=DAY),) * 2)
    for corrected in (False, True):
        yield valid.with_checks([tolerance_check(["G"], corrected=corrected)])
    bent = [step(v, output=step(v + 0.01 * v**2).output) for v in range(4, 17)]
    scope = [Capability(lowest=4, highest=8, U=0.1), Capability(lowest=10, highest=12, U=0.1)]
    maskell = replace(tunnel, section="closed", blockage_correction="maskell")
    yield replace(
        base,
        facility=replace(base.facility, tunnel=maskell),
        standards=(),
        result=result_of(bent, tunnel={"section": "open"}, capability=scope),
    )
    yield replace(
        base, standards=(replace(base.standards[0], due_on=DAY),), particulars=replace(about, converter="")
    )


def untranslated(node, key=""):
    if isinstance(node, dict):
        for name, value in node.items():
            if name not in ("svg", "file", "description") and (name != "kind" or "blocks" in node):
                yield from untranslated(value, name)
    elif isinstance(node, list | tuple):
        for each in node[1:] if key == "rows" and node and isinstance(node[0], str) else node:
            yield from untranslated(each, key)
    elif isinstance(node, str) and not isinstance(node, pdf.Paired) and " / " not in node:
        yield node


@pytest.mark.parametrize("code", SHIPPED)
def test_no_printed_text_lacks_a_translation(code, monkeypatch):
    say, documents = Translator(language_of(code)), []
    monkeypatch.setattr(certificate, "Translator", lambda language: say)
    monkeypatch.setattr(results, "_drawn", lambda *arguments: b"")
    monkeypatch.setattr(
        pdf,
        "typeset",
        lambda blocks, **more: documents.append(
            {"blocks": blocks}
            | {k: more[k] for k in ("kind", "title", "footer", "end", "head", "page_words")}
        ),
    )
    for record in records():
        certificate.certificate_pdf(record, certificate.Pictures(photo=b"1"), DAY)
        if record.result.extended_fit:
            certificate.extended_range_pdf(record, certificate.Pictures(), DAY)
    assert (say.missing, len(documents)) == ([], 9)
    alike = {english for english, text in language_of(code).labels.items() if english == text}
    plain = {text for text in untranslated(documents) if re.search("[a-z]{4}", text)}
    assert plain - alike == {"measnet-pt 0.1.0"}


def phrases(node):
    """The pieces of text in some code, without docstrings, one-word names and why a check does not apply."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    if is_docstring or (isinstance(node, ast.Call) and ast.unparse(node.func).endswith(".does_not_apply")):
        return
    text = node.value if isinstance(node, ast.Constant) and isinstance(node.value, str) else ""
    if re.search("[a-z]{2}", text) and re.search(" |^[A-Z]", text):
        yield text.strip()
    for child in ast.iter_child_nodes(node):
        yield from phrases(child)


@pytest.mark.parametrize("source", SOURCES_OF_CHECKS)
def test_every_phrase_that_a_check_can_store_is_in_a_label(source):
    path, _, name = source.partition(":")
    statements = ast.parse((ROOT / path).read_text()).body
    chosen = [each for each in statements if not name or re.match(rf"(def )?{name}\b", ast.unparse(each))]
    found, labels = {phrase for each in chosen for phrase in phrases(each)}, "\n".join(english_labels())
    say, asked_of_the_operator = Translator(language_of("de")), {"Is the file cut off?"}
    assert found
    assert {
        phrase for phrase in found if phrase not in labels and not say.second(phrase)
    } <= asked_of_the_operator


@pytest.mark.parametrize("code", SHIPPED)
def test_every_label_is_found_again_once_it_is_filled_in(code):
    language, say = language_of(code), Translator(language_of(code))
    samples = {"unit": "Hz", "day_in_figures": "2026-03-04", "words": "step 7", "list": "the humidity"}
    translated = samples | {"words": say.second("step 7"), "list": language.labels["the humidity"]}
    for english, text in language.labels.items():
        filled = PLACEHOLDER.sub(lambda found: samples.get(found[1], "72"), english)
        assert say.second(filled) == PLACEHOLDER.sub(lambda found: translated.get(found[1], "72"), text)
    for text in (*plot_labels("V"), *(title.lower() for title, _ in TUNNEL_TESTS.values())):
        assert say.second(text)


@pytest.mark.parametrize(
    ("english", "german"),
    [
        ("4 March 2026, overdue", "4. März 2026, überfällig"),
        ("at most 0.05", "höchstens 0.05"),
        ("Overdue: Gauge no. 5. Left; {n}.", "Überfällig: Gauge no. 5. Left; {n}."),
        ("4 to 8 m/s, 10 to 12 m/s", "4 bis 8 m/s, 10 bis 12 m/s"),
        (
            "There are dropouts or spikes in step 2. There are samples missing in steps 3, 4 and 7.",
            "Es gibt Aussetzer oder Spitzen in Stufe 2. Es fehlen Messwerte in den Stufen 3, 4 und 7.",
        ),
        ("at most whatever", ""),
    ],
)
def test_a_stored_sentence_is_translated_with_its_figures_and_names_as_they_are(english, german):
    assert Translator(language_of("de")).second(english) == german


@pytest.mark.parametrize("code", SHIPPED)
def test_our_own_table_is_read_back_unchanged_and_without_a_finding(code):
    assert read_labels(labels_workbook(language_of(code)), "labels.xlsx") == (language_of(code), [])


def test_a_table_of_version_1_is_read_and_what_it_lacks_stays_in_english():
    french, findings = read_labels((DATA / "release-3" / "labels.csv").read_bytes(), "labels.csv")
    say = Translator(french)
    assert (say("Page 1 of 3").second, say("Customer"), say.missing) == (
        "Page 1 sur 3",
        "Customer",
        ["Customer"],
    )
    assert [each.code for each in findings] == ["missing_labels"]
    assert f"{len(english_labels()) - 4} texts" in findings[0].message


def test_a_text_that_looks_like_a_formula_stays_text_in_the_table():
    table = labels_workbook(Language("fr", "Français", {"=1+1": "=2+2"}))
    cells = openpyxl.load_workbook(io.BytesIO(table)).active["A6:B6"][0]
    assert [(cell.value, cell.data_type) for cell in cells] == [("=1+1", "s"), ("=2+2", "s")]


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        (labels_csv({"Page {page} of {pages}": "Page {page}"}), r"row 5.*placeholders.*\{page\}, \{pages\}"),
        (labels_csv({"Item": "Objet {0.__class__}"}), "placeholders.*none"),
        (labels_csv({"Result, from 4 to 16 m/s": "Résultat, de 4 à 18 m/s"}), "figures.*16"),
        (labels_csv({"Item": "Objet;étalonné"}), "other text beside it"),
        (labels_csv({"Item": "Objet", "Item ": "Chose"}), "row 6.*earlier row"),
        (labels_csv({"Item": "\U00013000"}), "No font"),
        (labels_csv({"Item": ""}), "is empty"),
        (labels_csv({"Item": "Objet"}, version=2), "Version “2”"),
        (labels_csv({"Item": "Objet"}, code="en"), "other than English"),
        (labels_csv({"Item": "Objet"}, name=""), "give its name"),
        (b"speed;output\n4;80", "no table of labels"),
    ],
)
def test_a_faulty_table_is_refused_with_its_cause(table, cause):
    with pytest.raises(InputError, match=cause):
        read_labels(table, "labels.csv")


def test_the_command_takes_a_language_by_its_code_or_its_table(tmp_path):
    stored = DATA / "format-1"
    command = [
        "tunnel",
        str(stored / "run.csv"),
        "--facility",
        str(stored / "facility.toml"),
        "--trials",
        "0",
    ]
    draft = tmp_path / "draft.pdf"

    def run(language):
        return CliRunner().invoke(app, [*command, "--report", str(draft), "--language", language])

    assert "no language “fr”" in str(run("fr").exception)
    assert "Français has no translation" in run(str(DATA / "release-3" / "labels.csv")).output
    assert "Page 1 sur" in pdf_text(draft.read_bytes())
    assert second_language("ES", STORED, [draft]) == (language_of("es"), [])
