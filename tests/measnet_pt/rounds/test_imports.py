import datetime
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from measnet_pt.records import clock
from measnet_pt.rounds.models import Round
from measnet_pt.rounds.queries.cases import cases_for
from measnet_pt.rounds.services import imports
from tests.measnet_pt.outcomes import INVALID, OK, outcome
from tests.measnet_pt.rounds.shortcuts import import_small_round
from tests.support import DATA, assert_meets

TABLE = (DATA / "14x7.csv").read_bytes().replace(b"L06", b"lab institute")


def post(world, route="import/", table=TABLE, role="coordinator", **more):
    fields = {
        "title": "2014",
        "ended_on": "2014-10-01",
        "file": SimpleUploadedFile("past.csv", table),
        **more,
    }
    return world.api(role).post(f"/api/v1/rounds/{route}", fields)


def test_a_preview_has_the_exact_results_and_stores_nothing(draft):
    preview = post(draft, "import/preview/", (DATA / "14x7.csv").read_bytes()).json()
    assert_meets(preview["evaluation"], json.loads((DATA / "14x7.expected.json").read_text()))
    assert Round.objects.count() == 1
    latest = clock.latest_today()
    days = (latest, latest + datetime.timedelta(days=1))
    assert [post(draft, "import/preview/", ended_on=each).status_code for each in days] == [200, 400]


def test_an_imported_round_is_closed_coded_and_published_once_its_coordinator_is_nominated(draft):
    imported = post(draft).json()
    assert (imported["state"], imported["imported"]) == ("closed", True)
    url, coordinator, lab = f"/api/v1/rounds/{imported['id']}/", draft.api("coordinator"), draft.api("lab")
    assert coordinator.post(f"{url}publish/").status_code == 409
    draft.api("expert").post(f"{url}nominate/", {"coordinator": draft.people["coordinator"].pk})
    assert lab.get(url).status_code == 404
    draft.round = Round.objects.get(pk=imported["id"])
    draft.decide_all()
    assert coordinator.post(f"{url}publish/").json()["state"] == "published"

    (own,) = lab.get(f"{url}codes/").json()["results"]
    evaluation = lab.get(f"{url}evaluation/")
    score = next(each for each in evaluation.json()["participants"] if each["participant"] == own["code"])
    expected = json.loads((DATA / "14x7.expected.json").read_text())["participants"][5]
    assert_meets(score, expected | {"participant": own["code"]})
    assert "L01" not in evaluation.text
    assert lab.get(f"{url}submissions/").json()["count"] == 7
    assert lab.get(f"{url}imported-table/").status_code == 403
    assert coordinator.get(f"{url}imported-table/").content == TABLE
    assert draft.api("rival").get(url).status_code == 404
    for role in ("lab", "coordinator"):
        for page in (
            "",
            "plan/",
            "circulation/",
            "submissions/",
            "integrity/",
            "results/",
            f"results/{own['code']}/",
        ):
            assert draft.browser(role).get(f"/rounds/{imported['id']}/{page}").status_code == 200


@pytest.mark.parametrize(
    ("more", "cause"),
    [
        ({"table": TABLE + b"L15,A1,x,0"}, "past.csv, row 99, column “slope”"),
        ({"discard": "A9"}, "no anemometer A9"),
        ({"title": "Round"}, "title already"),
        ({"ended_on": "2199-01-01"}, "Only a past round"),
        ({"tunnels": '{"L99": null}'}, "no participant “L99”"),
        ({"tunnels": "[1]"}, "dictionary"),
    ],
)
def test_a_refused_import_stores_nothing(draft, tmp_path, more, cause):
    response = post(draft, **more)
    assert (response.status_code, Round.objects.count(), list(tmp_path.iterdir())) == (400, 1, [])
    assert cause in response.text


def test_an_import_allows_one_contributor_per_institution(draft):
    tunnels = {"L01": draft.tunnels["lab"].pk, "L02": draft.add_tunnel("lab", "Tunnel 2").pk}
    assert "both contribute" in post(draft, tunnels=json.dumps(tunnels)).text


def test_the_import_pages_hold_the_file_and_import_once(draft):
    browser = draft.browser("expert")
    fields = {
        "title": "Round",
        "ended_on": "2014-10-01",
        "u_pt_factor": 1,
        "e_rule": "max",
        "discard": "A1, A2",
    }
    refused = browser.post("/rounds/import/", fields | {"file": SimpleUploadedFile("past.csv", TABLE)})
    assert refused.status_code == 400
    preview = browser.post(
        "/rounds/import/", fields | {"title": "2014", "held": refused.context["held"].pk}
    ).url
    assert browser.get(preview).context["form"]["tunnel_13"].initial == draft.tunnels["lab"].pk
    first, second = (browser.post(preview, {"tunnel_0": draft.tunnels["rival"].pk}) for _ in range(2))
    imported = Round.objects.get(title="2014")
    assert first.url == second.url == f"/rounds/{imported.pk}/results/"
    assert imported.evaluations.get().evaluation.discarded_anemometers == ("A1", "A2")
    assert imported.participations.exclude(tunnel=None).get().tunnel == draft.tunnels["rival"]


def test_two_tunnels_of_one_institution_can_be_in_an_import_if_only_one_contributes(world):
    links = {"L01": world.tunnels["lab"], "L02": world.add_tunnel("lab", "Tunnel 2")}
    found = [outcome(imports.check_links, links, {"L01": True, "L02": each}) for each in (False, True)]
    assert found == [OK, INVALID]
    twice = dict.fromkeys(links, world.tunnels["lab"])
    assert outcome(imports.check_links, twice, {"L01": True, "L02": False}) == INVALID


def test_a_name_outside_the_network_has_no_corrective_action(world):
    import_small_round(world, L01="lab").publish()
    failed = [each for each in cases_for(world.people["expert"]) if each.decision.outcome == "fail"]
    assert {(each.case.institution, each.action_state) for each in failed} == {(None, "none")}
