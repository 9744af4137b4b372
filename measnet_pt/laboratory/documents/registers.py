"""The workbooks of the registers, and an anemometer's drift plot."""

from collections.abc import Iterable, Iterator
from typing import Any

from django.http import Http404

from calibration.proficiency.drift import DEFAULT_DRIFT_LIMIT
from calibration.proficiency.inputs import NOMINAL_SPEEDS
from measnet_pt.laboratory.documents.lists import list_workbook
from measnet_pt.laboratory.queries import PastCalibration, Workspace
from measnet_pt.laboratory.registers import Register
from measnet_pt.laboratory.work_in_doubt import WorkInDoubt


def drift_plot(history: list[PastCalibration]) -> bytes:
    from calibration.reports.tunnel import plots

    if not history:
        raise Http404("It has no valid certificate yet.")
    changes = [dict(zip(NOMINAL_SPEEDS, each.since_first.percent, strict=True)) for each in history]
    return plots.drift_plot([each.calibration.date for each in history], changes, DEFAULT_DRIFT_LIMIT)


def register_workbook(register: Register, entries: Iterable[Any], workspace: Workspace) -> Iterator[bytes]:
    columns = register.columns_on(workspace.today, WorkInDoubt(workspace).out_of_tolerance)
    return list_workbook(register.plural.capitalize(), columns, entries)
