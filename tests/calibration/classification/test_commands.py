import json
import os

from pytest import approx  # noqa: PT013

from calibration.formats.rotors.reader import RotorStudy, read_rotor, tables_named
from calibration.formats.stored.documents import from_document, to_document
from calibration.reports.rotors.report import sections
from tests.support import DATA, assert_meets, pdf_text, run


def test_from_the_example_to_a_rotor_file_and_its_class(tmp_path):
    series, rotor, report = (tmp_path / name for name in ("tests.toml", "rotor.toml", "class.pdf"))
    assert run("measnet-cal", "example-rotor", tmp_path).returncode == 0
    assert "not empty" in run("measnet-cal", "example-rotor", tmp_path).stderr
    assert "Bearing friction" in run("measnet-cal", "characterise", series, "--rotor", rotor).stdout
    direct, filed = (
        json.loads(run("measnet-cal", "classify", *each, "--class", "A", "--seeds", 1, "--json").stdout)
        for each in ((series, "--report", report), (rotor,))
    )
    assert filed["class_index"] == approx(direct["class_index"])
    assert all(
        each in pdf_text(report.read_bytes())
        for each in ("Class A: ", "Synthetic three-cup", "Tilt response")
    )


def test_without_numba_it_says_how_to_get_it_and_the_rest_works(tmp_path):
    (tmp_path / "sitecustomize.py").write_text("import sys; sys.modules['numba'] = None")
    bare = os.environ | {"PYTHONPATH": str(tmp_path)}
    refused = run("measnet-cal", "classify", DATA / "cosine.toml", env=bare)
    assert (refused.returncode, "measnet-pt[classification]" in refused.stderr) == (2, True)
    assert run("measnet-cal", "pt", DATA / "small.csv", env=bare).returncode == 0


def test_the_files_of_format_1_open_whole():
    folder = DATA / "format-1"
    document = json.loads((folder / "rotor-study.json").read_text(encoding="utf-8"))
    study = from_document(RotorStudy, document)
    assert_meets(to_document(study), document)
    assert (len(sections(study)), read_rotor((folder / "rotor.toml").read_bytes())) == (9, study.rotor)
    assert len(tables_named((folder / "rotor-tests.toml").read_bytes(), "tests")) == 8
