"""What ten times the usual size costs each reader, as ratios within one run."""

import csv
import io
import json
import random
import time
import tracemalloc
from functools import partial

from PIL import Image

from calibration.formats import read_certificate, read_facility, read_round, read_run
from calibration.formats.comparisons.measurements import read_measurements
from calibration.formats.files import pictures
from calibration.formats.loggers.records import read_records
from calibration.formats.order_items import read_items
from calibration.formats.planning.network import read_network
from calibration.formats.stored.bundle import verify_bundle, write_bundle
from calibration.formats.stored.documents import RoundInputs
from calibration.proficiency import Conventions
from calibration.studies.catalogue import KINDS
from tests import boom, rig
from tests.calibration.formats.support import ods, tdms
from tests.support import iea43, points_csv, saved, workbook

TARGET, TURNS = 12, 7


def round_rows(times):
    chance = random.Random(1)
    rows = [
        [
            f"L{lab}",
            f"A{item}",
            round(chance.gauss(0.046, 1e-4), 6),
            round(chance.gauss(0.24, 0.01), 4),
            0.06,
            0.08,
            0.1,
        ]
        for lab in range(14 * times)
        for item in range(7)
    ]
    return [["participant", "anemometer", "slope", "offset", "U7", "U10", "U13"], *rows]


def as_text(rows):
    csv.writer(out := io.StringIO()).writerows(rows)
    return out.getvalue()


def certificate(times):
    header, points = points_csv().split("\n", 1)
    return f"{header}\n{points * times}"


def iea_task_43(times):
    document = iea43()
    document["result"]["table"] *= times
    return json.dumps(document)


def tdms_run(times):
    rows = rig.samples(rate=2 * times)
    return tdms({"Data": {(name, ""): [row[name] for row in rows] for name in rows[0]}})


def bundle(times):
    inputs = RoundInputs(read_round(as_text(round_rows(times))).results, Conventions())
    return write_bundle(inputs, inputs.evaluate())[0]


def photo(times):
    Image.effect_noise((round(2000 * times**0.5), round(1500 * times**0.5)), 20).save(
        out := io.BytesIO(), "JPEG"
    )
    return out.getvalue()


def study(times):
    rows = boom.records(2 * times)
    return as_text([["time", "reading"], *zip(rows["Timestamp"], rows["A"], strict=True)])


run = partial(read_run, facility=rig.facility())
READERS = {
    "certificate, 13 points": (read_certificate, certificate),
    "IEA Task 43, 13 points": (read_certificate, iea_task_43),
    "round, 14 × 7, CSV": (read_round, lambda times: as_text(round_rows(times))),
    "round, 14 × 7, xlsx": (read_round, lambda times: saved(workbook(Data=round_rows(times)))),
    "round, 14 × 7, ods": (read_round, lambda times: ods(Data=round_rows(times))),
    "bundle, 14 × 7": (verify_bundle, bundle),
    "consensus, 30 values": (
        read_measurements,
        lambda times: as_text([["lab", "value"], *([f"L{n}", n / 7] for n in range(30 * times))]),
    ),
    "network, 14 tunnels": (
        read_network,
        lambda times: as_text(
            [["lab", "tunnel", "email"], *([f"L{n}", "T", f"{n}@example.org"] for n in range(14 * times))]
        ),
    ),
    "order, 40 items": (read_items, lambda times: "".join(f"{n:07};New\n" for n in range(40 * times))),
    "run, 780 samples, CSV": (run, lambda times: rig.as_csv(rig.samples(rate=2 * times))),
    "run, 780 samples, TDMS": (run, tdms_run),
    "study, 288 dated rows": (KINDS["drift"].read_table, study),
    "logger, 30 days": (
        lambda data: read_records([("mast", data)], boom.campaign()),
        lambda times: boom.as_csv(boom.records(30 * times)).encode(),
    ),
    "facility, 10 terms": (
        read_facility,
        lambda times: (
            "[tunnel]\n" + "".join(rig.term("dp", f"T{n}", standard=0.1) for n in range(10 * times))
        ),
    ),
    "photo, 3 million pixels": (pictures.as_photo, photo),
}


def seconds(read, data, repeats):
    start = time.process_time()
    for _ in range(repeats):
        read(data)
    return (time.process_time() - start) / repeats


def memory(read, data):
    """Python's and NumPy's, at the peak."""
    tracemalloc.start()
    read(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    print(f"Ten times the size (target {TARGET} ×):")
    for name, (read, make) in READERS.items():
        usual, large = make(1), make(10)
        # In turns, and the best of each, so that a busy moment does not fall on one size alone.
        turns = [(seconds(read, usual, 5), seconds(read, large, 1)) for _ in range(TURNS)]
        short, long = map(min, zip(*turns, strict=True))
        space = memory(read, large) / memory(read, usual)
        print(f"{name:26}{long / short:5.1f} × the time of {1000 * short:5.1f} ms, {space:4.1f} × the memory")


if __name__ == "__main__":
    main()
