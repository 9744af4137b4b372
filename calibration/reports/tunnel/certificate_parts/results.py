"""A certificate's results: the points, their plot, the regression and the ambient conditions."""

from collections.abc import Iterator
from functools import lru_cache
from statistics import fmean

from calibration import display
from calibration.reports.kit import pdf
from calibration.reports.kit.rows import Rows
from calibration.reports.tunnel import tables
from calibration.reports.tunnel.certificate_parts.common import facts, heading, table
from calibration.reports.tunnel.languages.translator import Translator
from calibration.reports.tunnel.plots import calibration_plot, plot_labels
from calibration.tunnel.record import CalibrationRecord
from calibration.tunnel.result import TunnelCalibration
from calibration.tunnel.statements import ambient_uncertainties

UNCERTAINTY = (
    "Deviation is reference speed minus the line. Each U is a standard uncertainty times k = 2, for a coverage of "
    "about 95 %. The last U combines those of the speed and the output, and is the calibration's."
)
_AMBIENT = (
    ("Air temperature", "temperature_c", "°C", "temperature", "K"),
    ("Air pressure", "pressure_hpa", "hPa", "pressure", "hPa"),
    ("Relative humidity", "humidity_percent", "%", "humidity", "%"),
)


def plot(say: Translator, result: TunnelCalibration, *, extended: bool = False) -> bytes:
    """Return the plot as SVG. The last few are kept, so that a caller can draw one before taking a lock."""
    seconds = ((label, say.second(label)) for label in plot_labels(result.output_unit))
    return _drawn(result, extended, tuple(pair for pair in seconds if pair[1]))


@lru_cache(maxsize=4)
def _drawn(result: TunnelCalibration, extended: bool, translations: tuple[tuple[str, str], ...]) -> bytes:
    return calibration_plot(result, extended=extended, translations=dict(translations))


def results(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    """Yield the page of results."""
    result, unit = record.result, record.result.output_unit
    yield heading(say, "Results", 1, earliest_page=2)
    yield table(say, tables.point_rows(result.points_in_range, result.fit, unit))
    yield pdf.note(say(" ".join([UNCERTAINTY, *tables.limits_of_uncertainty(result)])))
    yield from exclusions(say, record)
    yield pdf.plot(plot(say, result), "The calibration line, and each point's deviation from it")
    yield pdf.heading(say(f"Linear regression of speed on output, over {result.fit.n} points"), 2)
    yield facts(say, tables.regression_facts(result.fit, unit), 62, 112)
    yield pdf.note(
        say(
            "The uncertainties of slope and offset come from the scatter about the line. They leave out the type B "
            "terms in U, which all points share and which do not average down."
        )
    )
    if result.curve:
        yield heading(say, "Higher-order curve")
        yield pdf.paragraph(say(tables.curve_in_words(result.curve)))
        terms = tables.curve_rows(result.curve, unit)
        yield table(say, Rows(terms.columns, [[say.short(name), *rest] for name, *rest in terms.rows]))
    if result.extended_fit:
        yield pdf.paragraph(
            say("The points outside 4 to 16 m/s, and a regression over them, are in a separate document.")
        )
    yield from _ambient_conditions(say, record)


def exclusions(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    """Yield each excluded step, with its reason."""
    for step in record.result.excluded:
        reason = say.typed(record.exclusions.get(step, ""))
        yield pdf.paragraph(say.joined(" ", [say(f"Step {step} is excluded."), reason]))


def _ambient_conditions(say: Translator, record: CalibrationRecord) -> Iterator[pdf.Block]:
    uncertainties, rows = ambient_uncertainties(record), []
    for label, field, unit, quantity, unit_of_u in _AMBIENT:
        values, u = (
            [getattr(point, field) for point in record.result.points_in_range],
            uncertainties[quantity],
        )
        stated = say("Not in the budget") if u is None else f"{display.uncertainty(u)} {unit_of_u}"
        figures = (f"{display.fixed(of(values), 1)} {unit}" for of in (fmean, min, max))
        rows.append([say.short(label), *figures, stated])
    yield heading(say, "Ambient conditions")
    yield table(say, Rows(["Quantity", ">Mean", ">Lowest", ">Highest", ">U (k = 2)"], rows))
