"""Columns and lines that decide a round or a consensus are used or refused."""

import json

import pytest

from calibration.errors import InputError
from calibration.formats import read_round
from calibration.formats.comparisons.measurements import read_measurements
from calibration.formats.tables.picking import UnknownHeader
from calibration.proficiency.consensus import Target, consensus
from tests.calibration.formats.test_docs_examples import EXAMPLES
from tests.support import DATA, run, saved, workbook

WRITTEN = DATA / "as-people-write"
LINES = ["L1,A,0.0460,0.24", "L2,A,0.0461,0.25", "L3,A,0.0459,0.21", "L4,A,0.0463,0.22"]
VALUES = ["L1,10.00", "L2,10.04", "L3,9.98", "L4,10.40"]


def round_with(headings, *cells):
    cells = cells if len(cells) > 1 else cells * 4
    return "\n".join([f"lab,sensor,slope,offset,{headings}", *map(",".join, zip(LINES, cells, strict=True))])


def values_with(headings, *cells):
    cells = cells if len(cells) > 1 else cells * 4
    return "\n".join([f"lab,value,{headings}", *map(",".join, zip(VALUES, cells, strict=True))])


def outsiders(data, **columns):
    return {r.participant for r in read_round(data, columns=columns).results if not r.contributes}


def warnings(reading):
    return " ".join(each.message for each in reading.findings if each.severity == "warning")


def question(read, data):
    with pytest.raises(UnknownHeader) as refused:
        read(data)
    return refused.value


@pytest.mark.parametrize("name", ["tick_cross.csv", "status_column.csv"])
def test_the_applicant_does_not_contribute_and_a_warning_says_so(name):
    reading = read_round((WRITTEN / name).read_bytes())
    assert reading.results == read_round((DATA / "small.csv").read_bytes()).results
    assert "Not contributing: L07" in warnings(reading)


@pytest.mark.parametrize(
    ("yes", "no"),
    [
        *[
            ("✓", "x"),
            ("✔\ufe0f", "❌"),
            ("☑", "☒"),
            ("☒", "☐"),
            ("x", ""),
            ("X", "-"),
            ("x", "no"),
            ("+", "-"),
        ],
        *[("✓", ""), ("1", ""), ("yes", "✗"), ("Member", "non-member"), ("member", ""), ("", "no")],
    ],
)
def test_a_mark_is_read_beside_the_others(yes, no):
    assert outsiders(round_with("reference", yes, yes, no, yes)) == {"L3"}


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [
        *[
            ("reference", "yes", "x"),
            ("reference", "○", "×"),
            ("reference", "", "✗"),
            ("member", "tak", "nie"),
        ],
        *[("Status", "Mitglied", "Bewerber"), ("Excluded", "no", "yes"), ("Applicant", "", "x")],
        *[("Remark", "", "applicant"), ("Group", "1", "2")],
    ],
)
def test_entries_that_nothing_settles_are_asked_about_and_the_answer_is_used(heading, yes, no):
    text, answer = round_with(heading, yes, yes, no, yes), f"{heading} = {yes or '(empty)'}"
    assert answer in question(read_round, text).choice.headings
    assert outsiders(text, reference=answer) == {"L3"}
    assert outsiders(text, unused=heading) == outsiders(text, reference="-") == set()


def test_marks_without_a_heading_are_asked_about():
    text = round_with("", "x", "x", "", "x").replace(",", ";")
    assert "column E = x" in question(read_round, text).choice.headings
    assert outsiders(text, reference="column E") == {"L3"}
    assert outsiders(text, unused="column E") == set()


def test_the_picker_has_a_place_for_each_column_to_set_aside():
    text = round_with("Country,Section", "DE,open", "DE,closed", "DK,open", "DK,open")
    assert {"unused", "unused_2"} <= set(question(read_round, text).choice.columns)
    assert outsiders(text, unused="Country", unused_2="Section") == set()


def test_a_second_column_of_yes_and_no_matters_only_if_it_says_something_else():
    assert outsiders(round_with("reference,applicant", "yes,no", "yes,no", "no,yes", "yes,no")) == {"L3"}
    text = round_with("reference,valid", "yes,yes", "yes,no", "no,yes", "yes,yes")
    assert "column “valid”" in str(question(read_round, text))


