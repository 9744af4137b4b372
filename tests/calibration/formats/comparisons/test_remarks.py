"""Remarks, names, symbols and rows that could change a comparison are used, or asked about. All data is synthetic."""

import random
from dataclasses import replace

import pytest

from calibration.errors import InputError
from calibration.formats import read_round
from calibration.formats.comparisons.measurements import read_measurements
from calibration.formats.tables.picking import UnknownHeader
from calibration.proficiency.consensus import Target
from calibration.proficiency.evaluation import evaluate
from tests.calibration.formats.comparisons.test_deciding_columns import outsiders, question, warnings
from tests.support import run, saved, workbook

# At 10 m/s, the offsets are the deviations. L5 is 0.06 m/s from the rest, which its U of 0.04 m/s does not cover.
OFFSETS = {"L1": 0.241, "L2": 0.232, "L3": 0.247, "L4": 0.236, "L5": 0.301}
VALUES = [("Alder", 5.213, 0.021), ("Birch", 5.187, 0.018), ("Cedar", 5.232, 0.025), ("Elm", 5.196, 0.02)]
VALUES += [("Fir", 5.204, 0.023), ("Oak", 5.391, 0.019)]
CODED = [(f"L{number}", value, u) for number, (_, value, u) in enumerate(VALUES, 1)]


def as_text(rows):
    return "\n".join(";".join(map(str, row)) for row in rows)


def a_round(*last, header="Lab;Sensor;Slope;Offset;U7;U10;U13", remarks=None, names=None, U=0.04):
    rows = [[(names or {}).get(lab, lab), "A", 0.04601, offset, U, U, U] for lab, offset in OFFSETS.items()]
    if remarks is not None:
        header += ";Notes"
        rows = [[*row, remarks.get(lab, "")] for lab, row in zip(OFFSETS, rows, strict=True)]
    return "\n".join([header, as_text(rows), *last])


def some_values(*rows, above=(), header="Lab;Value [m/s];u [m/s]"):
    return "\n".join([*above, header, as_text(rows)])


def uncertainties(text, **columns):
    return {each.U10 for each in read_round(text, columns=columns).results}


def test_the_planted_round_has_a_verdict_that_depends_on_k():
    results = read_round(a_round()).results
    doubled = [replace(each, U7=0.08, U10=0.08, U13=0.08) for each in results]
    assert [evaluate(each).score_of("L5").verdict for each in (results, doubled)] == ["fail", "pass"]


@pytest.mark.parametrize(
    "text",
    [
        a_round(header="Lab;Sensor;Slope;Offset;u(7 m/s);u(10 m/s);u(13 m/s)"),
        a_round(header="lab;sensor;slope;offset;u7;u10;u13"),
        a_round("", "Uncertainties at the level of one sigma"),
        a_round("", "Standard uncertainties, 2026"),
        a_round("", "Incertezze tipo"),
        a_round("", "Onzekerheden zoals opgegeven"),
        a_round("", "L2 gave k = 1"),
        a_round("", "* k = 1", names={"L2": "L2*"}),
        a_round("", "k;1;for L2"),
        a_round("", "Birch reported k=1", names={"L2": "Birch Wind Tunnel"}),
        a_round("", "U13 is at k=1"),
    ],
)
def test_an_open_coverage_factor_is_asked_about_and_the_answer_is_used(text):
    assert {"k = 1", "k = 2"} <= set(question(read_round, text).choice.headings)
    assert (uncertainties(text, k="k = 1", reference="-"), uncertainties(text, k="2", reference="-")) == (
        {0.08},
        {0.04},
    )


@pytest.mark.parametrize(
    "text", [a_round(header="lab;sensor;slope;offset;u7;u10;u13", U=0.1), a_round("", "Incertitudes", U=0.1)]
)
def test_a_slight_doubt_about_k_that_changes_no_verdict_is_a_warning(text):
    assert (uncertainties(text), "k = 2 was assumed" in warnings(read_round(text))) == ({0.1}, True)


