"""Input beyond each limit, and shapes that could cost far more than their size.

`python -m tests.calibration.formats.oversize` reads each under a cap on memory and CPU time, and prints its outcome.
"""

import io
import json
import resource
import struct
import zipfile
import zlib
from functools import partial

import pypdf

from calibration.classification import index
from calibration.errors import InputError
from calibration.formats import read_certificate, read_facility, read_round, read_run
from calibration.formats.comparisons.measurements import read_measurements
from calibration.formats.field_campaigns import read_result
from calibration.formats.files import pictures
from calibration.formats.loggers.records import read_records
from calibration.formats.loggers.tables import read_periods
from calibration.formats.rotors.reader import read_rotor
from calibration.formats.stored.bundle import verify_bundle
from tests import boom, rig
from tests.calibration.formats.support import ods, tdms, unzipped, xlsx_with, zipped
from tests.support import DATA, iea43

MEMORY = 400 * 2**20  # bytes, on top of what the imports take
SECONDS = 10  # of CPU time for a case, where none needs more than about one
MB = 2**20
ROUND = "participant,anemometer,slope,offset\n"
TABLE = "limit of 100000 rows, 256 columns and 5 million cells"
UNPACKED, DEEP = "unpacks to more than the limit of 100 MB", "limit is 50 levels"


def run(data):
    return read_run(data, rig.facility())


def logger(text):
    return read_records([("mast.csv", text.encode())], boom.campaign())


def bundle(data):
    raise InputError(" ".join(verify_bundle(data).differences))


