"""The workbook with the laboratories' names."""

import io

import openpyxl
import pytest

from measnet_pt.accounts.services import institutions
from measnet_pt.rounds.services import absences
from tests.support import points_csv
from tests.world import upload

NAME = "=SUM(A1:A9)"


def test_it_has_each_name_beside_its_figures_as_text_and_no_participant_gets_it(running):
    institution = running.people["lab"].institution
    institutions.change_institution(user=running.administrator, institution=institution, name=NAME)
    running.submit_all().submit("lab", entry=upload(points_csv(0.047), "=1+1.csv"), reason="=2+2")
    address, expert, lab = running.api_url("names.xlsx"), running.browser("expert"), running.browser("lab")
    assert expert.get(address).status_code == 403
    running.judge().close().rule("lab", "fail")
    assert address in expert.get(running.url("reports/")).text
    book = openpyxl.load_workbook(io.BytesIO(expert.get(address).content))
    assert [
        cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.data_type == "f"
    ] == []

    def rows(sheet):
        headings, *values = book[sheet].values
        return [dict(zip(headings, row, strict=True)) for row in values if row[0] == NAME]

    (verdict,) = rows("Verdicts")
    shown = [verdict[name] for name in ("Code", "Computed verdict", "Experts' decision")]
    assert shown == [running.participations["lab"].code, "Fail", "Fail"]
    assert [(each["Anemometer"], each["Slope"], each["Status"]) for each in rows("Submissions")] == [
        ("A1", 0.046, "Superseded"),
        ("A1", pytest.approx(0.047), "Counts"),
        ("A2", 0.046, "Counts"),
    ]
    assert (len(rows("Points")), len(rows("Scores"))) == (13, 6)
    for each in rows("Scores")[:3]:  # Its slope is 47/46 of the others', and its offset is theirs.
        output = (each["Speed, m/s"] - 0.24) / 0.047
        assert 0.046 * output + 0.24 <= each["Reference, m/s"] + 1e-9 < each["Speed, m/s"]
    running.publish()
    assert lab.get(address).status_code == 403
    assert address not in lab.get(running.url("reports/")).text


def test_it_says_why_a_result_is_in_no_score(running):
    running.submit_all(but=["lab"]).submit("lab", 1)
    absences.skip(**running.by("lab"), anemometer=running.anemometers[0], reason="No boom.")
    absences.withdraw(**running.by("rival"), reason="No fan.")
    content = running.judge(discard=[1]).close().api("coordinator").get(running.api_url("names.xlsx")).content
    book = openpyxl.load_workbook(io.BytesIO(content))
    assert [(row[0], *row[3:]) for row in book["Missing"].values][1:] == [
        ("Lab Institute", "A1", "Skipped", "No boom."),
        ("Rival Institute", "A1", "Withdrawn from the round", "No fan."),
    ]
    statuses = {(row[0], row[3]): row[6] for row in book["Submissions"].values}
    assert statuses["Lab Institute", "A2"] == "Anemometer discarded"
    assert statuses["Rival Institute", "A1"] == "Withdrawn"
