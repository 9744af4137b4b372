"""measnet-cal as a process."""

import json
import os

import openpyxl
import pytest

from tests.support import DATA, assert_meets, pdf_text, points_csv, run


def test_pt_prints_one_json_object_and_warns_on_standard_error():
    done = run("measnet-cal", "pt", DATA / "14x7.csv", "--json")
    assert done.returncode == 0
    assert_meets(json.loads(done.stdout), json.loads((DATA / "14x7.expected.json").read_text()))
    assert "L13 has no result for A3" in done.stderr


def test_pt_options_reach_the_evaluation():
    options = ["--u-pt-factor", 2, "--e-rule", "mean", "--discard", "A2", "--json"]
    result = json.loads(run("measnet-cal", "pt", DATA / "small.csv", *options).stdout)
    default = json.loads((DATA / "small.expected.json").read_text())["points"][:3]
    assert [p["u_pt"] for p in result["points"]] == pytest.approx([2 * p["u_pt"] for p in default])
    first = result["participants"][0]
    assert first["compatibility_index"] == pytest.approx(sum(r["E"] for r in first["results"]) / 3)


def test_pt_prints_names_as_text_even_where_the_terminal_lacks_their_letters(tmp_path):
    path = tmp_path / "round.csv"
    path.write_text((DATA / "small.csv").read_text().replace("L04", "[red]Łódź"), encoding="utf-8")
    done = run("measnet-cal", "pt", path, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert done.returncode == 0
    assert any("[red]??d?" in line and "3.16" in line and "fail" in line for line in done.stdout.splitlines())


def test_fit_prints_the_planted_line(tmp_path):
    path = tmp_path / "certificate.csv"
    path.write_text(points_csv().replace(" (k=2)", ""))
    result = json.loads(run("measnet-cal", "fit", path, "--coverage-factor", 1, "--json").stdout)
    assert_meets(result, {"n": 13, "slope": 0.046, "offset": 0.24, "r": 1.0, "rsd": 0.0})
    assert [each["code"] for each in result["findings"]] == ["implausible_uncertainty"]  # 2.3 % of 7 m/s
    assert_meets(result["points"][0], {"speed": 4.00004, "output": 81.74, "deviation": 0.0, "U": 0.16})
    done = run("measnet-cal", "fit", path)
    assert "0.0460000" in done.stdout
    assert "k = 2 was assumed" in done.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pt", "bad.csv"], "bad.csv, row 2, column “slope”: “x” is not a number."),
        (["pt", "absent.csv"], "absent.csv: The file cannot be read"),
        (["pt", DATA / "small.csv", "--discard", "A9"], "The anemometers are A1, A2"),
        (["fit", "line.csv"], "no table of speed and output"),
        (["fit", "line.csv", "--coverage-factor", "0"], "from 1 to 4"),
    ],
)
def test_refused_input_exits_with_2_and_no_traceback(arguments, message, tmp_path):
    (tmp_path / "bad.csv").write_text("participant,anemometer,slope,offset\nL,A,x,0")
    (tmp_path / "line.csv").write_text("slope,offset\n1,0")
    done = run("measnet-cal", *arguments, "--json", cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert "Traceback" not in done.stderr


def tunnel(*arguments, file=DATA / "run.csv"):
    return run("measnet-cal", "tunnel", file, "--facility", DATA / "facility.toml", *arguments)


def test_a_draft_certificate_from_the_command_shows_the_failed_checks_of_its_record(tmp_path):
    (tmp_path / "setup.toml").write_text('[certificate]\nkind = "Sonic anemometer"')
    done = tunnel("--setup", tmp_path / "setup.toml", "--trials", "0", "--report", tmp_path / "c.pdf")
    assert done.returncode == 0
    text = pdf_text((tmp_path / "c.pdf").read_bytes())
    assert "Reference orientation: not stated." in text
    assert "configuration: not stated." in text


def test_tunnel_meets_the_example_and_gives_each_point_its_budget():
    result, expected = (
        json.loads(tunnel("--json").stdout),
        json.loads((DATA / "run.expected.json").read_text()),
    )
    stated = [point.pop("u_speed") for point in expected["points"]]
    assert_meets(result, expected)
    assert [point["u_speed"] for point in result["points"]] == pytest.approx(stated, rel=1e-4)
    assert sum(line["share_percent"] for line in result["points"][0]["budget"]) == pytest.approx(100)
    assert result["monte_carlo"]["agrees"]


def test_tunnel_takes_a_setup_and_writes_reports_whatever_the_checks_say(tmp_path):
    (tmp_path / "s.toml").write_text("[setup]\nmisalignment_deg = 3\n[certificate]\ncustomer = 'Willow'\n")
    reports = ["--report", tmp_path / "c.pdf", "--report", tmp_path / "c.xlsx"]
    done = tunnel("--setup", tmp_path / "s.toml", "--exclude", 5, "--budget", 1, *reports)
    assert done.returncode == 0
    assert "Failed. Anemometer's alignment: 3.0°" in done.stderr
    assert "Regression over 12 points" in done.stdout
    assert "Budget of step 1, at 4.1 m/s" in done.stdout
    text = pdf_text((tmp_path / "c.pdf").read_bytes())
    assert [
        each for each in ("Draft: not approved", "Willow", "Step 5 is excluded") if each not in text
    ] == []
    assert openpyxl.load_workbook(tmp_path / "c.xlsx")["Points"]["C2"].value == pytest.approx(
        4.052358072741038
    )


def test_tunnel_refuses_a_bad_step_by_name(tmp_path):
    (tmp_path / "run.csv").write_text(
        (DATA / "run.csv").read_text().replace("\n1,360.5,9.362", "\n1,360.5,-9.362")
    )
    done = tunnel("--json", file=tmp_path / "run.csv")
    assert (done.returncode, done.stdout) == (2, "")
    assert (
        done.stderr
        == f"error: {tmp_path / 'run.csv'}: In step 1, the dynamic pressure is negative: -9.362 Pa.\n"
    )
