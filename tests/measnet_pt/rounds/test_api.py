import io
import json

import openpyxl
import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from rest_framework.test import APIClient

from tests.support import iea43, points_csv, saved
from tests.world import ANEMOMETER, PDF, PLAN, TYPED, day


def test_a_whole_round_runs_by_the_api_alone(world):
    def call(role, method, path, status=200, form="json", **body):
        response = getattr(world.api(role), method)(f"/api/v1/{path}", body, format=form)
        assert response.status_code == status, response.text
        return response.json()

    started = call(
        "expert", "post", "rounds/", 201, title="By API", coordinator=world.people["coordinator"].pk
    )
    base = f"rounds/{started['id']}/"
    ids = {
        name: call("coordinator", "post", f"{base}participants/", 201, tunnel=world.tunnels[name].pk)["id"]
        for name in world.laboratories
    }
    a1 = call(
        "coordinator", "post", f"{base}anemometers/", 201, label="A1", serial_number="S-1", **ANEMOMETER
    )["id"]
    manual = SimpleUploadedFile('wiring "1".html', b"<p>Pin 1</p>")
    manual = call("coordinator", "post", f"{base}anemometers/{a1}/manuals/", 201, "multipart", file=manual)
    dates = {"starts_on": day(0), "results_due": day(9), "report_due": day(20)}
    version = call("coordinator", "patch", base, providing_laboratory=ids["provider"], **PLAN, **dates)[
        "plan_version"
    ]
    assert "not yet accepted" in call("coordinator", "post", f"{base}open/", 409)["detail"]
    for name in ids:
        call(name, "post", f"{base}accept/", plan_version=version)
    assert call("coordinator", "post", f"{base}open/")["state"] == "open"

    download = world.api("lab").get(f"/api/v1/{base}manuals/{manual['id']}/")
    assert (download.content, download["Content-Type"]) == (b"<p>Pin 1</p>", "application/octet-stream")
    assert download["Content-Disposition"].startswith("attachment")
    shipment = call("provider", "post", f"{base}shipments/", 201, anemometer=a1, recipient=ids["lab"])
    call("lab", "post", f"{base}shipments/{shipment['id']}/receive/", condition="good")
    assert call("coordinator", "get", f"{base}circulation/")["results"][0]["holder"] == ids["lab"]

    results = f"{base}submissions/"
    call("provider", "post", results, 201, anemometer=a1, **TYPED)
    call("provider", "post", results, 200, anemometer=a1, **TYPED)
    call("provider", "post", results, 201, anemometer=a1, stage="last", pasted=points_csv(0.04602))
    files = {"file": SimpleUploadedFile("c.json", json.dumps(iea43()).encode())}
    files["certificate_pdf"] = SimpleUploadedFile("c.pdf", PDF)
    receipt = call("lab", "post", results, 201, "multipart", anemometer=a1, **files)
    assert (receipt["institution"], receipt["slope"], receipt["attachments"][0]["name"]) == (
        "Lab Institute",
        0.046,
        "c.pdf",
    )
    off = TYPED | {"slope": 0.046 * 1.06}
    assert (
        call("rival", "post", f"{results}preview/", anemometer=a1, **off)["findings"][0]["code"]
        == "nominal_slope"
    )
    assert "nominal" in call("rival", "post", results, 400, anemometer=a1, **off)["accept_findings"][1]
    call("rival", "post", results, 201, anemometer=a1, accept_findings=True, **off)

    step_1 = call("provider", "post", f"{base}anemometers/{a1}/integrity/", keep=True, reason="Sound.")
    assert step_1["drift"]["within_limit"]
    call("coordinator", "post", f"{base}close/")
    call("lab", "post", f"{base}corrections/", 201, anemometer=a1, reason="Mistyped.", **TYPED | {"U7": 0.06})
    (change,) = call("expert", "get", f"{base}changes/")["results"]
    assert call("expert", "post", f"{base}changes/{change['id']}/decide/", approve=True, reason="So.")[
        "approved"
    ]
    assert "yet to record" in call("coordinator", "post", f"{base}publish/", 409)["detail"]
    for each in call("expert", "get", f"{base}decisions/")["results"]:
        call("expert", "post", f"{base}decisions/", 201, case=each["case"], outcome=each["computed_verdict"])
    call("coordinator", "post", f"{base}publish/", comments="Well done.")

    (case,) = call("rival", "get", "cases/")["results"]
    assert (case["decision"]["outcome"], case["corrective_action"]) == ("fail", "response")
    case = f"cases/{case['id']}/"
    call(
        "rival",
        "post",
        f"{case}respond/",
        cause="A leak.",
        remedy="equipment",
        measures="Sealed.",
        evidence="Tight.",
    )
    blind = {"type": "Cup", "serial_number": "B-1", "slope": 0.046, "offset": 0.24, "U": 0.02}
    call("expert", "post", f"{case}follow-up/ask/", reason="Once more.", **blind)
    assert (
        call("rival", "post", f"{case}follow-up/submit/", **TYPED)["steps"][-1]["follow_up"]["score"][
            "verdict"
        ]
        == "pass"
    )
    call("expert", "post", f"{case}reevaluate/", effective=True, cause_removed=True, reason="It works.")
    assert [each["status"] for each in call("rival", "get", "standings/")["results"]] == ["good"]
    names = {each["code"]: each["name"] for each in call("expert", "get", f"{base}codes/")["results"]}
    verdicts = {
        names[s["participant"]][:3]: s["verdict"]
        for s in call("lab", "get", f"{base}evaluation/")["participants"]
    }
    assert verdicts == {"Pro": "pass", "Lab": "pass", "Riv": "fail"}
    assert [each["institution"] for each in call("lab", "get", results)["results"]] == ["Lab Institute"] * 2


