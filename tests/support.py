"""What tests of every package share."""

import io
import os
import re
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import openpyxl
import pypdf
import pytest

ROOT = Path(__file__).parent.parent
DATA = ROOT / "tests" / "data"


def needs(present, what):
    """Skip for want of something on a bare machine. In CI that is a failure."""
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"needs {what}")


def command(name):
    """The path of an installed command, beside the running Python."""
    return str(Path(sys.executable).with_name(name))


def run(name, *arguments, **options):
    return subprocess.run(
        [command(name), *map(str, arguments)], capture_output=True, encoding="utf-8", timeout=300, **options
    )


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return book


def saved(book):
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()


def assert_meets(actual, expected, path="result"):
    """Everything in `expected` is in `actual`, numbers to 1e-7."""
    if isinstance(expected, dict):
        for key, value in expected.items():
            assert_meets(actual[key], value, f"{path}.{key}")
    elif isinstance(expected, list):
        assert len(actual) == len(expected), path
        for index, pair in enumerate(zip(actual, expected, strict=True)):
            assert_meets(*pair, f"{path}[{index}]")
    elif isinstance(expected, float):
        assert actual == pytest.approx(expected, abs=1e-7, rel=0), path
    else:
        assert actual == expected, path


def planted_points(slope=0.046, offset=0.24):
    """(speed, output) exactly on a line, rising then falling as in a real run."""
    outputs = [round((speed - offset) / slope, 2) for speed in (4, 6, 8, 10, 12, 14, 16, 15, 13, 11, 9, 7, 5)]
    return [(round(slope * output + offset, 9), output) for output in outputs]


def points_csv(slope=0.046, offset=0.24):
    rows = "".join(f"{speed},{output},0.08\n" for speed, output in planted_points(slope, offset))
    return f"Speed (m/s),Output (Hz),U deviation (k=2)\n{rows}"


def iea43(slope=0.046, offset=0.24, serial_number="S-1"):
    """A synthetic IEA Task 43 certificate."""

    def quantity(value, unit, U=None):
        return {"value": value, "unit": unit} | (
            {"uncertainty": {"value": U, "coverage_factor": 2}} if U else {}
        )

    return {
        "version": "1.1.0-2022.06",
        "calibration_id": "C-17",
        "test_item": {"serial_number": serial_number},
        "setup": {"date_of_calibration": "2026-03-04", "mounting_diameter": quantity(33.7, "mm")},
        "result": {
            "ambient_conditions": {"air_pressure": {"avg": quantity(1003.0, "mbar")}},
            "table": [
                {"reference": quantity(speed, "m/s", 0.06), "test_item": quantity(output, "Hz", 0.5)}
                for speed, output in planted_points(slope, offset)
            ],
            "linear_regression": {"slope": quantity(slope, "(m/s)/Hz"), "offset": quantity(offset, "m/s")},
        },
    }


def environment(home):
    """For a site of its own, whatever database the tests themselves use."""
    ours = ("DATABASE_URL", "DJANGO_SETTINGS_MODULE")
    return {name: value for name, value in os.environ.items() if name not in ours} | {
        "MEASNET_PT_HOME": str(home)
    }


@contextmanager
def serving(*arguments, **options):
    """Start a server on a free loopback port. Yields its address and all that it printed up to that."""
    with server_process(*arguments, **options) as (_, address, printed):
        yield address, printed


@contextmanager
def server_process(*arguments, port=0, **options):
    with subprocess.Popen(
        [*arguments, "--port", str(port)], stdout=subprocess.PIPE, encoding="utf-8", **options
    ) as server:
        try:
            printed = ""
            while not (address := re.search(r"http://127\.0\.0\.1:\d+", printed)):
                line = server.stdout.readline()
                assert line, f"The server ended: {printed}"
                printed += line
            yield server, address[0], printed
        finally:
            server.terminate()


def convert(libreoffice, extension, folder, *names):
    """Have LibreOffice load, calculate and save files. They go to `folder`/out."""
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    arguments = [libreoffice, profile, "--headless", "--convert-to", extension, "--outdir", "out", *names]
    subprocess.run(arguments, cwd=folder, check=True, capture_output=True, timeout=180)


def pdf_text(content):
    """All text, metadata too, with single spaces."""
    reader = pypdf.PdfReader(io.BytesIO(content))
    xmp = reader.root_object["/Metadata"].get_data().decode()
    return " ".join(
        " ".join([*(page.extract_text() for page in reader.pages), str(reader.metadata), xmp]).split()
    )


def zip_text(content):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return " ".join(
            f"{name} {archive.read(name).decode(errors='replace')}" for name in archive.namelist()
        )