@pytest.mark.parametrize(
    ("text", "U"),
    [
        (a_round("", "Standard uncertainties", header="Lab;Sensor;Slope;Offset;u7;u10;u13"), 0.08),
        (a_round("", "k = 2", header="Lab;Sensor;Slope;Offset;u7;u10;u13"), 0.04),
        (a_round("", "Incertitudes élargies, 95 %"), 0.04),
        (a_round("", "Outliers lie beyond 3 sigma"), 0.04),
        (a_round("", "Results and uncertainties of CCM.FF-K3"), 0.04),
    ],
)
def test_what_settles_the_factor_or_says_nothing_of_it_is_read(text, U):
    assert uncertainties(text) == {U}


def test_one_participants_factor_is_not_applied_to_all_values():
    text = some_values(*CODED, ["L2: k = 1"], header="Lab;Value;U")
    assert "for “L2” alone" in str(question(read_measurements, text))
    assert read_measurements(text, columns={"k": "2"}).measurements[0].u == pytest.approx(0.0105)


@pytest.mark.parametrize("remark", ["k=1", "1 sigma", "U in %"])
def test_a_remark_about_a_rows_uncertainty_is_asked_about(remark):
    text = a_round(remarks={"L2": remark, "L3": "late", "L4": "pilot"})
    with pytest.raises(UnknownHeader, match=r"speaks of .* for “L2”"):
        read_round(text, columns={"reference": "-"})
    assert uncertainties(text, unused="Notes") == {0.04}


@pytest.mark.parametrize(
    "remarks", [{"L4": "takes part, but is not in the reference"}, {"L4": "applicant", "L1": "pilot"}]
)
def test_a_remark_about_who_counts_is_asked_about(remarks):
    text, answer = a_round(remarks=remarks), f"Notes != {remarks['L4']}"
    assert answer in question(read_round, text).choice.headings
    assert (outsiders(text, reference=answer), outsiders(text, unused="Notes")) == ({"L4"}, set())


def test_a_remark_in_any_language_is_asked_about_if_it_could_decide():
    def with_remark(name):
        rows = ([*row, "ei oteta mukaan tähän laskuun" if row[0] == name else ""] for row in VALUES)
        return some_values(*rows, header="Lab;Value;u;Huom")

    assert "sets “Oak” apart" in str(question(read_measurements, with_remark("Oak")))
    without_outlier = with_remark("Fir").replace("5.391", "5.21")
    assert "Fir counted as the others do" in warnings(read_measurements(without_outlier))


def test_a_remark_that_changes_no_verdict_is_quoted_in_a_warning():
    reading = read_round(a_round(remarks={"L2": "The cups were cleaned first"}, U=0.1))
    assert "“The cups were cleaned first”. It changes no verdict" in warnings(reading)


def test_among_three_states_the_usual_one_is_suggested_and_several_may_be_picked():
    text = a_round(remarks=dict.fromkeys(OFFSETS, "member") | {"L1": "pilot", "L4": "guest"})
    assert "for example “Notes = member”" in str(question(read_round, text))
    assert (
        outsiders(text, reference="Notes = member | pilot")
        == outsiders(text, reference="Notes != guest")
        == {"L4"}
    )


@pytest.mark.parametrize(
    "text",
    [
        a_round(names={"L4": "L4 (applicant)"}),
        a_round(names={"L4": "L4 - excluded"}),
        a_round("", "† ei mukana", names={"L4": "L4†"}),
    ],
)
def test_a_status_in_a_name_or_a_footnote_is_asked_about(text):
    assert "in a column “reference”" in str(question(read_round, text))
    assert outsiders(text, reference="-") == set()


@pytest.mark.parametrize(
    "names",
    [
        {"L1": "Alder (tunnel 1)", "L2": "Alder (tunnel 2)"},
        {
            lab: f"{lab} ({country})"
            for lab, country in zip(OFFSETS, ("DE", "DK", "ES", "US", "DE"), strict=True)
        },
    ],
)
def test_additions_that_set_no_one_apart_are_just_names(names):
    assert read_round(a_round(names=names)).findings == ()


