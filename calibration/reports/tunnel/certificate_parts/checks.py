"""A certificate's checks. Those that were not made stand apart, and failures come before passes."""

from collections.abc import Iterator

from calibration import display
from calibration.reports.kit import pdf
from calibration.reports.kit.rows import Rows
from calibration.reports.tunnel.certificate_parts.common import heading, table
from calibration.reports.tunnel.languages.translator import Translator
from calibration.tunnel.record import CalibrationRecord

_NOTE = (
    "These checks judge the calibration against the procedure, not the anemometer against a specification. "
    "Each compares what was found with its limit, without an allowance for uncertainty. "
    "MEASNET 1997 and MEASNET 2020 are versions 1 and 3 of the MEASNET Anemometer Calibration Procedure."
)


def checks(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    """Yield the checks that apply to this calibration."""
    page = 4 if say.language else 1  # In two languages they fill a page.
    if not_made := [check for check in record.checks if check.status == "not_checked"]:
        yield heading(say, "Checks that were not made", earliest_page=page)
        rows = [[say(check.title), say(check.remark), say(check.citation)] for check in not_made]
        yield table(say, Rows(["Check", "*Why not", "Clause"], rows), small=True)
    made = [*record.failed, *(check for check in record.checks if check.status == "pass")]
    rows = [
        [
            *map(say, (check.title, check.found or display.MISSING, check.limit, check.citation)),
            say(pdf.Alert(check.outcome) if check.status == "fail" else check.outcome),
        ]
        for check in made
    ]
    yield heading(say, "Checks that were made", earliest_page=page)
    yield table(say, Rows(["*Check", "Found", "*Limit", "Clause", "Outcome"], rows), small=True)
    yield pdf.note(say(_NOTE))
