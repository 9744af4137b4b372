"""Each result in words and rounded figures, the same on a terminal, a page and a PDF."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import singledispatch
from typing import Any

from calibration import display
from calibration.channels.drift import Drift
from calibration.channels.error_budget import ErrorBudget
from calibration.channels.redundancy import Redundancy
from calibration.channels.rotation import SlowRotation
from calibration.channels.thermal import ThermalDrift
from calibration.channels.transducer import ChannelCalibration
from calibration.display import fixed, significant, uncertainty
from calibration.reports.kit.rows import Rows
from calibration.tunnel.control import ControlChart, RangeEnd
from calibration.tunnel.flow.blockage import BlockageRatio
from calibration.tunnel.flow.factor import CalibrationFactor
from calibration.tunnel.flow.gradient import Gradient, RotorRatio
from calibration.tunnel.flow.influence import Influence
from calibration.tunnel.flow.reproducibility import OperatorBias, Reproducibility
from calibration.tunnel.flow.stability import Stability
from calibration.tunnel.flow.turbulence import Turbulence
from calibration.tunnel.flow.uniformity import Uniformity

ROWS_SHOWN = 100


@dataclass(frozen=True)
class Description:
    facts: list[tuple[str, str]] = field(default_factory=list)
    tables: dict[str, Rows] = field(default_factory=dict)


def _table(title: str, columns: list[str], rows: Iterable[list[str]]) -> dict[str, Rows]:
    rows = list(rows)
    if len(rows) > ROWS_SHOWN:
        title, rows = f"{title}: the last {ROWS_SHOWN} of {len(rows)}", rows[-ROWS_SHOWN:]
    return {title: Rows(columns, rows)} if rows else {}


def _signed(value: float | None, decimals: int = 3) -> str:
    return fixed(value, decimals, signed=True)


def _in(heading: str, unit: str) -> str:
    return f">{heading}, {unit}" if unit else f">{heading}"


def _size(value: float | None, unit: str, digits: int = 3) -> str:
    return f"{significant(value, digits)} {unit}".strip()


@singledispatch
def describe(result: Any) -> Description:
    raise TypeError(type(result))


@describe.register
def _(result: BlockageRatio) -> Description:
    facts = [
        ("Frontal area", _size(result.frontal_area_m2, "m²")),
        ("Test section", f"{result.section_area_m2:g} m²"),
    ]
    rows = ([part.name, significant(part.area_m2, 3)] for part in result.parts)
    return Description(facts, _table("Parts", ["*Part", ">Area, m²"], rows))


@describe.register
def _(result: Uniformity) -> Description:
    rows = (
        [
            f"{each.nominal:g}",
            str(len(inside)),
            fixed(each.spread_percent, 3),
            uncertainty(max(p.u_percent for p in inside) or None),
        ]
        for each in result.maps
        if (inside := [point for point in each.points if point.inside])
    )
    columns = [">Nominal, m/s", ">Positions in the volume", ">Spread, %", ">Largest u of a point, %"]
    return Description(
        [("Anemometer, b × h", f"{result.width:g} × {result.height:g} mm")], _table("Maps", columns, rows)
    )


@describe.register
def _(result: Stability) -> Description:
    columns = [">Nominal, m/s", ">30 s means", ">Spread, %", ">Standard deviation, %", ">Largest step, m/s"]
    rows = (
        [
            f"{r.nominal:g}",
            str(len(r.means)),
            fixed(r.spread_percent, 3),
            fixed(r.sd_percent, 3),
            fixed(r.largest_step, 3),
        ]
        for r in result.records
    )
    return Description(tables=_table("Records", columns, rows))


@describe.register
def _(result: Gradient) -> Description:
    columns = [
        ">Nominal, m/s",
        ">In pressure, %",
        ">u, %",
        ">In speed, %",
        ">Shift of a cup anemometer, ±%",
        "Tubes swapped",
    ]
    rows = (
        [
            f"{g.nominal:g}",
            _signed(g.pressure_percent),
            uncertainty(g.u_pressure_percent or None),
            _signed(g.speed_percent),
            fixed(g.cup_shift_percent, 3),
            "Yes" if g.swapped else "No",
        ]
        for g in result.speeds
    )
    return Description(tables=_table("Right against left", columns, rows))


@describe.register
def _(result: RotorRatio) -> Description:
    rows = (
        [f"{r.nominal:g}", _signed(r.changes_percent[-1]), fixed(r.scatter_percent, 3)] for r in result.speeds
    )
    facts = [("Pairs", f"{len(result.dates)}, from {result.dates[0]} to {result.dates[-1]}")]
    return Description(
        facts, _table("The latest pair", [">Speed, m/s", ">Change, %", ">Expected within ±, %"], rows)
    )


@describe.register
def _(result: Influence) -> Description:
    columns = [">Nominal, m/s", "Position", ">Change from away, %", ">u, %", "Fan's drift removed"]
    rows = (
        [
            f"{e.nominal:g}",
            e.position,
            _signed(e.change_percent),
            uncertainty(e.u_percent),
            "Yes" if e.drift_removed else "No",
        ]
        for e in result.effects
    )
    return Description(tables=_table("Reference speed", columns, rows))


@describe.register
def _(result: Turbulence) -> Description:
    rows = (
        [
            f"{each.nominal:g}",
            str(each.n),
            significant(each.rate_hz, 3),
            fixed(each.duration_s, 0),
            fixed(each.mean, 2),
            fixed(each.percent, 2),
        ]
        for each in result.speeds
    )
    columns = [">Nominal, m/s", ">Samples", ">Rate, Hz", ">Duration, s", ">Mean, m/s", ">Intensity, %"]
    return Description(tables=_table("Records", columns, rows))


@describe.register
def _(result: CalibrationFactor) -> Description:
    facts = [
        (f"k_c, a ratio of {result.basis}s", fixed(result.k_c, 5)),
        ("Its standard uncertainty", uncertainty(result.u_k_c)),
    ]
    rows = (
        [f"{p.nominal:g}", "Swapped" if p.swapped else "As usual", fixed(p.ratio, 5)] for p in result.points
    )
    return Description(
        facts, _table("Ratios", [">Nominal, m/s", "Arrangement", ">Position over reference"], rows)
    )


@describe.register
def _(result: Reproducibility) -> Description:
    runs = ("Runs", f"{len(result.dates)}, from {result.dates[0]} to {result.dates[-1]}")
    return Description([runs, *map(_limit_at, result.ends)])


def _limit_at(end: RangeEnd) -> tuple[str, str]:
    return (
        f"Limit at {end.speed:g} m/s",
        f"±{end.limit_percent:g} %, with a standard deviation of {fixed(end.sd_percent, 3)} % there",
    )


@describe.register
def _(result: OperatorBias) -> Description:
    rows = (
        [o.name, str(o.n), _signed(o.mean_percent), fixed(o.interval_percent, 3)] for o in result.operators
    )
    return Description(
        tables=_table(
            "At 10 m/s", ["*Operator", ">Runs", ">From the mean of all, %", ">95 % within ±, %"], rows
        )
    )


@describe.register
def _(result: ControlChart) -> Description:
    baseline, failed = result.baseline, sum(point.status == "fail" for point in result.points)
    return Description(
        [
            ("Runs", f"{len(result.points)}, of which {failed} failed"),
            (
                "Baseline",
                f"{baseline.runs} runs, from {baseline.first} to {baseline.last}"
                if baseline
                else "Not yet complete",
            ),
            (
                "The anemometer's output at 10 m/s",
                f"{significant(result.output, 6)}, in the unit of its slope",
            ),
            *map(_limit_at, result.ends),
        ]
    )


@describe.register
def _(result: ChannelCalibration) -> Description:
    unit, line, comparison = result.unit, result.line, result.comparison
    per = f"{unit or 'units'} per {result.reading_unit or 'unit of reading'}"
    facts = [
        ("Slope", f"{significant(line.slope, 7)} {per}, u = {uncertainty(line.u_slope)}"),
        ("Offset", f"{_size(line.offset, unit, 5)}, u = {uncertainty(line.u_offset)}"),
        ("Correlation coefficient", fixed(line.r, 7)),
    ]
    if len(result.coefficients) > 2:
        facts.append(
            ("Curve, from the constant up", "; ".join(f"{each:.7g}" for each in result.coefficients))
        )
    facts += [
        ("S_yx, over n", _size(result.syx, unit)),
        (f"S_yx, over n − {max(2, len(result.coefficients))}", _size(result.syx_unbiased, unit)),
        ("Random error, 2 S_yx", f"±{_size(result.random_error, unit)}"),
        ("Standard uncertainty with the reference's", _size(result.u, unit, 2)),
    ]
    if comparison:
        facts += [
            ("Change of offset", _size(comparison.offset_change, unit)),
            ("Change of slope", f"{_signed(comparison.slope_change_percent)} %"),
        ]
    rows = (
        [
            c.name,
            str(c.line.n),
            significant(c.line.slope, 7),
            significant(c.line.offset, 5),
            significant(c.syx, 3),
        ]
        for c in result.components
    )
    columns = ["*Component", ">Points", ">Slope", ">Offset", ">S_yx"]
    return Description(facts, _table("Components", columns, rows) if len(result.components) > 1 else {})


@describe.register
def _(result: ErrorBudget) -> Description:
    unit = result.unit
    share = f", {result.total_percent:.2f} % of full scale" if result.total_percent is not None else ""
    facts = [
        ("Bias", f"±{_size(result.bias, unit)}"),
        ("Random", f"±{_size(result.random, unit)}"),
        ("Total", f"±{_size(result.total, unit)}{share}"),
    ]
    components = ([c.name, significant(c.bias, 3), significant(c.random, 3)] for c in result.components)
    terms = ([t.component, t.source, t.kind, significant(t.size, 3)] for t in result.terms)
    tables = _table("Components", ["*Component", _in("Bias", unit), _in("Random", unit)], components)
    return Description(
        facts, tables | _table("Terms", ["Component", "*Source", "Kind", _in("Size", unit)], terms)
    )


@describe.register
def _(result: Drift) -> Description:
    unit, decimals = result.unit, display.decimals_for(result.limit or result.bias_range or 1)
    facts = [
        ("Range of the offset, which is the bias error", _size(result.bias_range, unit)),
        ("Drift in a day", _size(result.rate_per_day, unit, 2)),
    ]
    checks = (
        [
            f"{c.time:%Y-%m-%d %H:%M}",
            f"{c.known:g}",
            _signed(c.error, decimals),
            _signed(c.remaining, decimals),
        ]
        for c in result.load_checks
    )
    corrected = (
        [
            f"{c.time:%Y-%m-%d %H:%M:%S}",
            f"{c.reading:.8g}",
            fixed(c.corrected, decimals),
            "" if c.bracketed else "Not between two checks",
        ]
        for c in result.corrected
    )
    tables = _table(
        "Known loads", ["Time", _in("Load", unit), _in("Error", unit), _in("Less the offset", unit)], checks
    )
    return Description(
        facts,
        tables
        | _table("Corrected readings", ["Time", _in("Reading", unit), _in("Corrected", unit), ""], corrected),
    )


@describe.register
def _(result: SlowRotation) -> Description:
    unit = result.drift.unit
    rows = (
        [
            f"{r.time:%Y-%m-%d %H:%M}",
            significant(r.zero, 4),
            significant(r.amplitude, 5),
            fixed(r.phase_deg, 1),
            _signed(r.gain_percent, 2),
        ]
        for r in result.rotations
    )
    columns = [
        "Time",
        _in("No-load output", unit),
        _in("Amplitude", unit),
        ">Peak at, °",
        ">Against the known load, %",
    ]
    return Description(describe(result.drift).facts, _table("Rotations", columns, rows))


@describe.register
def _(result: ThermalDrift) -> Description:
    if result.fit is None:
        return Description()
    return Description(
        [
            (
                "Drift for each kelvin",
                f"{_size(result.per_kelvin, result.unit)}, u = {uncertainty(result.u_per_kelvin)}",
            ),
            ("Error over the temperatures seen", _size(result.error, result.unit)),
            ("Fit in °C, from the constant up", "; ".join(f"{each:.6g}" for each in result.fit.coefficients)),
            ("Residual standard deviation", _size(result.fit.rsd, result.unit, 2)),
        ]
    )


@describe.register
def _(result: Redundancy) -> Description:
    rows = (
        [
            f"{s.first} to {s.last}",
            display.against_limit(s.disagreement_percent, result.limit_percent),
            significant(s.mean_difference, 3),
            _signed(s.gain_percent, 1),
        ]
        for s in result.stretches
    )
    return Description(
        tables=_table(
            "Second against first", ["Samples", ">Disagreement, %", ">Mean difference", ">Slope, %"], rows
        )
    )