def sheets(lines, below=False, header=("Sensor", "Slope", "Offset", "U10")):
    def sheet(lab, offset):
        table = [list(header), ["A", 0.04601, offset, 0.1], ["B", 0.6201, offset, 0.1]]
        return [*table, [], *lines(lab)] if below else [*lines(lab), [], *table]

    return saved(workbook(**{lab: sheet(lab, offset) for lab, offset in OFFSETS.items()}))


@pytest.mark.parametrize("below", [False, True])
@pytest.mark.parametrize(
    "lines",
    [
        lambda lab: [["Member", "no" if lab == "L4" else "yes"]],
        lambda lab: [[f"Include: {'no' if lab == 'L4' else 'yes'}"], ["Contact", f"Person {lab[1]}"]],
        lambda lab: [["Role", "applicant" if lab == "L4" else "member"]],
        lambda lab: [["Reference", "no"]] if lab == "L4" else [],
    ],
)
def test_a_line_on_a_participants_own_sheet_says_whether_it_contributes(lines, below):
    assert outsiders(sheets(lines, below)) == {"L4"}
    assert outsiders(sheets(lines, below, header=("Typ", "Slope", "Offset", "U10"))) == {"L4"}


def test_that_line_may_hold_other_labels_too_but_not_stand_in_the_header():
    assert outsiders(
        sheets(lambda lab: [["Country", lab[1] + "X", "Member", "no" if lab == "L4" else "yes"]])
    ) == {"L4"}
    with pytest.raises(InputError, match="“no” stands beside this heading"):
        read_round(sheets(lambda lab: [], header=("Sensor", "Slope", "Offset", "U10", None, "Member", "no")))


def test_an_unknown_line_on_a_participants_own_sheet_is_asked_about():
    data = sheets(lambda lab: [["Asema", "vieras" if lab == "L4" else "jäsen"]])
    assert "Asema = jäsen" in question(read_round, data).choice.headings
    assert outsiders(data, reference="Asema = jäsen") == {"L4"}
    assert "is about “L4”" in str(
        question(read_round, sheets(lambda lab: [["Applicant"]] if lab == "L4" else []))
    )


def test_lines_that_every_participant_fills_in_differently_are_harmless():
    data = sheets(
        lambda lab: [["Round", "Spring"], ["Reference", f"Pitot {lab[1]}"], ["Contact", f"Person {lab[1]}"]]
    )
    assert (outsiders(data), warnings(read_round(data))) == (set(), "")


@pytest.mark.parametrize(
    ("rows", "label"),
    [
        # The first five have the weighted mean 5.2035 with u = 0.0094, and the mean 5.2064.
        ([*VALUES, ("Wartość", 5.204, 0.0094)], "Wartość"),
        ([*CODED, ("VRC", 5.204, 0.0094)], "VRC"),
        ([*CODED, ("Snitt", 5.2064, 0.02)], "Snitt"),
        ([*VALUES, ("Snitt uten Oak", 5.206, 0.02)], "Snitt uten Oak"),
        ([("Nimellisarvo", 5, 0.001), *VALUES], "Nimellisarvo"),
        ([("Cible", 5.25, ""), *CODED], "Cible"),
    ],
)
def test_a_row_with_a_reference_value_is_asked_about_and_the_answer_is_used(rows, label):
    text, answer = some_values(*rows), f"row {label}"
    choice = question(read_measurements, text).choice
    assert (answer in choice.headings, "counted" in choice.columns) == (True, True)
    counts = [
        len(read_measurements(text, columns={kind: answer}).measurements) for kind in ("unused", "counted")
    ]
    assert counts == [6, 7]


