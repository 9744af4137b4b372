"""A list of records as a workbook."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.db.models import QuerySet

from calibration.reports.kit.long_lists import ListSheet, workbook_pieces

RECORDS_AT_ONCE = 500


def list_sheet(title: str, columns: dict[str, Any], entries: Iterable[Any]) -> ListSheet:
    """Return a sheet with a row for each entry. A query is read a part at a time."""
    if isinstance(entries, QuerySet):
        entries = entries.iterator(RECORDS_AT_ONCE)
    return ListSheet(title, list(columns), ([value(each) for value in columns.values()] for each in entries))


def list_workbook(title: str, columns: dict[str, Any], entries: Iterable[Any]) -> Iterator[bytes]:
    """Return the pieces of a workbook with one such sheet."""
    return workbook_pieces(list_sheet(title, columns, entries))
