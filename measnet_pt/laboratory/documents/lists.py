"""A list of records as a workbook."""

from collections.abc import Iterable
from typing import Any


def list_workbook(title: str, columns: dict[str, Any], entries: Iterable[Any]) -> bytes:
    from calibration.reports.kit import sheets

    book = sheets.new_workbook()
    sheets.add_list(
        book, title, list(columns), ([value(each) for value in columns.values()] for each in entries)
    )
    return sheets.to_bytes(book)
