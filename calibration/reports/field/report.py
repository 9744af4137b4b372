"""A field calibration's sheet for each anemometer, its batch summary, and its workbook."""

import datetime
from collections.abc import Iterator, Sequence

from calibration import __version__
from calibration.field.result import FieldCalibration
from calibration.field.selection import reason_in_words
from calibration.reports.field import plots, tables
from calibration.reports.kit import pdf, sheets
from calibration.reports.kit.rows import Rows

_NOTICE = (
    "This is a field calibration: a comparison with a reference anemometer in the free wind, after Paulsen et al., "
    "Field calibration of cup anemometers (2007). It is no wind tunnel calibration and no MEASNET certificate."
)
_UNCERTAINTY = (
    "u is the fit's own standard uncertainty, which allows for the correlation between records. The line holds in the "
    "range covered. U does not cover a constant difference in the wind between the two places on the boom, or in the "
    "two anemometers' response to turbulence."
)
_ON_EACH_SHEET = ("Reference", "Its calibration", "Period", "Sector")
_IN_ONE_TABLE = 6  # anemometers


def _table(rows: Rows, *, small: bool = False) -> pdf.Block:
    return pdf.table(
        rows.columns,
        ([pdf.Alert(c) if c == "Rejected" else c for c in row] for row in rows.rows),
        small=small,
    )


def _sheet(calibration: FieldCalibration, place: int) -> Iterator[pdf.Block]:
    result = calibration.results[place]
    dropped = tables.dropped_rows((result,), calibration.campaign.speed_range)
    lines = [] if result.slope is None else [tables.equation(result)]
    yield pdf.box(tables.VERDICTS[result.verdict], "\n".join([*lines, *result.remarks]))
    if result.slope is not None:
        yield pdf.plot(plots.fit_plot(calibration, place), "The line, the deviations and their distribution")
    campaign = [fact for fact in tables.campaign_facts(calibration) if fact[0] in _ON_EACH_SHEET]
    yield pdf.facts([*tables.result_facts(result, calibration), *campaign])
    if result.uncertainties:
        yield pdf.beside(
            [_table(dropped, small=True)],
            [_table(tables.uncertainty_rows(result), small=True)],
            70,
        )
        yield pdf.note(
            _UNCERTAINTY
            + (" Nor does it cover the reference's." if result.uncertainties[0].U_reference is None else "")
        )
    else:
        yield _table(dropped, small=True)


def _warnings(calibration: FieldCalibration, but: Sequence[str] = ()) -> Iterator[pdf.Block]:
    """`but` are the columns of other anemometers."""
    others = {str(fault) for fault in calibration.faults if fault.column in but}
    for finding in calibration.findings:
        if finding.severity == "warning" and finding.message not in others:
            yield pdf.note(finding.message)


def _typeset(blocks: Sequence[pdf.Block], title: str, about: tables.Facts, date: datetime.date) -> bytes:
    return pdf.typeset(
        [pdf.paragraph(_NOTICE), *([pdf.facts(about)] if about else []), *blocks],
        kind="Field calibration",
        title=title,
        footer=f"Field calibration, not a wind tunnel calibration · measnet-pt {__version__}",
        date=date,
    )


def sheet_pdf(calibration: FieldCalibration, place: int, about: tables.Facts, date: datetime.date) -> bytes:
    """Return the calibration sheet of the anemometer at `place`, as a PDF."""
    result = calibration.results[place]
    blocks = [
        *_sheet(calibration, place),
        pdf.note(
            "; ".join(f"{a}: {b}" for a, b in tables.campaign_facts(calibration) if a not in _ON_EACH_SHEET)
        ),
        *_warnings(calibration, [each.test for each in calibration.results if each is not result]),
    ]
    return _typeset(blocks, result.name, about, date)


def summary_pdf(calibration: FieldCalibration, about: tables.Facts, date: datetime.date) -> bytes:
    """Return the summary of the batch as a PDF, followed by every anemometer's sheet."""
    results = calibration.results
    blocks = [
        _table(tables.summary_rows(calibration), small=True),
        *(pdf.note(f"{each.name}: {' '.join(each.remarks)}") for each in results if each.remarks),
        pdf.plot(
            plots.boom_plot(calibration),
            "The correlation and the share within the band, along the boom",
        ),
        pdf.facts(tables.campaign_facts(calibration)),
        *_warnings(calibration),
    ]
    if calibration.comparison:
        blocks += [pdf.heading("Before and after"), _table(tables.comparison_rows(calibration), small=True)]
        blocks += map(pdf.note, tables.comparison_remarks(calibration))
    blocks += [pdf.heading("The records"), pdf.plot(plots.traces_plot(calibration), "Time traces")]
    for start in range(0, len(results), _IN_ONE_TABLE):
        dropped = tables.dropped_rows(
            results[start : start + _IN_ONE_TABLE], calibration.campaign.speed_range
        )
        blocks.append(_table(dropped, small=True))
    for place, each in enumerate(results):
        blocks += [
            pdf.heading(f"Field calibration of {each.name}", new_page=True),
            *_sheet(calibration, place),
        ]
    return _typeset(blocks, "Summary of the batch", about, date)


def field_workbook(calibration: FieldCalibration) -> bytes:
    """Return a workbook of the results at full precision."""
    book, results = sheets.new_workbook(), calibration.results
    last = ("days", "range_covered")
    names = [
        n for n, value in vars(results[0]).items() if not isinstance(value, tuple | dict) and n not in last
    ]
    rows = (
        [
            *(getattr(each, n) for n in names),
            " ".join(each.remarks),
            each.days,
            tables.range_covered(each, calibration),
        ]
        for each in results
    )
    sheets.add_list(book, "Field calibration", [*names, "remarks", *last], rows)
    stated = ([each.name, *vars(at).values()] for each in results for at in each.uncertainties)
    sheets.add_list(
        book, "Uncertainty", ["anemometer", "speed", "U_fit", "U_reference", "U", "U_slow"], stated
    )
    dropped = (
        (each.name, reason_in_words(reason, calibration.campaign.speed_range), count)
        for each in results
        for reason, count in each.dropped.items()
    )
    sheets.add_list(book, "Dropped", ["anemometer", "reason", "records"], dropped)
    sheets.add_list(book, "Campaign", ["Name", "Value"], tables.campaign_facts(calibration))
    return sheets.to_bytes(book)
