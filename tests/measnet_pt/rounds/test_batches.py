"""All of a laboratory's certificates at once, on pages and in the API. The lines are planted."""

import io
import json

import openpyxl
from django.core.files.uploadedfile import SimpleUploadedFile

from calibration.formats import read_certificate
from measnet_pt.records import files
from measnet_pt.records.models import Mail
from measnet_pt.rounds import batch_files
from measnet_pt.rounds.models import BatchFile, Submission
from measnet_pt.rounds.services import absences, plans, replacements
from tests.calibration.formats.support import zipped
from tests.measnet_pt.rounds.shortcuts import certificate, confirm_batch, upload_batch
from tests.support import DATA, iea43, points_csv, saved
from tests.world import PDF, day, days_later

GERMAN = (DATA / "pdf-certificates" / "german-bilingual.pdf").read_bytes()


def stored():
    return [
        (each.anemometer.label, each.stage, round(each.certificate.line()[0], 6), each.original_name)
        for each in Submission.objects.all()
    ]


def post(client, world, contents, route="submissions/batch/", **values):
    uploads = [SimpleUploadedFile(name, content) for name, content in contents.items()]
    return client.post(world.api_url(route), {"files": uploads, **values}, format="multipart")


def causes(result):
    return " ".join(fault["cause"] for fault in result["faults"])


def test_the_table_shows_each_uncertainty_in_percent_too(running):
    table = "Serial number,S-1\nSlope,0.0461\nOffset,0.2\nU7,0.05\nU10,0.064\nU13,0.08\n"
    page = upload_batch(running.browser("lab"), running.url("submissions/batch/"), {"a.csv": table.encode()})
    assert '0.064 m/s<div class="help">0.64 %' in page.text


def test_two_forms_submit_a_stage_and_a_bad_file_holds_up_no_other(world):
    world.plan(anemometers=5)
    plans.save_anemometer(**world.by_coordinator, pk=world.anemometers[3].pk, serial_number="07259914")
    browser = world.open().browser("lab")
    assert f'action="{world.url("submissions/batch/")}"' in browser.get(world.url("submissions/")).text
    contents = {
        "first.csv": certificate("S-1", 0.0461),
        "all.zip": zipped(
            {
                "lab/cert_s2.csv": points_csv(0.0462),
                "lab/scan of S-2.pdf": PDF,
                "lab/c.json": json.dumps(iea43(0.0463, serial_number="S-3")),
                "lab/Schein.pdf": GERMAN,
                "lab/notes.txt": "Dear coordinator",
            }
        ),
        "empty.csv": b"",
        "unknown.csv": certificate("X-9", 0.0465),
    }
    table = upload_batch(browser, world.url("submissions/batch/"), contents)
    assert "has the serial number “X-9”" in table.text
    assert "Held back: 3" in table.text
    assert Submission.objects.count() == 0
    address = table.request["PATH_INFO"]
    assert "Page 1 of your PDF" in browser.get(f"{address}4/").text
    assert "0.0465" in browser.get(f"{address}7/").text
    assert [browser.get(f"{address}{place}/").status_code for place in (5, 8)] == [404, 404]
    assert world.browser("rival").get(address).status_code == 404

    receipts = confirm_batch(browser, table, accept_findings=True)
    assert stored() == [
        ("A1", "first", 0.0461, "first.csv"),
        ("A2", "first", 0.0462, "cert_s2.csv"),
        ("A3", "first", 0.0463, "c.json"),
        ("A4", "first", 0.04602, "Schein.pdf"),
    ]
    submissions = list(Submission.objects.all())
    assert files.read(submissions[3].original_id) == GERMAN
    assert [each.name for each in submissions[1].attachments.all()] == ["scan of S-2.pdf"]
    assert all(each.receipt[:16] in receipts.text for each in submissions)
    assert "Not submitted: 3" in receipts.text
    assert "4 results are submitted" in confirm_batch(browser, table).text
    assert (Submission.objects.count(), BatchFile.objects.count()) == (4, 0)


