"""Each reader with synthetic samples that it accepts. What it reads is computed on, as its command does."""

import csv
import datetime
import io
import json
import re
import shutil
import tempfile
from functools import partial
from pathlib import Path

import pypdf
from PIL import Image

from calibration.certificate_checks import check_certificate
from calibration.classification.characterisation.series import Series
from calibration.classification.conditions import Conditions
from calibration.cli.tunnel import SetupFile
from calibration.formats import read_certificate, read_facility, read_round, read_run
from calibration.formats.certificates import several
from calibration.formats.comparisons.measurements import read_measurements
from calibration.formats.field_campaigns import field_document, read_result, run_campaign
from calibration.formats.files import pictures
from calibration.formats.loggers.tables import read_boom, read_periods
from calibration.formats.order_items import read_items
from calibration.formats.planning.anemometers import read_anemometers
from calibration.formats.planning.network import read_network
from calibration.formats.rotors.example import example_files
from calibration.formats.rotors.reader import read_rotor, read_study
from calibration.formats.stored.bundle import verify_bundle
from calibration.formats.stored.documents import fit_document, to_document
from calibration.formats.stored.settings_files import read_settings
from calibration.proficiency import evaluate
from calibration.proficiency.consensus import consensus
from calibration.reports.tunnel.languages.label_tables import labels_workbook, read_labels
from calibration.reports.tunnel.languages.labels import Language
from calibration.studies.catalogue import KINDS
from calibration.studies.study import run_study
from calibration.studies.templates import example_csv
from calibration.tunnel import calibrate
from instruments.configuration import read_rig
from tests import boom, rig
from tests.calibration.formats.certificates.test_any_certificate import written
from tests.calibration.formats.certificates.test_pdf_certificates import plain_pdf
from tests.calibration.formats.support import ods, tdms, zipped
from tests.support import DATA, ROOT, convert, iea43, points_csv, saved, workbook

ROUND = (DATA / "small.csv").read_text(encoding="utf-8")
FACILITY = rig.facility()
RUN = rig.samples((4, 8, 12, 16), seconds=3)


def examples_on(page, language):
    return re.findall(
        rf"```{language}\n(.*?)```", (ROOT / "docs" / page).read_text(encoding="utf-8"), re.DOTALL
    )


def forms(read, *texts):
    for text in texts:
        yield read, text.encode()
        yield read, re.sub(r"(?<=\d)\.", ",", text.replace(",", ";")).encode("cp1252", "replace")
        yield read, text.replace(",", "\t").encode()


def rows_of(text):
    def typed(cell):
        for kind in (float, datetime.datetime.fromisoformat):
            try:
                return kind(cell)
            except ValueError:
                pass
        return cell

    return [list(map(typed, row)) for row in csv.reader(io.StringIO(text))]


def certificate(data):
    found = read_certificate(data).certificate
    findings = check_certificate(found)
    return found.points and json.dumps(fit_document(found, findings), allow_nan=False)


def a_round(data):
    return to_document(evaluate(read_round(data).results))


def a_run(data, facility=FACILITY):
    return to_document(calibrate(read_run(data, facility).run, facility, None, trials=0))


def certificates():
    yield from forms(
        certificate, points_csv(), examples_on("files.md", "csv")[0], "slope,offset,U7\n0.046,0.24,0.06\n"
    )
    yield certificate, points_csv().replace(",", "   ").encode()


def iea_task_43():
    yield certificate, json.dumps(iea43(), indent=1).encode()
    for name in ("french.csv", "no_header.txt", "transposed.csv", "rising_falling.csv", "two_U.csv"):
        yield certificate, (DATA / "as-people-write" / name).read_bytes()
    for seed in range(30):
        if isinstance(content := written(seed).content, str):
            yield certificate, content.encode()


def pdfs():
    writer, out = pypdf.PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    points = iea43()
    del points["result"]["table"][3:]
    writer.add_attachment("certificate.json", json.dumps(points).encode())
    writer.write(out)
    yield certificate, out.getvalue()
    yield certificate, plain_pdf("Slope 0.04603", "Offset 0.235", "Serial number: 17", pageCompression=0)


