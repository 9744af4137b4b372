import hashlib
import io
import json
import zipfile

import pytest

from calibration.errors import InputError
from calibration.formats.stored.bundle import verify_bundle, write_bundle
from calibration.formats.stored.documents import RoundInputs
from calibration.proficiency import Conventions, Result
from tests.support import DATA, run, zip_text

RELEASED = (DATA / "format-1" / "bundle.zip").read_bytes()


def altered(name, old, new, *, cover_up=False):
    with zipfile.ZipFile(io.BytesIO(RELEASED)) as archive:
        files = {member: archive.read(member) for member in archive.namelist()}
    before = files.get(name, b"")
    assert old in before
    files[name] = before.replace(old, new, 1)
    if cover_up:
        digests = (hashlib.sha256(content).hexdigest().encode() for content in (before, files[name]))
        files["manifest.json"] = files["manifest.json"].replace(*digests)
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for member, content in files.items():
            archive.writestr(member, content)
    return out.getvalue()


def test_a_bundle_of_format_1_is_reproduced():
    assert verify_bundle(RELEASED).differences == ()


@pytest.mark.parametrize("cover_up", [False, True], ids=["plain", "with-new-checksum"])
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("evaluation.json", b'"verdict": "fail"', b'"verdict": "pass"'),
        ("evaluation.json", b"3.15807346", b"3.15807347"),
        ("evaluation.json", b'"compliance_factor"', b'"other"'),
        ("inputs.json", b"0.04724", b"0.04725"),
        ("inputs.json", b"0.04724", b"-1"),
        ("inputs.json", b'"u_pt_factor": 1', b'"u_pt_factor": 2'),
    ],
)
def test_an_altered_figure_is_detected(name, old, new, cover_up):
    assert not verify_bundle(altered(name, old, new, cover_up=cover_up)).reproduced


def test_an_added_file_is_detected():
    assert verify_bundle(altered("extra.txt", b"", b"x")).differences == (
        "extra.txt is not in the manifest.",
    )


def test_verify_exits_with_1_and_names_the_figure(tmp_path):
    (tmp_path / "b.zip").write_bytes(altered("evaluation.json", b"3.15807346", b"0.15807346", cover_up=True))
    done = run("measnet-cal", "verify", tmp_path / "b.zip", "--json")
    assert (done.returncode, json.loads(done.stdout)["reproduced"]) == (1, False)
    assert "participants[L04].compliance_factor is stated as 0.158" in done.stdout


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"text", "not a zip"),
        (altered("manifest.json", b"{", b""), "manifest"),
        (altered("manifest.json", b'n": 1', b'n": 2'), "version 2"),
    ],
    ids=["text", "manifest", "version"],
)
def test_what_is_no_bundle_is_refused(data, cause):
    with pytest.raises(InputError, match=cause):
        verify_bundle(data)


def test_a_tunnels_own_speeds_stay_out_of_a_bundle_that_still_reproduces():
    table = ((3.9871, 0.05), (16.0192, 0.09))
    results = [
        Result(participant=p, anemometer="A", slope=s, offset=0, uncertainty_table=table)
        for p, s in (("a", 1), ("b", 1.002))
    ]
    inputs = RoundInputs(tuple(results), Conventions())
    bundle, fingerprint = write_bundle(inputs, inputs.evaluate())
    assert "3.9871" not in zip_text(bundle)
    assert (verify_bundle(bundle).reproduced, verify_bundle(bundle).fingerprint) == (True, fingerprint)
