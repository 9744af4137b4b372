"""The manual's examples work, and its links lead somewhere."""

import json
import os
import re
import shutil

import pytest
import typer

from calibration.certificate_checks import check_certificate
from calibration.cli.main import app
from calibration.formats import read_certificate, read_round
from tests import boom
from tests.instruments.support import scripted
from tests.manual import blocks, follow
from tests.support import DATA, ROOT, iea43, planted_points, run, saved, workbook


def test_the_example_files_are_read_without_findings():
    certificate, table = blocks("files.md", "csv")
    reading = read_certificate(certificate)
    assert (reading.certificate.line(), reading.findings, check_certificate(reading.certificate)) == (
        (0.046, 0.24),
        (),
        (),
    )
    assert [result.contributes for result in read_round(table).results] == [True, True, False]


def test_the_python_examples_print_what_the_page_says(capsys, monkeypatch):
    monkeypatch.chdir(ROOT)
    names, page = {}, (ROOT / "docs" / "library.md").read_text(encoding="utf-8")
    for example in blocks("library.md", "python"):
        exec(example, names)
        assert f"`{capsys.readouterr().out.strip()}`" in page


def test_the_tunnels_example_files_work_together(tmp_path):
    settings, capability, column_map, mounting = blocks("tunnel-files.md", "toml")
    texts = [*blocks("tunnel-files.md", "csv"), f"{settings}\n{capability}\n{column_map}", mounting]
    means, facility, setup = paths = [tmp_path / name for name in ("run.csv", "facility.toml", "setup.toml")]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, encoding="utf-8")
    done = run("measnet-cal", "tunnel", means, "--facility", facility, "--setup", setup, "--json")
    points = json.loads(done.stdout)["points"]
    assert [round(point["speed"]) for point in points] == [4, 10, 16]
    assert points[0]["U_capability"] == 0.05


def test_every_link_leads_to_a_page_and_a_heading():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for path, anchor in re.findall(r"\]\(([\w/.-]*)#?([\w-]*)\)", page.read_text(encoding="utf-8")):
            text = (page.parent / (path or page.name)).read_text(encoding="utf-8", errors="replace")
            headings = re.findall(r"^#+ (.*)", text, re.MULTILINE)
            assert anchor in ["", *(re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings)], (
                page,
                path,
            )


def test_the_example_driver_reads_a_barometer(monkeypatch):
    names = {}
    exec(blocks("rig.md", "python")[0], names)
    monkeypatch.setattr("instruments.station.driver_class", lambda name: names["Barometer"])
    with scripted("own", [(b"P\r", b"1013.2\r\n")], serial=True) as driver:
        assert driver.read([]) == [1013.2]


@pytest.mark.parametrize(
    ("page", "made"),
    [
        ("../README.md", "round.pdf"),
        ("classification.md", "class.pdf"),
        ("field.md", "batch.pdf"),
        ("reports.md", "PT-2026-003-1-bundle.zip"),
    ],
)
def test_the_commands_run_as_they_are_written(tmp_path, page, made):
    """Those of api.md and backups.md need the demo, and so are in test_installation.py."""
    shutil.copytree(DATA, tmp_path / "tests" / "data")
    shutil.copy(DATA / "format-1" / "bundle.zip", tmp_path / "PT-2026-003-1-bundle.zip")
    shutil.copy(DATA / "pdf-certificates" / "american-two-pages.pdf", tmp_path / "certificate.pdf")
    (tmp_path / "certificate.xlsx").write_bytes(
        saved(workbook(Table=[["speed", "output"], *planted_points()]))
    )
    (tmp_path / "reference.json").write_text(json.dumps(iea43(*boom.LINES["Ref"])))
    for name, rows in (("april.dat", slice(700)), ("may.dat", slice(700, None))):
        header, rest = boom.as_csv(boom.records(10), rows).split("\n", 1)
        header = (
            header.replace("Ref", "Ch6").replace("A ", "Ch2 ").replace("B ", "Ch3 ").replace("Dir", "Ch13")
        )
        (tmp_path / name).write_text(f"{header}\n{rest}")
    follow(
        [each.replace(".venv/bin/", "") for each in blocks(page, "sh") if "make " not in each],
        tmp_path,
        os.environ,
    )
    assert (tmp_path / made).stat().st_size > 1000


def test_the_synopsis_has_only_options_that_the_commands_have():
    synopsis = re.findall(
        r"^measnet-cal ([a-z]+) (.*(?:\n .*)*)", blocks("library.md", "text")[0], re.MULTILINE
    )
    group = typer.main.get_command(app)
    for name, rest in synopsis:
        command = group.commands[name]
        parameters = command.get_params(typer.Context(command))
        known = {option for each in parameters for option in (*each.opts, *each.secondary_opts)}
        assert set(re.findall(r"--[\w-]+", rest)) <= known, name
    assert len(synopsis) > 7


def test_each_test_that_the_validation_names_is_there():
    page = (ROOT / "docs" / "validation.md").read_text(encoding="utf-8")
    named = re.findall(r"\[`(\w+)`\]\(\.\./(tests/\S+?)\)", page)
    assert [
        name for name, path in named if f"def test_{name}(" not in (ROOT / path).read_text(encoding="utf-8")
    ] == []
    assert len(named) > 40
