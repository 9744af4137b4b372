"""A table with unknown headings, wherever the site takes one."""

import json

import pytest
from pytest import approx  # noqa: PT013

from measnet_pt.laboratory.models import StudyRecord
from measnet_pt.rounds.models import Round, Submission
from tests.support import DATA, planted_points
from tests.workshop import posted
from tests.world import day

# Two channels lie on a line with the speed, so that only a person can say which is the anemometer.
ROWS = "".join(f"{n};{f};{3.6 * speed};0.03;{7 * f:.2f}\n" for n, (speed, f) in enumerate(planted_points()))
TABLE = f"Messung 7\nNr;Kanal 2;Kanal 1 [km/h];MU [m/s] (k=1);Kanal 3\n{ROWS}"
PICKS = {"speed": "Kanal 1 [km/h]", "output": "Kanal 2", "U_speed": "MU [m/s] (k=1)"}


def picks(refused, **chosen):
    """What the browser sends once they are chosen."""
    assert (refused.status_code, "Which column is which?" in refused.text) == (400, True)
    assert all(f'<option value="{heading}"' in refused.text for heading in chosen.values())
    held = {"held": refused.context["held"].pk} if "held" in refused.context else {}
    return held | {f"column.{name}": heading for name, heading in chosen.items()}


@pytest.mark.parametrize("pasted", [False, True])
def test_a_certificate_with_the_unit_and_the_coverage_factor_of_its_headings(running, pasted):
    url = running.url(f"submit/{running.participations['lab'].pk}/{running.anemometers[0].pk}/first/")
    browser, typed = running.browser("lab"), {"pasted": TABLE * pasted}
    typed |= picks(browser.post(url, typed | ({} if pasted else {"file": posted(TABLE.encode())})), **PICKS)
    assert "picked for two columns" in browser.post(url, typed | {"column.U_speed": "Kanal 2"}).text
    preview = browser.post(url, typed, follow=True)
    assert "“Kanal 2” was picked as the column output" in preview.text
    assert 'value="Kanal 2" selected' in browser.get(preview.context["back"]).text
    browser.post(preview.request["PATH_INFO"], {"accept_findings": True})
    certificate = Submission.objects.get().certificate
    assert (*certificate.line(), certificate.points[0].U_speed) == approx((0.046, 0.24, 0.06))


def test_an_optional_column_can_be_picked_after_the_table_was_read(running):
    url = running.url(f"submit/{running.participations['lab'].pk}/{running.anemometers[0].pk}/first/")
    table = TABLE.replace("Kanal 2;Kanal 1", "Output;Speed").replace("MU [m/s] (k=1)", "MU [m/s]")
    browser = running.browser("lab")
    preview = browser.post(url, {"file": posted(table.encode())}, follow=True)
    assert "may be uncertainties, but were not used: “MU [m/s]”" in preview.text
    assert f'href="{preview.context["back"]}#picker"' in preview.text
    back = browser.get(preview.context["back"])
    assert '<option value="">Speed [km/h]</option>' in back.text
    assert '<option value="MU [m/s]">' in back.text
    picked = {"held": back.context["held"].pk, "column.U_speed": "MU [m/s]", "coverage_factor": "1"}
    preview = browser.post(url, picked, follow=True)
    assert preview.context["preview"].certificate.points[0].U_speed == approx(0.06)


def test_a_pasted_table_without_a_header_is_not_split_at_its_decimal_commas(running):
    url = running.url(f"submit/{running.participations['lab'].pk}/{running.anemometers[0].pk}/first/")
    rows = "".join(f"{v:.3f}\t{f:.2f}\t{7 * f:.1f}\n" for v, f in planted_points())
    browser, typed = running.browser("lab"), {"pasted": rows.replace(".", ",")}
    refused = browser.post(url, typed)
    assert '<td class="num">81,74</td>' in refused.text
    assert '<option value="column 1" selected>' in refused.text
    preview = browser.post(url, typed | picks(refused, speed="column 1", output="column 2"), follow=True)
    assert preview.context["preview"].certificate.line() == approx((0.046, 0.24), abs=1e-3)


def test_the_api_takes_the_same_picks_and_refuses_an_unknown_unit(running):
    def preview(table, columns):
        body = {"anemometer": running.anemometers[0].pk, "pasted": table, "columns": json.dumps(columns)}
        return running.api("lab").post(running.api_url("submissions/preview/"), body)

    assert preview(TABLE, PICKS).json()["slope"] == approx(0.046)
    assert "Bft" in preview(TABLE.replace("km/h", "Bft"), PICKS | {"speed": "Kanal 1"}).json()["detail"]
    assert (
        "column “U_speed”: This column is missing"
        in preview(TABLE, PICKS | {"U_speed": "M"}).json()["detail"]
    )
    assert "The columns to pick are speed" in preview(TABLE, {"wind": "Kanal 2"}).json()["detail"]


def test_a_past_round(world):
    browser, typed = (
        world.browser("expert"),
        {"title": "Old", "ended_on": day(-9), "u_pt_factor": 1, "e_rule": "max"},
    )
    table = (DATA / "small.csv").read_bytes().replace(b"participant", b"Wer")
    typed |= picks(browser.post("/rounds/import/", typed | {"file": posted(table)}), participant="Wer")
    browser.post(browser.post("/rounds/import/", typed).url)
    assert Round.objects.get().participations.count() == 7


def test_a_study(shop):
    browser, url = shop.world.browser("lab"), "/laboratory/studies/add/channel/"
    typed = {each.name: each.value() for each in browser.get(url).context["form"] if each.value()}
    table = b"ai0,Normal\n0,1\n1,3.001\n2,4.999\n3,7\n"
    browser.post(
        url,
        typed | picks(browser.post(url, typed | {"file": posted(table)}), reading="ai0", reference="Normal"),
    )
    assert StudyRecord.objects.get().study.document()["slope"] == approx(2, rel=0.001)
