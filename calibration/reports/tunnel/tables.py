"""A tunnel calibration's figures in words and rounded, the same on a terminal, a page and a PDF."""

from collections.abc import Sequence
from statistics import fmean

from calibration import display
from calibration.certificate_checks import MINIMUM_R
from calibration.polynomial import PolynomialFit
from calibration.regression import LineFit
from calibration.reports.kit.rows import Rows
from calibration.reports.kit.wording import as_denominator, with_minus_sign
from calibration.tunnel.budget_gaps import assumes_blockage
from calibration.tunnel.budget_terms import QUANTITIES
from calibration.tunnel.flow.blockage import MAX_BLOCKAGE
from calibration.tunnel.result import Point, TunnelCalibration


def equation(fit: LineFit, unit: str) -> str:
    """Return the calibration line as a rounded equation. `unit` is that of the output."""
    sign = "−" if fit.offset < 0 else "+"
    slope = display.significant(fit.slope, 6)
    return f"v = {slope} (m/s)/{as_denominator(unit)} × output {sign} {abs(fit.offset):.5f} m/s"


def regression_facts(fit: LineFit, unit: str) -> list[tuple[str, str]]:
    """Return the figures of the regression, each with its label. `unit` is that of the output."""
    slope_unit = f"(m/s)/{as_denominator(unit)}"
    return [
        ("Slope", f"{display.significant(fit.slope, 6)} {slope_unit}"),
        ("Offset", f"{with_minus_sign(display.fixed(fit.offset, 5))} m/s"),
        ("Standard uncertainty of the slope", f"{display.uncertainty(fit.u_slope)} {slope_unit}"),
        ("Standard uncertainty of the offset", f"{display.uncertainty(fit.u_offset)} m/s"),
        (
            "Covariance of slope and offset",
            f"{with_minus_sign(f'{fit.covariance:.2e}')} (m/s)²/{as_denominator(unit)}",
        ),
        ("Correlation coefficient", display.against_minimum(fit.r, MINIMUM_R, 7)),
        ("Residual standard deviation", f"{display.uncertainty(fit.rsd)} m/s"),
    ]


def curve_rows(curve: PolynomialFit, unit: str) -> Rows:
    """Return a row for each term of the curve, with its coefficient and standard uncertainty."""
    powers = [
        ("Constant", "m/s"),
        *((f"Output{p}", f"(m/s)/{as_denominator(unit)}{p}") for p in ("", "²", "³")),
    ]
    return Rows(
        ["Term", ">Coefficient", ">Standard uncertainty", "Unit"],
        [
            [name, f"{coefficient:.7e}", f"{u:.1e}", term_unit]
            for (name, term_unit), coefficient, u in zip(
                powers, curve.coefficients, curve.uncertainties, strict=False
            )
        ],
    )


def curve_in_words(curve: PolynomialFit) -> str:
    """Return the sentences that say why a curve is given, and how well it fits."""
    return (
        f"The line does not reach a correlation coefficient of {MINIMUM_R}. A curve of degree {curve.degree} reaches "
        f"{display.against_minimum(curve.r, MINIMUM_R, 7)}, with a residual standard deviation of "
        f"{display.uncertainty(curve.rsd)} m/s. The speed is the sum of its terms."
    )


def point_rows(points: Sequence[Point], fit: LineFit, unit: str) -> Rows:
    """Return a row for each calibration point. `unit` is that of the output."""
    decimals = 3 if fit.slope < 0.5 else 4 if fit.slope < 5 else 5
    return Rows(
        [
            "Step",
            ">Reference\nspeed, m/s",
            ">U of the\nspeed, m/s",
            f">Output,\n{unit}",
            f">U of the\noutput, {unit}",
            ">Deviation,\nm/s",
            ">U (k = 2),\nm/s",
            ">Air density,\nkg/m³",
        ],
        [
            [
                point.step,
                display.fixed(point.speed, 3),
                _marked(point.U_speed, point),
                display.fixed(point.output, decimals),
                display.uncertainty(point.U_output),
                display.fixed(point.speed - fit.at(point.output), 3, signed=True),
                _marked(point.U, point),
                display.fixed(point.density, 4),
            ]
            for point in points
        ],
    )


def _marked(expanded: float, point: Point) -> str:
    """Round an uncertainty, and mark it where it is the accredited capability rather than the budget's."""
    return display.uncertainty(expanded) + ("*" if expanded == point.U_capability else "")


def ambient_facts(points: Sequence[Point]) -> list[tuple[str, str]]:
    """Return the mean and the range of each condition of the air over the points."""

    def spread(name: str, unit: str) -> str:
        values = [getattr(point, name) for point in points]
        mean, low, high = (with_minus_sign(display.fixed(of(values), 1)) for of in (fmean, min, max))
        return f"{mean} {unit}" + (f" ({low} to {high})" if low != high else "")

    return [
        ("Air temperature", spread("temperature_c", "°C")),
        ("Air pressure", spread("pressure_hpa", "hPa")),
        ("Relative humidity", spread("humidity_percent", "%")),
    ]


def limits_of_uncertainty(result: TunnelCalibration) -> list[str]:
    """Return what a reader of U has to know: what it assumes and lacks, and how it stands to the CMC."""
    sentences = []
    if assumes_blockage(result):
        sentences.append(f"The blockage ratio is not known. U assumes the largest allowed, {MAX_BLOCKAGE}.")
    if result.budget_gaps:
        sentences.append(f"U has no separate term for: {', '.join(result.budget_gaps)}.")
    if any(point.is_at_capability for point in result.points):
        sentences.append("U is raised to the laboratory's accredited capability (CMC) at the steps marked *.")
    return sentences + [check.remark for check in result.failed if check.code == "capability"]


def budget_rows(result: TunnelCalibration, place: int) -> Rows:
    """Return the uncertainty budget of the point at `place`, with a row for each term."""
    units = {name: unit for name, (_, unit) in QUANTITIES.items()} | {
        "output": result.output_unit,
        "humidity": "",
    }
    return Rows(
        [
            "*Source",
            "Type",
            "Distribution",
            ">Standard\nuncertainty",
            "",
            ">Sensitivity",
            ">Contribution,\nm/s",
            ">Share,\n%",
        ],
        [
            [
                line.name,
                line.type,
                line.distribution,
                display.uncertainty(line.u[place]),
                units[line.applies_to],
                display.significant(line.sensitivity[place], 3),
                display.fixed(line.contribution[place], 4),
                display.fixed(line.share_percent[place], 1),
            ]
            for line in result.budget
        ],
    )


def budget_in_words(result: TunnelCalibration, place: int) -> str:
    """Return the combined uncertainties of the point at `place`, in sentences."""
    point, simulation = result.points[place], result.monte_carlo
    words = (
        f"Combined standard uncertainty: {display.uncertainty(point.u_speed)} m/s for the reference speed, and "
        f"{display.uncertainty(point.u_deviation)} m/s with the test sensor's. U (k = 2) is "
        f"{display.uncertainty(point.U)} m/s"
        + (", raised to the accredited capability (CMC)." if point.U_capability == point.U else ".")
    )
    if simulation:
        found = simulation.points[place]
        words += (
            f" A Monte Carlo run of {simulation.trials} trials, seed {simulation.seed}, gives "
            f"{display.uncertainty(found.u)} m/s, with 95 % from {with_minus_sign(f'{found.low:+.3f}')} to "
            f"{with_minus_sign(f'{found.high:+.3f}')} m/s: "
            f"it {'confirms' if found.agrees else 'does not confirm'} the budget."
        )
    return words