def workbooks():
    book = workbook(Cover=[["Round 7"]], Data=rows_of(ROUND))
    book["Data"].cell(2, 6, 0.008).number_format = "0.00%"
    book["Data"].merge_cells("A2:A3")
    book["Cover"]["A2"] = datetime.date(2026, 3, 14)
    yield a_round, saved(book)
    yield a_round, ods(Data=rows_of(ROUND))
    yield certificate, (DATA / "format-1" / "template.xlsx").read_bytes()
    with tempfile.TemporaryDirectory() as folder:
        book.save(Path(folder, "round.xlsx"))
        for extension in ("xlsx", "ods", "xls") if (program := shutil.which("soffice")) else ():
            convert(program, extension, Path(folder), "round.xlsx")
            yield from [(a_round, Path(folder, "out", f"round.{extension}").read_bytes())] * (
                1 + 3 * (extension == "xls")
            )


def batches():
    def read(data):
        archive = several.archive_in(data)
        files = [several.unpack(archive, name) for name in several.names_in(archive)] if archive else [data]
        parts = [part for each in files for part in several.read_parts(each, "file", ["S-1", "S-2"], ["A1"])]
        return [check_certificate(part.reading.certificate) for part in parts if part.reading]

    yield from forms(read, "Serial number,Slope,Offset,U10\nS-1,0.046,0.24,0.08\nS-2,0.047,0.21,0.09\n")
    yield read, saved(workbook(Cover=[["k", 2]], **dict.fromkeys(["A1", "S-2"], rows_of(points_csv()))))
    yield read, zipped({"lab/S-1.csv": points_csv(), "S-2.json": json.dumps(iea43())})


def consensus_values():
    def read(data):
        return to_document(consensus(read_measurements(data).measurements))

    rows = "A,10.1,0.2,2\nB,10.4,0.3,2\nC,9.8,0.1,1\nD,12.5,0.2,2\n"
    return forms(read, f"participant,value [m/s],U,k\n{rows}", f"lab,result,u,k\n{rows}")


def runs():
    clock = rig.changed(
        RUN, "time [s]", "time", lambda row: boom.START + datetime.timedelta(seconds=row["time [s]"])
    )
    counted = rig.changed(RUN, rig.OUTPUT, "pulses", lambda row: round(row[rig.OUTPUT] / 2))
    return forms(a_run, *map(rig.as_csv, (RUN, clock, counted)), examples_on("tunnel-files.md", "csv")[0])


def tdms_runs():
    def channels(rows):
        return {(*name.strip("]").split(" ["), "")[:2]: [row[name] for row in rows] for name in rows[0]}

    yield a_run, tdms({"Data": channels(RUN)})
    yield a_run, tdms({f"Step {n}": channels([row for row in RUN if row["step"] == n]) for n in range(1, 5)})


def studies():
    for name, kind in KINDS.items():
        read = partial(run_study, kind, options=KINDS[name].example.options, name=name)
        yield read, example_csv(kind).encode()


def rotor_tests():
    files = example_files()
    head = files["tests.toml"].decode().split("[flywheel]")[0]
    head = re.sub(r'(?m)^\w+ = ".*csv"\n', "", head)
    tests = {
        "still-air.csv": 'signature_in_still_air = "t"\n{}',
        "tilt.csv": 'tilt = "t"\n{}',
        "steps.csv": 'steps = "t"\n{}',
        "balance.csv": '{}[balance]\nfile = "t"',
        "flywheel.csv": '{}[flywheel]\nfile = "t"\ninertia_kg_m2 = 2.3e-5\nradius_m = 0.03',
        "gust-wind.csv": '{}[gusts]\nfile = "gust-pulses.csv"\nwind = "t"',
    }

    def read(series, data):
        return to_document(read_study(series.encode(), "tests.toml", lambda name: files.get(name, data)))

    for name, test in tests.items():
        yield from [(partial(read, test.format(head)), files[name])] * (1 if len(files[name]) > 10**5 else 6)