def test_an_entry_picked_to_mean_yes_must_be_there():
    with pytest.raises(InputError, match="“Mitgleid” was picked to mean yes"):
        outsiders(round_with("Status", "Mitglied", "Mitglied", "Gast", "Gast"), reference="Status = Mitgleid")


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("No", ["1", "2", "3", "4"]),
        ("Country", ["DE", "DK", "ES", "DE"]),
        ("Date", ["2026-03-01", "2026-03-01", "2026-04-01", "2026-04-01"]),
        ("Tube diameter", ["34", "34", "35", "34"]),
        ("r", ["0.99999", "0.99998", "0.99997", "0.99999"]),
        ("Nominal", ["0.046"] * 4),
    ],
)
def test_columns_that_cannot_decide_are_left_with_a_note(heading, cells):
    reading = read_round(round_with(heading, *cells))
    assert [(each.code, each.severity) for each in reading.findings] == [("ignored_columns", "note")]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (round_with("Pente 2", "0.0461", "0.0462", "0.0458", "0.0462"), "a second set of slopes"),
        (round_with("U10", "0.1").replace("L4", "\nApplicants\nL4"), "“Applicants” puts “L4” apart"),
        (round_with("U10", "0.1") + "\n\nNot contributing: L4", "is about “L4”"),
        (round_with("U10", "0.1").replace("L4", "L4*") + "\n* no member", "is about “L4\\*”"),
        (round_with("U10", "0.1") + "\nStandard uncertainties", "add a line “k = 1”"),
        (
            round_with("Art", "Mitglied", "Mitglied", "Gast", "Neu") + "\nL5,A,0.0462,0.2,Mitglied",
            "who contributes",
        ),
        (round_with("Incertitude 10", "0.08"), "pick it as U10"),
        (round_with("U [%]", "0.8"), "copy it into three columns"),
        (round_with("U10,Facteur", "0.04,1"), "coverage factors"),
        (
            "Uncertainties in %\n" + round_with("U10", "0.1"),
            "speaks of %, but the column “U10” states no unit",
        ),
        ("All speeds in km/h\n" + round_with("U10", "0.1"), "speaks of km/h"),
        ("U7 at k=1 and U10 at k=2\n" + round_with("U7,U10", "0.03,0.1"), "several coverage factors"),
        (round_with("U10,U10 [%]", "0.08,1.1"), "give different uncertainties"),
    ],
)
def test_figures_and_statements_that_could_change_a_round_are_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        read_round(text)


def test_any_other_note_about_a_participant_gets_a_warning():
    assert "Row 7 is about “L4”" in warnings(read_round(round_with("U10", "0.1") + "\n\nHors concours : L4"))


def test_a_coverage_factor_in_a_note_is_used():
    reading = read_round(round_with("U10", "0.04") + "\n\nAll uncertainties are given at k = 1")
    assert (reading.results[0].U10, warnings(reading)) == (
        0.08,
        "Row 7 says k = 1, which was used for the uncertainties.",
    )


@pytest.mark.parametrize(
    ("headings", "cells", "warned"),
    [
        ("U7 [m/s],U7 [%]", ["0.06,0.86"], False),
        ("U7 [%],U7", ["0.857,0.06"], False),
        ("U7 (k=1),U7 (k=2)", ["0.03,0.06"], False),
        ("U7 (k=1) [%],U7", ["0.43,0.06"], False),
        ("U7 [m/s],U7 [%]", ["0.06,", ",0.857143", "0.06,0.86", "0.06,"], False),
        ("u7,U7", ["0.03,0.06"], True),
        ("U7,U7", ["0.86,0.06"], True),
    ],
)
def test_two_forms_of_a_rounds_uncertainty_are_one(headings, cells, warned):
    reading = read_round(round_with(headings, *cells))
    assert [result.U7 for result in reading.results] == pytest.approx([0.06] * 4)
    assert bool(warnings(reading)) == warned


def test_of_two_uncertainties_that_differ_the_picked_one_counts():
    text = round_with("U10,U10 [%]", "0.08,1.1")
    for heading, U in (("U10", 0.08), ("U10 [%]", 0.11)):
        assert pytest.approx(U) == read_round(text, columns={"U10": heading}).results[0].U10


def test_an_uncertainty_above_two_percent_gets_a_warning_in_both_forms():
    reading = read_round(round_with("U7,U10", "0.14,0.2", "0.45,0.45", "0.06,0.08", "0.06,0.08"))
    (finding,) = reading.findings
    assert finding.message.startswith("L2, A: U7 is 0.45 m/s (k = 2), which is 6.4 % of the speed.")
    assert read_round(round_with("U7 [%]", "0.45")).findings == ()


def test_pt_shows_uncertainties_in_percent():
    rows = [line.split() for line in run("measnet-cal", "pt", DATA / "small.csv").stdout.splitlines()]
    assert ["L03", "0.070", "to", "0.13", "1.0"] in rows


def test_a_value_that_is_not_included_is_scored_but_left_out():
    found = json.loads(run("measnet-cal", "consensus", WRITTEN / "include_column.csv", "--json").stdout)
    assert (found["n"], found["weighted_mean"]["mean"]) == (3, pytest.approx(10.00667, abs=5e-6))
    assert [(each["participant"], each["included"]) for each in found["scores"]][2:] == [
        ("L03", True),
        ("L04", False),
    ]


@pytest.mark.parametrize(
    ("name", "mean", "digits"), [("ccqm-k30-lead", 2.93960, 5), ("ccm-m-k8-2024", -10.7, 1)]
)
def test_published_comparisons_are_read_with_their_included_column(statistics, name, mean, digits):
    reading = read_measurements((statistics / f"{name}.csv").read_bytes())
    assert round(consensus(reading.measurements).weighted_mean.mean, digits) == mean


def test_a_column_that_excludes_is_asked_about():
    text = values_with("exclude", "no", "no", "no", "yes")
    assert "exclude = no" in question(read_measurements, text).choice.headings
    found = read_measurements(text, columns={"include": "exclude = no"}).measurements
    assert [each.included for each in found] == [True, True, True, False]