def test_the_downloaded_template_is_taken_back_for_its_own_anemometer_only(running):
    api, first, second = running.api("lab"), *running.anemometers
    book = openpyxl.load_workbook(
        io.BytesIO(api.get(running.api_url(f"anemometers/{first.pk}/template.xlsx")).content)
    )
    values = {"Slope": 0.046, "Offset": 0.24, "U": 0.08}
    for label, cell, *_ in book.active.iter_rows():
        if str(label.value).endswith("]") and label.value.split()[0] in values:
            cell.value = values[label.value.split()[0]]
    for anemometer, findings in ((first, []), (second, ["serial_number"])):
        file = SimpleUploadedFile("filled.xlsx", saved(book))
        preview = api.post(
            running.api_url("submissions/preview/"), {"anemometer": anemometer.pk, "file": file}
        ).json()
        assert (preview["slope"], preview["U13"], [f["code"] for f in preview["findings"]]) == (
            0.046,
            0.08,
            findings,
        )


def test_a_refused_file_comes_back_as_faults(running):
    body = {
        "anemometer": running.anemometers[0].pk,
        "file": SimpleUploadedFile("c.csv", b"speed,output\n4,x"),
    }
    assert running.api("lab").post(running.api_url("submissions/"), body).json()["faults"] == [
        {"file": "c.csv", "row": 2, "column": "output", "sheet": None, "cause": "“x” is not a number."}
    ]


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"u7": 0.1}, "u7"),
        ({"slope": "nan"}, "slope"),
        ({"offset": "inf"}, "offset"),
        ({"anemometer": 10**30}, "anemometer"),
    ],
)
def test_a_mistyped_request_is_refused_by_field(running, change, field):
    body = {"anemometer": running.anemometers[0].pk, **TYPED, **change}
    response = running.api("lab").post(running.api_url("submissions/"), body, format="json")
    assert (response.status_code, list(response.json())) == (400, [field])


def test_a_decision_that_is_left_out_is_not_taken_for_a_no(running):
    url = running.api_url(f"anemometers/{running.anemometers[0].pk}/integrity/")
    assert running.api("provider").post(url, {"reason": "Sound."}).json() == {
        "keep": ["This field is required."]
    }


@pytest.mark.parametrize(
    "body", ['{"anemometer": 1e999}', "[" * 100_000, "[]"], ids=["overflow", "depth", "list"]
)
def test_odd_json_is_refused(running, body):
    url = running.api_url("submissions/preview/")
    assert running.api("lab").post(url, body, content_type="application/json").status_code == 400


def test_objects_of_another_round_are_refused(running):
    elsewhere, stranger = running.anemometers[0], running.participations["lab"]
    running.plan("Second")
    assert (
        running.api("coordinator").patch(running.api_url(), {"providing_laboratory": stranger.pk}).status_code
        == 400
    )
    assert (
        running.api("coordinator").delete(running.api_url(f"anemometers/{elsewhere.pk}/")).status_code == 404
    )
    running.open()
    lab, body = running.api("lab"), {"anemometer": running.anemometers[0].pk, **TYPED}
    assert lab.post(running.api_url("submissions/"), body | {"anemometer": elsewhere.pk}).status_code == 400
    assert lab.post(running.api_url("submissions/"), body | {"participant": stranger.pk}).status_code == 400


def test_a_browsers_session_cannot_write_without_its_csrf_token(running):
    client = APIClient(enforce_csrf_checks=True)
    client.force_login(running.people["coordinator"])
    assert client.get(running.api_url()).status_code == 200
    assert "CSRF" in client.post(running.api_url("close/")).text


def test_the_openapi_schema_is_valid_and_complete_and_is_served_so_each_time(world, tmp_path):
    call_command("spectacular", "--validate", "--fail-on-warn", "--file", tmp_path / "schema.yml")
    assert "/api/v1/rounds/{round_id}/evaluation/" in (tmp_path / "schema.yml").read_text()
    for name in ("lab", "expert"):
        assert world.api(name).get("/api/v1/schema/").content == (tmp_path / "schema.yml").read_bytes()