def packed(size, stated=None):
    """Spaces, under the name that an ods file has for its content."""
    packer = zlib.compressobj(wbits=-15)
    megabyte = packer.compress(b" " * MB) + packer.flush(zlib.Z_FULL_FLUSH)
    data = bytearray(zipped({"content.xml": megabyte * (size // MB) + packer.flush()}, zipfile.ZIP_STORED))
    directory = data.rindex(b"PK\x01\x02")
    struct.pack_into("<H", data, directory + 10, zipfile.ZIP_DEFLATED)
    struct.pack_into("<I", data, directory + 24, stated or size)
    return bytes(data)


def repeated(rows, columns):
    cell = f'<table:table-cell office:value-type="float" office:value="1" table:number-columns-repeated="{columns}"/>'
    return ods(Data=[f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'])


def bundle_with(change):
    members = unzipped((DATA / "format-1" / "bundle.zip").read_bytes())
    return zipped(members | {"inputs.json": change(json.loads(members["inputs.json"]))})


def crowd(inputs):
    return json.dumps(
        inputs | {"results": [inputs["results"][0] | {"participant": f"L{n}"} for n in range(301)]}
    )


def pdf_with(content):
    writer, out = pypdf.PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.add_attachment("certificate.json", content)
    writer.write(out)
    return out.getvalue()


def png(width, height):
    parts = (b"IHDR" + struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0), b"IDAT")
    chunks = (struct.pack(">I", len(part) - 4) + part + struct.pack(">I", zlib.crc32(part)) for part in parts)
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunks)


def xls_in_a_circle():
    """A compound file whose workbook has one short sector, which names itself as the next."""

    def entry(name, kind, child, first, size):
        text = f"{name}\0".encode("utf-16-le")
        return struct.pack("<64sHBBiii36xii4x", text, len(text), kind, 1, -1, -1, child, first, size)

    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H10x9i", 62, 3, 0xFFFE, 9, 6, 1, 1, 0, 4096, 2, 1, -2, 0, 0
    )
    directory = (entry("Root Entry", 5, 1, 3, 64) + entry("Workbook", 2, -1, 0, 64)).ljust(512, b"\0")
    sectors = (header, struct.pack("<4i", -3, -2, -2, -2), directory, struct.pack("<i", 0), b"")
    return b"".join(sector.ljust(512, b"\xff") for sector in sectors)


def far(place):
    return f'<row><c r="{place}"><v>1</v></c></row>'


def lines(form, count):
    return "".join(map(form.format, range(count)))


LOG = "Timestamp,Ref,A,B,Dir"
CASES = {  # The reader, what makes its input, and what its refusal says.
    "file size": (read_round, lambda: b"1" * (20 * MB + 1), "limit of 20 MB"),
    "settings' size": (read_facility, lambda: "#" * (MB + 1), "limit is 1 MB"),
    "unpacked workbook": (read_round, lambda: packed(1000 * MB), UNPACKED),
    "unpacked bundle": (verify_bundle, lambda: packed(1000 * MB), UNPACKED),
    "understated workbook": (read_round, lambda: packed(1000 * MB, stated=9), "damaged"),
    "understated bundle": (verify_bundle, lambda: packed(1000 * MB, stated=9), "damaged"),
    "bzip2": (verify_bundle, lambda: zipped({"a": "a"}, zipfile.ZIP_BZIP2), "unusual method"),
    "members": (verify_bundle, lambda: zipped(dict.fromkeys(map(str, range(10_001)), "")), "10000 files"),
    "rows": (read_round, lambda: ROUND + "L,A,1,0\n" * 100_000, TABLE),
    "columns": (read_round, lambda: ROUND + "1," * 257, TABLE),
    "cells": (read_round, lambda: ROUND + ("12," * 66 + "\n") * 99_000, TABLE),
    "one long row": (read_round, lambda: ROUND + "1," * (9 * MB), TABLE),
    "far row": (read_round, lambda: xlsx_with([], far("A100001")), TABLE),
    "far column": (read_round, lambda: xlsx_with([], far("IW1")), TABLE),
    "far cell": (read_round, lambda: xlsx_with([], far("XFD1048576")), TABLE),
    "sparse sheet": (
        read_round,
        lambda: xlsx_with([], lines(far("IV1{:04}"), 10**4) + lines(far("IV2{:04}"), 10**4)),
        TABLE,
    ),
    "merged cells": (
        read_round,
        lambda: xlsx_with([[1]], "<row><c><v>1</v></c></row>" * 30_000, '<mergeCell ref="A1:IV99999"/>'),
        TABLE,
    ),
    "XML depth": (read_round, lambda: xlsx_with([], "<a>" * MB), "damaged"),
    "ods rows": (read_round, lambda: repeated(10**9, 1), TABLE),
    "ods columns": (read_round, lambda: repeated(1, 10**9), TABLE),
    "ods cells": (read_round, lambda: repeated(100_000, 256), TABLE),
    "sheets": (read_round, lambda: ods(**{f"S{n}": [] for n in range(201)}), "200 sheets"),
    "JSON depth": (read_certificate, lambda: '{"a":' * 51 + "1" + "}" * 51, DEEP),
    "JSON depth in a PDF": (read_certificate, lambda: pdf_with(b'{"linear_regression":' + b"[" * MB), DEEP),
    "JSON depth in a bundle": (bundle, lambda: bundle_with(lambda inputs: "[" * MB), DEEP),
    "JSON depth in a result": (partial(read_result, name="before"), lambda: b"[" * MB, DEEP),
    "JSON values": (read_certificate, lambda: '{"a":[' + "{}," * (6 * MB), "2 million values"),
    "TOML depth": (read_facility, lambda: "a = " + "[" * 51 + "]" * 51, DEEP),
    "TOML dotted key": (read_facility, lambda: "a." * 400_000 + "a = 1", DEEP),
    "points": (read_certificate, lambda: "speed,output\n" + lines("8,{}\n", 1001), "1000 points"),
    "points in JSON": (
        read_certificate,
        lambda: json.dumps({"result": {"table": iea43()["result"]["table"] * 77}}),
        "1000 points",
    ),
    "participants": (read_round, lambda: ROUND + lines("L{},A,1,0\n", 301), "300 participants"),
    "anemometers": (read_round, lambda: ROUND + lines("L,A{},1,0\n", 101), "100 anemometers"),
    "participants in a bundle": (bundle, lambda: bundle_with(crowd), "300 participants"),
    "consensus": (read_measurements, lambda: "lab,value\n" + lines("L{},1\n", 10_001), "10000 values"),
    "periods": (
        partial(read_periods, name="p"),
        lambda: "start,stop\n" + "2026-03-14,\n" * 10_001,
        "10000 periods",
    ),
    "steps": (run, lambda: rig.as_csv(rig.samples([8] * 201, seconds=2)), "200 steps"),
    "TDMS rows": (run, lambda: tdms({"G": {("dp", ""): [0.0] * 100_001}}), TABLE),
    "TDMS columns": (
        run,
        lambda: tdms({"G": {(f"c{n}", ""): [0.0] * (1 if n else 10**5) for n in range(999)}}),
        TABLE,
    ),
    "TDMS values": (
        run,
        lambda: tdms({"G": {(f"c{n}", ""): [0.0] * (1 if n else 10**5) for n in range(21)}}),
        "2 million",
    ),
    "logger's columns": (logger, lambda: f"{LOG}{lines(',c{}', 2000)}\n2026-03-14,1,1,1,1\n", "2000 columns"),
    "logger's line": (logger, lambda: f"{LOG}\n2026-03-14,1,1,1,1\n" + "1," * (9 * MB), "limit of 1 MB"),
    "pixels": (pictures.as_photo, lambda: png(8001, 8000), "64 million pixels"),
    "far more pixels": (pictures.as_logo, lambda: png(10**6, 10**6), "64 million pixels"),
    "trials": (
        lambda trials: rig.calibrated(rig.samples(seconds=2), trials=trials),
        lambda: 10**6 + 1,
        "to 1000000 trials",
    ),
    "trials over all points": (
        lambda rows: rig.calibrated(rows, trials=10**6),
        lambda: rig.samples([4, 8, 12, 16] * 10, seconds=2),
        "to 500000 trials",
    ),
    "seeds": (
        lambda data: index.classify(read_rotor(data), "A", "trtc", seeds=51),
        (DATA / "cosine.toml").read_bytes,
        "50 seeds",
    ),
    # Within the limits, but of a shape that could take quadratic time or memory, or recurse.
    "carriage returns": (read_round, lambda: "a" + "\r" * MB + "b", TABLE),
    "spaces before a bracket": (read_round, lambda: "a" + " " * MB + "(", "No header"),
    "accents": (read_round, lambda: "a" + "\u0301\u0323" * 200_000, "No header"),
    "rows of units": (read_round, lambda: ROUND + "-,-,-,m/s\n" * 5000, "not a number"),
    "slashes for a unit": (read_round, lambda: f"{ROUND}L,A,1 {'/' * 100_000},0", "not a unit"),
    "semicolons for a unit": (
        read_round,
        lambda: ods(Data=[ROUND.split(","), ["L", "A", f"a{';' * 300_000}a", "b"]]),
        "not a number",
    ),
    "xls in a circle": (read_round, xls_in_a_circle, "damaged"),
    "logger's long figure": (logger, lambda: f"{LOG}\n{'1' * 100_000}x,1,1,1,1\n", "No records"),
    "logger's short rows": (
        logger,
        lambda: f"{LOG}{lines(',c{}', 1900)}\n2026-03-14,1,1,1,1\n" + "1\n" * 10**5,
        "Most rows",
    ),
}


def main():
    with open("/proc/self/statm") as status:  # noqa: PTH123
        cap = int(status.read().split()[0]) * resource.getpagesize() + MEMORY
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    for name, (read, make, _) in CASES.items():
        data, used = make(), sum(resource.getrusage(resource.RUSAGE_SELF)[:2])
        resource.setrlimit(
            resource.RLIMIT_CPU, (int(used) + SECONDS, resource.getrlimit(resource.RLIMIT_CPU)[1])
        )
        try:
            read(data)
            outcome = "accepted"
        except InputError as error:
            outcome, cause = str(error), error
            while cause := cause.__context__:  # A reader may take a lack of memory for damage.
                outcome = "out of memory" if isinstance(cause, MemoryError) else outcome
        print(json.dumps([name, outcome]), flush=True)


if __name__ == "__main__":
    main()
