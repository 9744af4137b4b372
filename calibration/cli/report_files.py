"""`measnet-cal pt --report`. Each writer is imported when it is needed, since all are slow to load."""

import datetime
from pathlib import Path

from calibration import __version__
from calibration.cli.input_output import write
from calibration.errors import InputError
from calibration.formats.stored.bundle import write_bundle
from calibration.formats.stored.documents import RoundInputs
from calibration.proficiency import Evaluation
from calibration.reports.rounds.facts import ReportFacts


def write_report(path: Path, source: Path, inputs: RoundInputs, evaluation: Evaluation) -> None:
    """Write the report, workbook or bundle that the extension of `path` names. `source` is the round's table."""
    write(path, lambda: _content(path.suffix.lower(), source.stem, inputs, evaluation), [source])


def _content(extension: str, title: str, inputs: RoundInputs, evaluation: Evaluation) -> bytes:
    if extension == ".zip":
        return write_bundle(inputs, evaluation)[0]
    if extension == ".xlsx":
        from calibration.reports.rounds.workbook import round_workbook

        return round_workbook(inputs, evaluation)
    if extension == ".pdf":
        from calibration.reports.rounds.report import report_pdf

        today = datetime.datetime.now().astimezone().date()
        status = "Computed from a table; not reviewed or authorised"
        return report_pdf(
            ReportFacts(title=title, date=today, status=status, software_version=__version__),
            inputs,
            evaluation,
        )
    raise InputError("A report's name must end in .pdf, .xlsx or .zip.")