def test_a_match_can_be_set_but_what_follows_from_it_is_shown_before_it_is_submitted(running):
    browser, lab = running.browser("lab"), running.participations["lab"]
    first, second = (f"{lab.pk}-{each.pk}-first" for each in running.anemometers)
    running.submit("lab", 1)
    contents = {"a.csv": certificate("S-1", 0.0461), "b.csv": certificate("S-1", 0.0462)}
    table = upload_batch(browser, running.url("submissions/batch/"), contents)
    assert "matched to the same calibration" in table.text
    assert "nothing new to submit" in confirm_batch(browser, table).text

    matches = {"match-0": first, "match-1": second}
    table = confirm_batch(browser, table, **matches, accept_findings=True, reason="Unasked.")
    assert (table.status_code, Submission.objects.count()) == (400, 1)
    assert "but this anemometer is “S-2”" in table.text
    assert "Replaces revision 1" in table.text
    assert confirm_batch(browser, table, **matches, accept_findings=True).status_code == 400
    assert confirm_batch(browser, table, **matches, reason="Mislabelled.").status_code == 400
    confirm_batch(browser, table, **matches, accept_findings=True, reason="Mislabelled.")
    new = [(each.original_name, each.revision, each.reason) for each in Submission.objects.all()][1:]
    assert new == [("a.csv", 1, ""), ("b.csv", 2, "Mislabelled.")]

    rivals = f"{running.participations['rival'].pk}-{running.anemometers[0].pk}-first"
    table = upload_batch(browser, running.url("submissions/batch/"), {"c.csv": points_csv(0.0463).encode()})
    assert confirm_batch(browser, table, **{"match-0": rivals}).status_code == 400
    assert Submission.objects.count() == 3


def test_stage_and_tunnel_are_never_guessed_but_the_template_states_them(draft):
    tunnel = draft.add_tunnel("provider", "Tunnel 2", recognised=False)
    (second,) = plans.add_participants(**draft.by_coordinator, tunnels=[tunnel], deadline=day(30))
    api, provider = draft.open().api("provider"), draft.participations["provider"]
    one = {"a.csv": certificate("S-1", 0.0461)}
    for values, question in (
        ({}, "which of your wind tunnels"),
        ({"participant": second.pk, "stage": "last"}, "no such calibration"),
    ):
        (result,) = post(api, draft, one, **values).json()["results"]
        assert (result["anemometer"], result["submission"]) == (draft.anemometers[0].pk, None)
        assert question in causes(result)
    assert post(api, draft, one, participant=draft.participations["lab"].pk).status_code == 400
    browser = draft.browser("provider")
    table = upload_batch(browser, draft.url("submissions/batch/"), one, participant=provider.pk, stage="last")
    confirm_batch(browser, table)
    assert stored() == [("A1", "last", 0.0461, "a.csv")]
    (result,) = post(api, draft, {"b.csv": certificate("S-1", 0.0462)}, participant=provider.pk).json()[
        "results"
    ]
    assert "first or your last" in causes(result)

    book = openpyxl.load_workbook(io.BytesIO(api.get(draft.api_url("template.xlsx")).content))
    assert len(book.sheetnames) == 6

    def filled(sheet, slope):
        cells = {row[0].value: row[1] for row in book[sheet].iter_rows()}
        cells["Slope [(m/s)/Hz]"].value, cells["Offset [m/s]"].value = slope, 0.24
        for speed in (7, 10, 13):
            cells[f"U at {speed} m/s [m/s]"].value = 0.08
        return {"round.xlsx": saved(book)}

    (result,) = post(api, draft, filled("A2 first (1)", 0.0462), stage="last").json()["results"]
    assert "which does not fit" in causes(result)
    assert post(api, draft, filled("A2 first (1)", 0.0462)).status_code == 201
    results = post(api, draft, filled("A2 (2)", 0.0463)).json()["results"]
    assert [(each["outcome"], each["participant"], each["stage"]) for each in results] == [
        ("unchanged", provider.pk, "first"),
        ("submitted", second.pk, "first"),
    ]
    assert stored()[1:] == [("A2", "first", 0.0462, "round.xlsx"), ("A2", "first", 0.0463, "round.xlsx")]