def loggers():
    def read(data):
        return field_document(run_campaign([("mast.csv", data)], boom.campaign(dates="day-first"), None))

    records = boom.records(1)
    stamps = ("%Y-%m-%dT%H:%M:%S+01:00", "%d/%m/%Y %H:%M", "%Y%m%d%H%M", "%d %b %Y %I:%M %p")
    texts = [boom.as_csv(records, slice(60), stamp) for stamp in stamps]
    apart = boom.as_csv(records, slice(60), "%Y-%m-%d,%H:%M").replace("Timestamp", "Date,Time")
    history = "Channel:,1\nEffective Date:,2026-01-01 00:00:00\nScale Factor:,0.62\nOffset:,0.2\n\n"
    yield from forms(read, *texts, apart, history + texts[0].replace(",T\n", ",Ch1_Avg_m/s\n"))
    yield read, saved(workbook(Data=rows_of(boom.as_csv(records, slice(30)))))


def planning_tables():
    yield from forms(read_network, *examples_on("planning-files.md", "csv")[:1])
    yield from forms(read_anemometers, *examples_on("planning-files.md", "csv")[1:])
    yield from forms(read_items, "Serial number,Type,Condition\n0123,Cup 46,New\n", "0123\n0124;Dented\n")


def field_tables():
    yield from forms(
        partial(read_boom, name="boom"),
        "column,serial number,position,slope,offset\nA,007,1.5,0.6,0.2\nB,8,2\n",
    )
    periods = "start,stop,sensor,reason\n2026-03-01 10:30,14/03/2026,A,Ice\n1 March 2026,,All,Visit\n"
    yield from forms(partial(read_periods, name="periods"), periods)
    yield partial(read_result, name="before"), (DATA / "format-1" / "field.json").read_bytes()


def settings():
    facility, setup = examples_on("tunnel-files.md", "toml")
    means = examples_on("tunnel-files.md", "csv")[0]
    for text in (facility.encode(), (DATA / "facility.toml").read_bytes()):
        yield lambda data: a_run(means, read_facility(data)), text
    yield partial(read_settings, SetupFile, name="setup"), setup.encode()
    yield read_rotor, (DATA / "cosine.toml").read_bytes()
    yield partial(read_settings, Series, name="tests"), (DATA / "format-1" / "rotor-tests.toml").read_bytes()
    yield (
        partial(read_settings, Conditions, name="ranges"),
        examples_on("classification.md", "toml")[0].encode(),
    )


def rigs():
    def read(data):
        """Reading a rig file opens none of its addresses."""
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "rig.toml")).write_bytes(data)
            return read_rig(path)

    yield read, (ROOT / "instruments" / "rig_template.toml").read_bytes()


def labels():
    def read(data):
        return dict(read_labels(data, "labels")[0].labels)

    yield read, (DATA / "release-3" / "labels.csv").read_bytes()
    yield read, labels_workbook(Language("fr", "Français", {"Item": "Objet"}))


def photos():
    for kind in ("JPEG", "PNG", "WEBP", "TIFF", "BMP", "GIF"):
        image, out = Image.radial_gradient("L").resize((24, 16)).convert("RGB"), io.BytesIO()
        (exif := Image.Exif())[0x0112] = 6  # Turned by a quarter.
        image.save(out, kind, exif=exif)
        yield pictures.as_photo, out.getvalue()


READERS = {
    "certificate": certificates,
    "iea43": iea_task_43,
    "pdf": pdfs,
    "batch": batches,
    "round": lambda: forms(a_round, ROUND),
    "workbook": workbooks,
    "consensus": consensus_values,
    "run": runs,
    "tdms": tdms_runs,
    "study": studies,
    "rotor-tests": rotor_tests,
    "logger": loggers,
    "field-tables": field_tables,
    "planning": planning_tables,
    "settings": settings,
    "rig": rigs,
    "bundle": lambda: [(verify_bundle, (DATA / "format-1" / "bundle.zip").read_bytes())],
    "labels": labels,
    "picture": photos,
}
