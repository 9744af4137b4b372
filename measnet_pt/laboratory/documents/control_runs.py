"""The workbook of a series of control runs."""

import datetime
from collections.abc import Iterator

from measnet_pt.laboratory.control_charts import SeriesChart
from measnet_pt.laboratory.documents.lists import list_workbook


def control_runs_workbook(chart: SeriesChart, since: datetime.date | None = None) -> Iterator[bytes]:
    """Return a workbook of the runs that count, which can be read back.

    With `since`, it has only the later runs and no outcomes, as a study takes them.
    """
    columns = {
        name: lambda row, name=name: getattr(row[0], name.split()[0])
        for name in ("date", "slope", "offset [m/s]", "operator")
    }
    outcomes = {
        "deviation [%]": lambda row: row[1].deviation_percent,
        "outcome": lambda row: row[1].status,
        "deviation at 4 m/s [%]": lambda row: row[1].deviation_at_4_percent,
        "deviation at 16 m/s [%]": lambda row: row[1].deviation_at_16_percent,
    }
    rows = (row for row in reversed(chart.rows) if row[1] and (since is None or row[0].date > since))
    return list_workbook("Control runs", columns if since else columns | outcomes, rows)