def test_the_api_holds_each_file_to_the_rules_for_a_single_one(running):
    api, ids = running.api("lab"), [each.pk for each in running.anemometers]
    contents = {"a.csv": certificate("S-1", 0.0461), "b.csv": certificate("S-2", 0.0461), "c.csv": b""}
    previewed = post(api, running, contents, "submissions/batch/preview/").json()["results"]
    assert ([each["outcome"] for each in previewed], stored()) == (["ready", "ready", "refused"], [])

    answer = post(api, running, contents)
    good, warned, empty = answer.json()["results"]
    assert (answer.status_code, good["file"], good["anemometer"], good["faults"]) == (
        201,
        "a.csv",
        ids[0],
        [],
    )
    assert good["submission"] == Submission.objects.get().pk
    assert (warned["submission"], empty["submission"], empty["anemometer"]) == (None, None, None)
    assert "exactly those of your first calibration of A1" in causes(warned)
    again = post(api, running, {"a.csv": contents["a.csv"]})
    assert (again.status_code, again.json()["results"][0]["submission"]) == (200, good["submission"])

    summary = {
        "all.csv": b"Anemometer,Slope,Offset,U7,U10,U13\nA1,0.0462,0.24,.05,.05,.05\nZ,0.0463,0.24,.05,.05,.05\n"
    }
    with days_later(31):
        results = post(api, running, summary, coverage_factor=1).json()["results"]
        assert "Say why this replaces" in causes(results[0])
        assert post(api, running, summary, matches=json.dumps({"other.csv": ids[1]})).status_code == 400
        matches = json.dumps({results[1]["name"]: ids[1]})
        results = post(
            api, running, summary, matches=matches, reason="Again.", accept_findings=True, coverage_factor=1
        ).json()["results"]
    assert [(each["outcome"], each["late"]) for each in results] == [("submitted", True)] * 2
    assert stored()[1:] == [("A1", "first", 0.0462, "all.csv"), ("A2", "first", 0.0463, "all.csv")]
    assert Submission.objects.last().certificate.U10 == 0.1
    assert Mail.objects.filter(subject__endswith="a late result").count() == 1


def test_the_limits_on_files_and_time_are_named(running, monkeypatch):
    api, good = running.api("lab"), {"a.csv": certificate("S-1", 0.0461)}
    many = {f"{number}.csv": b"1" for number in range(batch_files.MAX_FILES + 1)}
    assert "at most 100 files" in post(api, running, many).json()["files"][0]
    crowded, sound = post(api, running, {"many.zip": zipped(many), **good}).json()["results"]
    assert "limit of 100 files" in causes(crowded)
    assert sound["outcome"] == "submitted"
    monkeypatch.setattr(batch_files, "MAX_SECONDS", -1)
    assert "Upload this one again" in causes(post(api, running, good).json()["results"][0])


def outcomes(answer):
    return [(each["file"], each["anemometer_label"], each["outcome"]) for each in answer.json()["results"]]


def test_folders_state_tunnel_and_stage_and_zips_may_be_nested(draft):
    tunnel = draft.add_tunnel("provider", "Tunnel 2", recognised=False)
    (second,) = plans.add_participants(**draft.by_coordinator, tunnels=[tunnel], deadline=day(30))
    api, provider = draft.open().api("provider"), draft.participations["provider"].pk
    deep = zipped({"2.zip": zipped({"3.zip": zipped({"a.csv": certificate("S-2", 0.047)})})})
    stages = {
        "First/a.csv": certificate("S-1", 0.0461),
        "last.zip": zipped({"a.csv": certificate("S-1", 0.0462)}),
    }
    contents = {
        "tunnel_1.zip": zipped({**stages, "__MACOSX/First/._a.csv": b"\0\5\26\7", "1.zip": deep}),
        "Tunnel 2.zip": zipped({"S-2/table.csv": points_csv(0.0463)}),
    }
    results = post(api, draft, contents).json()["results"]
    assert [(e["file"], e["participant"], e["anemometer_label"], e["stage"]) for e in results] == [
        ("tunnel_1.zip/First/a.csv", provider, "A1", "first"),
        ("tunnel_1.zip/last.zip/a.csv", provider, "A1", "last"),
        ("tunnel_1.zip/1.zip/2.zip/3.zip", None, None, None),
        ("Tunnel 2.zip/S-2/table.csv", second.pk, "A2", "first"),
    ]
    assert "too deep" in causes(results[2])
    assert [each[2] for each in stored()] == [0.0461, 0.0462, 0.0463]

    absences.withdraw(**draft.by("provider"), participation=second, reason="Its fan has failed.")
    one = {"b.csv": certificate("S-2", 0.0464)}
    (result,) = post(api, draft, {"all.zip": zipped({"Tunnel 2/b.csv": one["b.csv"]})}).json()["results"]
    assert "has withdrawn" in causes(result)
    assert "Which wind tunnel" not in draft.browser("provider").get(draft.url("submissions/batch/")).text
    for outcome in ("submitted", "unchanged"):
        (result,) = post(api, draft, one).json()["results"]
        assert (result["participant"], result["stage"], result["outcome"]) == (provider, "first", outcome)