def test_the_command_line_takes_the_answer(tmp_path):
    (file := tmp_path / "values.csv").write_text(values_with("exclude", "no", "no", "no", "yes"))
    done = run("measnet-cal", "consensus", file, "--column", "include=exclude = no", "--json")
    assert json.loads(done.stdout)["n"] == 3


def test_a_column_that_is_said_not_to_be_there_is_not_asked_about():
    text = round_with("Abw. 10,U7", "0.08,0.06")
    assert read_round(text, columns={"U10": "-", "unused": "-"}).results[0].U10 is None
    with pytest.raises(InputError, match="The column slope is needed"):
        read_round(text, columns={"slope": "-"})


def test_the_scores_are_against_a_target_above_the_table():
    done = run("measnet-cal", "consensus", WRITTEN / "target_above.csv", "--json")
    found = json.loads(done.stdout)
    assert (found["assigned"]["value"], found["scores"][1]["z"], found["median"]) == (10, 0, 10.05)
    assert "warning: The scores are against the target 10" in done.stderr


TABLE = "\n".join(["lab,value", *VALUES])


@pytest.mark.parametrize(
    ("text", "target"),
    [
        (f"Assigned value: 10.1\nU target (k=2),0.04\nsigma,0.2\n{TABLE}", Target(10.1, 0.02, 0.2)),
        (values_with("target", "10.1"), Target(10.1)),
        (EXAMPLES["target"], Target(10.0, 0.01, 0.05)),
        (f"Round,2026\nTemperature,10.1\n{TABLE}", Target()),
    ],
)
def test_a_target_may_have_an_uncertainty_and_a_sigma(text, target):
    assert read_measurements(text).target == target


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (f"Valeur cible,10.10\n{TABLE}", "could be a target"),
        (f"{TABLE}\n\nCible: 10,1".replace(",", ";", 5), "could be a target"),
        (f"{TABLE}\nTarget,10.2", "Write it above the header"),
        (f"Target,10.1 ± 0.02\n{TABLE}", "A further figure"),
        (f"Target,10.1\nU target,0.02\n{TABLE}", "State its coverage factor"),
        (f"Target SD,0.1\n{TABLE}", "“SD” is not the unit"),
        (TABLE.replace("L4", "Not included\nL4"), "“Not included” puts “L4” apart"),
        (values_with("Corrected", "10.20", "10.24", "10.18", "10.60"), "a second set of values"),
        (TABLE.replace("value", "value,,Cible,10.1"), "could be a target"),
        (f"{TABLE}\n\nExcluded: L4", "is about “L4”"),
        (values_with("Cible", "10.1"), "pick it as target"),
        (values_with("target", "10.1", "10.1", "10.2", "10.1"), "another target"),
        (values_with("Repeat", "10.01", "10.02", "9.99", "10.38"), "a second set of values"),
        (values_with("Incertitude", "0.03", "0.04", "0.05", "0.03"), "pick it as u"),
        (values_with("u,U (k=2)", "0.03,0.09"), "give different uncertainties"),
        (values_with("include", "yes", "no", "no", "no"), "there are 1 included"),
        (saved(workbook(X=[["lab", "value"], ["L1", 1.5]], Y=[["lab", "value"], ["L1", 2.5]])), "“X”, “Y”"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_what_could_change_a_consensus_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        consensus(read_measurements(data).measurements)


def test_a_second_set_of_values_is_settled_by_a_pick_and_a_deviation_is_none():
    text = values_with("Repeat", "10.01", "10.02", "9.99", "10.38")
    for columns, first in (
        ({"value": "Repeat"}, 10.01),
        ({"value": "value"}, 10),
        ({"unused": "Repeat"}, 10),
    ):
        assert read_measurements(text, columns=columns).measurements[0].value == first
    assert (
        len(read_measurements(values_with("u,d", "1,-0.10", "1,-0.06", "1,-0.12", "1,0.30")).measurements)
        == 4
    )


@pytest.mark.parametrize(
    ("headings", "cells", "k"),
    [
        ("u,U", ["0.03,0.06"], 2),
        ("U,u", ["0.0768,0.03"], 2.56),
        ("u,k,U", ["0.03,2.5,0.075"], 2.5),
        ("U (k=2),U (k=2) [%]", ["0.06,0.60", "0.06,0.60", "0.06,0.60", "0.06,0.58"], 2),
        ("u [ppm],u", ["3000,0.03", "2988,0.03", "3006,0.03", "2885,0.03"], 2),
    ],
)
def test_two_forms_of_a_values_uncertainty_are_one(headings, cells, k):
    found = read_measurements(values_with(headings, *cells)).measurements
    assert [(each.u, each.k) for each in found] == [pytest.approx((0.03, k), rel=2e-4)] * 4


def test_values_may_stand_in_a_row():
    found = read_measurements("lab;L1;L2;L3\nvalue;10,02;9,97;10,05\nu;0,04;0,03;0,05").measurements
    assert [(each.participant, each.value, each.u) for each in found][2:] == [("L3", 10.05, 0.05)]
