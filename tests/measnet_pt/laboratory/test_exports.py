"""Lists and zips are sent while they are made."""

import datetime
import gc
import io
import os
import tracemalloc
import zipfile

import openpyxl
import pytest

from measnet_pt.laboratory.delivery_state import certificates_where
from measnet_pt.laboratory.documents import lists
from measnet_pt.laboratory.documents.deliveries import certificates_zip
from measnet_pt.records import files
from measnet_pt.records.files import Upload
from measnet_pt.web import api
from tests.benchmarks.exports import LISTS, multiply


def peak_while_reading(make):
    """Garbage is collected often, so that only what is held counts. Freezing the rest makes that cheap."""
    usual = gc.get_threshold()
    gc.freeze()
    gc.collect()
    gc.set_threshold(200, 1, 1)
    tracemalloc.start()
    try:
        assert sum(map(len, make()))
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
        gc.set_threshold(*usual)
        gc.unfreeze()


@pytest.mark.tampers  # The copies are not sealed.
def test_memory_does_not_grow_with_the_rows(shop, monkeypatch):
    monkeypatch.setattr(lists, "RECORDS_AT_ONCE", 10)
    monkeypatch.setattr(api, "_SENT_WHOLE", 100)
    monkeypatch.setattr("calibration.reports.kit.long_lists._ROWS_AT_ONCE", 10)
    client, issued = shop.world.api("lab"), shop.issue()

    def peaks():
        return [peak_while_reading(lambda: client.get(f"/api/v1/{name}").streaming_content) for name in LISTS]  # noqa: B023

    multiply(shop, issued, 100)
    for name in LISTS:
        sheet = openpyxl.load_workbook(io.BytesIO(client.get(f"/api/v1/{name}").getvalue())).active
        assert (sheet.max_row, sheet.auto_filter.ref[-3:]) == (102, "102")
    few = peaks()
    multiply(shop, issued, 400, base=2 * 10**6)
    # A customer alone, held in memory, takes over 400 bytes.
    assert max((more - less) / 400 for less, more in zip(few, peaks(), strict=True)) < 200


def test_a_zip_holds_one_certificate_at_a_time_and_is_refused_if_one_is_damaged(shop):
    [certificate] = certificates_where(calibration=shop.issue())
    certificate.pdf_id, today = (
        files.store(Upload("large", os.urandom(200_000))).pk,
        datetime.date(2026, 1, 2),
    )
    content = b"".join(certificates_zip([certificate] * 2, today))
    assert zipfile.ZipFile(io.BytesIO(content)).testzip() is None
    assert peak_while_reading(lambda: certificates_zip([certificate] * 30, today)) < 30 * 200_000 / 3
    certificate.json_id = "0" * 64
    with pytest.raises(files.DamagedFile):
        certificates_zip([certificate], today)