def test_a_rounds_nominal_line_is_no_participant():
    text = a_round("Nennwert;A;0.046;0.2")
    assert "“Nennwert” may be a reference value" in str(question(read_round, text))
    assert read_round(text, columns={"unused": "row Nennwert"}).results == read_round(a_round()).results
    with pytest.raises(InputError, match="No row has the name “Nenwert”"):
        read_round(text, columns={"unused": "row Nenwert"})


def test_a_row_that_was_taken_for_the_mean_counts_if_it_is_picked():
    text = some_values(*CODED, ("Larch", 5.2372, 0.02))
    assert [len(read_measurements(text, columns=c).measurements) for c in ({}, {"counted": "row Larch"})] == [
        6,
        7,
    ]


def test_real_laboratories_with_their_own_uncertainties_are_seldom_taken_for_a_reference():
    chance, asked = random.Random(3), 0
    for _ in range(300):
        names = chance.sample(["ABC", "DEF", "GHI", "JKL", "MNO", "PQR", "Alder", "Birch Wind"], 7)
        us = [round(0.02 * chance.lognormvariate(0, 0.4), 3) for _ in names]
        try:
            read_measurements(
                some_values(
                    *((name, f"{chance.gauss(5, u):.3f}", u) for name, u in zip(names, us, strict=True))
                )
            )
        except InputError as error:
            asked += "may be a reference value" in str(error)
    assert asked <= 9


@pytest.mark.parametrize(
    ("above", "u"),
    [
        (["Assigned value: 5.20 ± 0.03 m/s (k=2)"], 0.015),
        (["Target;5.20 ± 0.03;k = 3"], 0.01),
        (["Target: 5.20 m/s (k=2)"], 0),
        (["Reference value;5.20;U (k=2);0.03"], 0.015),
        (["Target;5.20;m/s", "U (k=2);0.03;m/s"], 0.015),
        (["Target: 5.20", "u: 0.03"], 0.03),
    ],
)
def test_a_coverage_factor_at_a_target_is_the_targets(above, u):
    reading = read_measurements(some_values(*CODED, above=above, header="Lab;Value [m/s];U [m/s]"))
    assert (reading.target, reading.measurements[0].u) == (
        Target(5.2, pytest.approx(u)),
        pytest.approx(0.0105),
    )


@pytest.mark.parametrize("line", ["Cible: 5.20 ± 0.03 (k=2)", "Target;5.20;0.03;k=2", "Target: 5.20 ± 0.03"])
def test_a_target_that_is_not_understood_is_refused_even_with_a_coverage_factor(line):
    with pytest.raises(InputError, match=r"could be a target|A further figure|Several values"):
        read_measurements(some_values(*CODED, above=[line]))


@pytest.mark.parametrize(
    ("above", "cause"),
    [
        (["The assigned value is 5.20 m/s (k=2)"], "speaks of a target"),
        (["Target: 9.20 m/s, U = 0.03 m/s, k=2, from the pilot"], "speaks of a target"),
        (["Target;5.20", "Round;Spring", "U (k=2);0.03"], "may be the target's uncertainty"),
    ],
)
def test_a_target_in_a_sentence_or_apart_from_its_uncertainty_is_refused(above, cause):
    with pytest.raises(InputError, match=cause):
        read_measurements(some_values(*CODED, above=above))


def test_a_target_may_stand_beside_the_header():
    assert read_measurements(some_values(*CODED, header="Lab;Value;u;;Target;5.2")).target == Target(5.2)


def test_a_relative_uncertainty_may_be_called_urel():
    reading = read_measurements(some_values(("L1", 5, 0.8), ("L2", 6, 1), header="Lab;Value;Urel (k=2) [%]"))
    assert [each.u for each in reading.measurements] == pytest.approx([0.02, 0.03])


def test_the_suggested_command_has_the_pick_that_was_asked_for(tmp_path):
    (file := tmp_path / "values.csv").write_text(
        some_values(*CODED, header="Lab;Value;Epv").replace(";", ",")
    )
    assert '--column "u=Epv"' in run("measnet-cal", "consensus", file, check=False).stderr
