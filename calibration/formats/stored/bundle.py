"""The evidence bundle: a zip file from which anyone can compute a round's evaluation again."""

import hashlib
import io
import json
import math
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from calibration import __version__
from calibration.errors import InputError
from calibration.formats.comparisons.rounds import check_extent
from calibration.formats.files.archives import Archive
from calibration.formats.files.json_and_toml import parse_json
from calibration.formats.files.source import check_size, decode, tidy
from calibration.formats.stored.documents import Document, RoundInputs, from_document, to_document
from calibration.proficiency import Evaluation

BUNDLE_VERSION = 1
_FORMAT = "measnet-pt evidence bundle"
_README = b"""Evidence for a proficiency test by Annexes A and B of the MEASNET Anemometer Calibration Procedure.

inputs.json      Each participant's slope, offset and uncertainties (m/s, k = 2), and the conventions
evaluation.json  The reference wind speeds, rejection passes, scores and verdicts
manifest.json    The software version, and the SHA-256 of each other file

"measnet-cal verify" checks the checksums and computes the evaluation again, without a network.
The fingerprint that it prints is the SHA-256 of manifest.json. The round's report states it too.
"""


@dataclass(frozen=True)
class Verification:
    reproduced: bool
    fingerprint: str
    report: str | None
    software_version: str | None
    differences: tuple[str, ...]


def shareable(inputs: RoundInputs, evaluation: Evaluation) -> RoundInputs:
    """The same inputs with each table of uncertainties replaced by the three values taken from it.

    They give the same evaluation. A table's speeds would tell which tunnel it came from.
    """
    used = {
        (score.participant, each.anemometer, each.nominal_speed): each.U
        for score in evaluation.participants
        for each in score.results
    }
    results = []
    for result in inputs.results:
        U7, U10, U13 = (used.get((result.participant, result.anemometer, speed)) for speed in (7, 10, 13))
        results.append(replace(result, U7=U7, U10=U10, U13=U13, uncertainty_table=()))
    return replace(inputs, results=tuple(results))


def _contents(
    inputs: RoundInputs, evaluation: Evaluation, report: str | None, software_version: str
) -> dict[str, bytes]:
    def encoded(document: Document) -> bytes:
        return json.dumps(document, indent=1, sort_keys=True).encode()

    files = {
        "README.txt": _README,
        "inputs.json": encoded(to_document(shareable(inputs, evaluation))),
        "evaluation.json": encoded(to_document(evaluation)),
    }
    manifest = {
        "format": _FORMAT,
        "format_version": BUNDLE_VERSION,
        "report": report,
        "software_version": software_version,
        "sha256": {name: hashlib.sha256(content).hexdigest() for name, content in files.items()},
    }
    return {"manifest.json": encoded(manifest), **files}


def write_bundle(
    inputs: RoundInputs,
    evaluation: Evaluation,
    *,
    report: str | None = None,
    software_version: str = __version__,
) -> tuple[bytes, str]:
    """The bundle, and its fingerprint."""
    contents = _contents(inputs, evaluation, report, software_version)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, content in contents.items():
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return out.getvalue(), hashlib.sha256(contents["manifest.json"]).hexdigest()


def verify_bundle(data: bytes, name: str = "bundle") -> Verification:
    """Raises `InputError` for a file that is no bundle. An altered one is simply not reproduced."""
    try:
        files = _unpack(data)
        manifest = _manifest(files)
    except InputError as error:
        raise error.in_file(name) from None
    listed = manifest["sha256"]
    found = {
        file: hashlib.sha256(content).hexdigest()
        for file, content in files.items()
        if file != "manifest.json"
    }
    differences = [
        f"{tidy(file)} "
        + (
            "is missing."
            if file not in found
            else "is not in the manifest."
            if file not in listed
            else "does not have its checksum."
        )
        for file in listed | found
        if listed.get(file) != found.get(file)
    ]
    differences += _recomputed(files)
    return Verification(
        reproduced=not differences,
        fingerprint=hashlib.sha256(files["manifest.json"]).hexdigest(),
        report=tidy(str(manifest["report"])) if manifest.get("report") else None,
        software_version=tidy(str(manifest.get("software_version"))),
        differences=tuple(differences[:50]),
    )


def _unpack(data: bytes) -> dict[str, bytes]:
    check_size(data)
    try:
        archive = Archive(data, "bundle")
        if len(set(archive.names)) < len(archive.names):
            raise InputError("The bundle holds two files of one name.")
        return {name: archive.read(name) for name in archive.names}
    except InputError:
        raise
    except Exception as error:  # zipfile and its decompressors have many ways to say "damaged".
        raise InputError("This is not a zip file, or it is damaged.") from error


def _parsed(content: bytes) -> Any:
    return parse_json(decode(content)[0])


def _manifest(files: dict[str, bytes]) -> Document:
    try:
        manifest = _parsed(files["manifest.json"])
    except (KeyError, ValueError):
        manifest = None
    if (
        not isinstance(manifest, dict)
        or manifest.get("format") != _FORMAT
        or not isinstance(manifest.get("sha256"), dict)
    ):
        raise InputError("This is not an evidence bundle: it has no readable manifest.json.")
    if manifest.get("format_version") != BUNDLE_VERSION:
        raise InputError(
            f"The bundle has format version {manifest.get('format_version')}. It needs a newer measnet-cal."
        )
    return manifest


def _recomputed(files: dict[str, bytes]) -> list[str]:
    try:
        stated = _parsed(files["evaluation.json"])
        inputs = from_document(RoundInputs, _parsed(files["inputs.json"]))
        check_extent(inputs.results)
        from_document(Evaluation, stated)
        computed = to_document(inputs.evaluate())
    except (KeyError, ValueError, AttributeError, ArithmeticError) as error:
        causes = [tidy(str(error))[:200]] if isinstance(error, InputError) else []
        return ["inputs.json and evaluation.json cannot be read as a round and its evaluation.", *causes]
    # A later version may word its warnings otherwise.
    return list(_differences(stated | {"warnings": []}, computed | {"warnings": []}, "evaluation"))


def _differences(stated: Any, computed: Any, path: str) -> Iterator[str]:
    if isinstance(stated, dict) and isinstance(computed, dict):
        for key, value in stated.items():
            yield from _differences(value, computed.get(key), f"{path}.{tidy(key)}")
    elif isinstance(stated, list) and isinstance(computed, list) and len(stated) == len(computed):
        for index, (one, other) in enumerate(zip(stated, computed, strict=True)):
            name = other.get("participant", index) if isinstance(other, dict) else index
            yield from _differences(one, other, f"{path}[{tidy(str(name))}]")
    elif not (
        stated == computed
        or (
            type(stated) is type(computed) is float
            and math.isclose(stated, computed, abs_tol=1e-9, rel_tol=1e-12)
        )
    ):
        yield f"{path} is stated as {stated!r:.60}, but computes as {computed!r:.60}."