def test_serial_numbers_that_are_alike_are_told_apart_or_asked_about(world):
    world.plan(anemometers=5)
    for each, serial in zip(world.anemometers, ("1234", "12345", "001234", "00777", "12-345"), strict=True):
        plans.save_anemometer(**world.by_coordinator, pk=each.pk, serial_number=serial)
    stated = ("1234", "001234", "777", "12-345", "123")
    contents = {f"{name}.csv": certificate(e, 0.046) for name, e in zip("abcde", stated, strict=True)}
    answer = post(world.open().api("lab"), world, contents, "submissions/batch/preview/")
    assert [label for _, label, _ in outcomes(answer)] == [None, "A3", "A4", "A5", None]
    assert "A1 or A3" in causes(answer.json()["results"][0])


def test_a_pdf_is_its_tables_certificate_if_only_rounding_parts_their_lines(running):
    api, ids = running.api("lab"), dict.fromkeys(["a.pdf", "a.csv"], running.anemometers[0].pk)
    offset = read_certificate(GERMAN).certificate.offset
    for slope, expected in ((0.04604, ["unsettled"] * 2), (0.046024, ["attachment", "submitted"])):
        table = f"k,2\nSlope,{slope}\nOffset,{offset}\nU7,0.1\nU10,0.1\nU13,0.1\n".encode()
        answer = post(api, running, {"a.pdf": GERMAN, "a.csv": table}, matches=json.dumps(ids))
        assert [outcome for *_, outcome in outcomes(answer)] == expected  # The PDF prints 0.04602.
    assert [files.read(each.file_id) for each in Submission.objects.get().attachments.all()] == [GERMAN]


def test_a_batch_follows_skips_replacements_and_withdrawals(running):
    old, skipped = running.anemometers
    absences.skip(**running.by("lab"), anemometer=skipped, reason="No boom for it.")
    replacements.replace_anemometer(
        **running.by_coordinator, pk=old.pk, reason="Dropped.", label="A3", serial_number="S-3"
    )
    browser, address = running.browser("lab"), running.url("submissions/batch/")
    for name, sheets in (("lab", ["A3"]), ("coordinator", ["A2", "A3"])):
        template = running.api(name).get(running.api_url("template.xlsx")).content
        assert openpyxl.load_workbook(io.BytesIO(template)).sheetnames == sheets

    table = upload_batch(browser, address, {"b.csv": certificate("S-2", 0.0462)})
    assert "takes the place of the skip" in table.text
    with days_later(31):
        late = running.browser("lab")
        table = upload_batch(late, address, {"a.csv": certificate("S-1", 0.0461)})
        assert ("A1 is discarded" in table.text, "Late." in table.text) == (True, False)
        confirm_batch(late, table)
    assert stored() == [("A1", "first", 0.0461, "a.csv")]
    assert not Mail.objects.filter(subject__endswith="a late result").exists()

    table = upload_batch(browser, address, {"c.csv": certificate("S-3", 0.0463)})
    absences.withdraw(**running.by("lab"), reason="Our fan has failed.")
    assert "has withdrawn" in confirm_batch(browser, table).text
    assert [page for page in ("", "submissions/") if address in browser.get(running.url(page)).text] == []
    assert post(running.api("lab"), running, {"c.csv": certificate("S-3", 0.0463)}).status_code == 409
    assert Submission.objects.count() == 1


def test_a_template_from_another_round_gets_a_warning(running):
    api = running.api("lab")
    book = openpyxl.load_workbook(io.BytesIO(api.get(running.api_url("template.xlsx")).content))
    for sheet, slope in zip(book, (0.0461, 0.0462), strict=True):
        cells = {row[0].value: row[1] for row in sheet.iter_rows()}
        cells["Slope [(m/s)/Hz]"].value, cells["Offset [m/s]"].value = slope, 0.24
        for speed in (7, 10, 13):
            cells[f"U at {speed} m/s [m/s]"].value = 0.08
    cells["Round"].value = "Last year"
    _, old = post(api, running, {"round.xlsx": saved(book)}).json()["results"]
    assert stored() == [("A1", "first", 0.0461, "round.xlsx")]
    assert "other_round" in [each["code"] for each in old["findings"]]


def test_a_rival_for_the_same_calibration_unsettles_neither_a_sound_file_nor_a_submitted_one(running):
    def send(contents):
        matches = json.dumps(dict.fromkeys(contents, running.anemometers[0].pk))
        return [outcome for *_, outcome in outcomes(post(api, running, contents, matches=matches))]

    api, sound = running.api("lab"), {"a.csv": certificate("S-1", 0.0461)}
    assert send({"notes.txt": b"Dear coordinator", **sound}) == ["refused", "submitted"]
    assert send({**sound, "b.csv": certificate("S-1", 0.0462)}) == ["unchanged", "unsettled"]
