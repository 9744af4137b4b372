"""A PDF and a table that are matched to one calibration. The items are planted, so that no PDF has to be read."""

import pytest

from calibration.certificate import Certificate
from calibration.errors import Fault
from measnet_pt.records.files import Upload
from measnet_pt.rounds.batch_files import Batch, BatchItem
from measnet_pt.rounds.batch_matching import LEAVE_OUT, BatchChoices
from measnet_pt.rounds.services import batches
from tests.world import PDF, TYPED


def line(at_4=0.0, at_16=0.0, **values):
    """A certificate of A1 that gives so many m/s more than `TYPED` where that gives 4 and 16 m/s."""
    low, high = ((speed - TYPED["offset"]) / TYPED["slope"] for speed in (4, 16))
    slope = (16 + at_16 - 4 - at_4) / (high - low)
    figures = TYPED | {"slope": slope, "offset": 4 + at_4 - slope * low, "serial_number": "S-1"}
    return Certificate(**figures | values)


def batch_of(certificates):
    uploads = {name: Upload(name, PDF + name.encode()) for name in certificates}
    items = [
        BatchItem(
            name,
            uploads[name].sha256,
            is_pdf=name.endswith(".pdf"),
            certificate=certificate,
            faults=() if certificate else (Fault("It may be a scan."),),
        )
        for name, certificate in certificates.items()
    ]
    return {
        "batch": Batch(items, {each.sha256: each.content for each in uploads.values()}),
        "choices": BatchChoices(),
    }


def statuses(world, certificates):
    return [row.status for row in batches.preview(**world.by("lab"), **batch_of(certificates))]


@pytest.mark.parametrize("sign", [1, -1])
def test_a_pdf_may_be_three_millimetres_a_second_off_its_table_at_either_end(running, sign):
    def beside_its_table(at_4, at_16):
        return statuses(running, {"a.pdf": line(sign * at_4, sign * at_16), "a.csv": line()})

    assert beside_its_table(0.00299, -0.00299) == ["attachment", "ready"]
    assert beside_its_table(0.00301, 0) == beside_its_table(0, 0.00301) == ["unsettled", "unsettled"]


def test_two_files_of_one_kind_have_to_be_the_same_unless_one_is_left_out(running):
    for kind in ("csv", "pdf"):
        assert statuses(running, {f"a.{kind}": line(), f"b.{kind}": line()}) == ["ready", "copy"]
        assert statuses(running, {f"a.{kind}": line(), f"b.{kind}": line(U7=0.08)}) == ["unsettled"] * 2
    files = batch_of({"a.csv": line(), "b.csv": line(U7=0.08)}) | {
        "choices": BatchChoices(matches={0: LEAVE_OUT})
    }
    assert [row.status for row in batches.preview(**running.by("lab"), **files)] == ["left_out", "ready"]


def test_the_pdf_is_attached_and_the_copy_is_not_and_both_fall_with_their_result(running):
    files = batch_of({"a.csv": line(), "b.csv": line(), "a.pdf": line(), "S-1.pdf": None})
    running.submit("lab", slope=0.0461)
    shown = batches.preview(**running.by("lab"), **files)
    assert [(row.replaces, row.late) for row in shown] == [(True, False), *[(False, False)] * 3]
    without_reason = batches.submit(**running.by("lab"), **files, accept_findings=True)
    assert [(row.status, row.submission) for row in without_reason] == [("refused", None)] * 4
    assert all("was not submitted" in row.faults[0].cause for row in without_reason[1:])

    rows = batches.submit(**running.by("lab"), **files, accept_findings=True, reason="Mistyped.")
    assert [row.status for row in rows] == ["submitted", "copy", "attachment", "attachment"]
    assert [row.faults for row in rows] == [()] * 4
    (submission,) = {row.submission for row in rows}
    assert sorted(each.name for each in submission.attachments.all()) == ["S-1.pdf", "a.pdf"]


def test_a_line_that_is_stored_and_also_earlier_in_the_batch_gets_one_warning(world):
    world.plan(anemometers=3).open().submit("lab", 2)
    same = {f"{n}.csv": Certificate(**TYPED, serial_number=f"S-{n}") for n in (1, 2)}
    rows = batches.preview(**world.by("lab"), **batch_of(same))
    assert [[each.code for each in row.findings].count("repeated_line") for row in rows] == [1, 1]
    assert [row.replaces for row in rows] == [False, False]
