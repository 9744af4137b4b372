"""A characterisation and a classification in words and rows, for the terminal, the pages and the PDF."""

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from calibration import display
from calibration.classification.characterisation.evaluation import SENSITIVITY_AT, Characterisation
from calibration.classification.index import INFLUENCES
from calibration.classification.models import response_at
from calibration.classification.result import Classification, Index
from calibration.reports.kit.rows import Rows

Facts = list[tuple[str, str]]
PlotName = Literal["envelope", "tilt", "friction", "torque", "dynamics", "signature"]


@dataclass(frozen=True)
class Section:
    """A part of a rotor's report, under one title."""

    title: str
    plot: PlotName | None = None
    facts: Facts = field(default_factory=list)
    tables: list[Rows] = field(default_factory=list)
    note: str = ""


def index_in_words(value: float) -> str:
    """Return a class index to two decimals.

    It is rounded up, since a class promises that the deviations lie within it.
    """
    return f"{math.ceil(100 * value - 1e-6) / 100:.2f}"


def headline(found: Classification) -> str:
    """Return the class with its two indices, in one line."""
    horizontal, vector = (index_in_words(each.value) for each in (found.horizontal, found.vector))
    return (
        f"Class {found.class_name}: {horizontal} for the horizontal wind speed, {vector} for the vector speed"
    )


def _span(limits: tuple[float, float], unit: str) -> str:
    return f"{limits[0]:g} to {limits[1]:g}{unit}".replace("-", "−")


def _column(index: Index) -> list[str]:
    case = index.governing
    return [
        index_in_words(index.value),
        " to ".join(map(index_in_words, (min(index.by_seed), max(index.by_seed)))),
        display.fixed(index.sd, 3),
        display.fixed(case.deviation, 3, signed=True),
        *(f"{case.speed:g}", f"{100 * case.turbulence:.0f}", f"{case.inclination_deg:g}"),
        *(f"{case.temperature_C:g}", f"{case.density_kg_m3:g}"),
        *(f"{index.influences[name]:.2f}" for name in INFLUENCES),
        index.strongest.capitalize(),
    ]


def classification_sections(found: Classification) -> list[Section]:
    """Return the sections that report a classification."""
    c, fit = found.conditions, found.fit
    labels = [
        *("Class index", "Each seed's own", "Their standard deviation", "Governing case: deviation, m/s"),
        *(
            "  at the speed, m/s",
            "  turbulence intensity, %",
            "  inclination, °",
            "  temperature, °C",
            "  density, kg/m³",
        ),
        *(f"Change of the index with the {name}" for name in INFLUENCES),
        "Matters most",
    ]
    rows = list(map(list, zip(labels, _column(found.horizontal), _column(found.vector), strict=True)))
    by_speed = [
        [
            f"{pair[0].speed:g}",
            *(
                x
                for e in pair
                for x in (f"{e.lowest:+.3f}", f"{e.highest:+.3f}", display.uncertainty(e.u_operational))
            ),
        ]
        for pair in zip(found.horizontal.envelope, found.vector.envelope, strict=True)
    ]
    each_of = [
        f">{what}\n{column}" for what in ("Horizontal:", "Vector:") for column in ("lowest", "highest", "u")
    ]
    spectrum = {"kaimal": "Kaimal", "von-karman": "von Kármán"}[c.spectrum]
    facts = [
        ("Wind speed", _span(c.speed, " m/s")),
        ("Turbulence intensity", f"{_span(c.turbulence, '')} + {c.turbulence_offset:g} m/s over the speed"),
        (
            "Its structure",
            f"{spectrum}, {c.length_scale_m:g} m; σ as 1 / {c.sigma_ratios[0]:g} / {c.sigma_ratios[1]:g}",
        ),
        ("Air", f"{_span(c.temperature_C, ' °C')}; {_span(c.density_kg_m3, ' kg/m³')}"),
        ("Mean inclination", _span(c.inclination_deg, "°")),
        (
            "Simulated",
            f"{found.cases} cases of 10 min by {found.model.upper()}, "
            f"with {display.counted(len(found.seeds), 'seed')} from {found.seeds[0]}",
        ),
        (
            "Beyond the tables",
            f"Up to {found.beyond_angles_percent:.2f} % of the angles, "
            f"and {found.beyond_speed_ratios_percent:.2f} % of the speed ratios",
        ),
        (
            "Fit to the line",
            f"Threshold speed {fit.threshold_speed:z.3f} m/s; torque correction {fit.torque_correction:+z.4f}",
        ),
        ("Simulated calibration", f"Within {found.calibration_residual:.4f} m/s of the line"),
        (
            "Rotor",
            f"Speed ratio {fit.speed_ratio:.3f}; distance constant {fit.distance_constant_m:.2f} m for small changes",
        ),
        (
            "Horizontal shear",
            f"A wind that differs by 1 % per metre across it "
            f"changes its speed by {-found.shear.percent_per_percent_per_m:.2f} %. "
            "It slows where the faster wind meets the cups' backs. The index leaves this out.",
        ),
    ]
    return [
        Section(
            "The class",
            "envelope",
            tables=[Rows(["*Wind speed defined as", ">Horizontal", ">Vector"], rows)],
        ),
        Section(
            "Deviations and operational uncertainty",
            tables=[Rows([">Speed", *each_of], by_speed)],
            note="In m/s. u is the standard uncertainty (0.05 m/s + 0.005 × speed) × index / √3.",
        ),
        Section("Conditions and model", facts=facts),
    ]


def _tilt(found: Characterisation) -> Section:
    assert found.tilt
    tilt = found.tilt
    angles = np.array(
        [a for a in (-30, -15, -10, -5, -3, 3, 5, 10, 15, 30) if tilt.angle_deg[0] <= a <= tilt.angle_deg[-1]]
    )
    changes = [100 * (response_at(tilt, speed, angles) - 1) for speed in tilt.speeds]
    rows = [
        [f"{a:g}", *(f"{v:+z.2f}" for v in row)]
        for a, *row in zip(angles, *changes, 100 * (np.cos(np.radians(angles)) - 1), strict=True)
    ]
    return Section(
        "Tilt response",
        "tilt",
        tables=[Rows([">Angle, °", *(f">At {speed:g} m/s, %" for speed in tilt.speeds), ">Cosine, %"], rows)],
        note="The change from level flow: the sensitivity to the vertical angle, "
        "by section 9 of MEASNET's 1997 procedure.",
    )


def _friction(found: Characterisation) -> Section:
    changes = {
        each.temperature_C: [f"{p:+z.2f}" for p in each.percent] for each in found.temperature_sensitivity
    }
    rows = [
        [
            f"{each.friction.temperature_C:g}",
            str(each.runs),
            display.significant(1e6 * each.at_10, 3),
            display.fixed(each.sd_at_10 and 1e6 * each.sd_at_10, 2),
            *changes.get(each.friction.temperature_C, ["–"] * len(SENSITIVITY_AT)),
        ]
        for each in found.friction
    ]
    columns = [
        ">Temperature, °C",
        ">Runs",
        ">At 10 m/s,\nµN m",
        ">Its s",
        *(f">Reading at\n{v:g} m/s, %" for v in SENSITIVITY_AT),
    ]
    return Section(
        "Bearing friction",
        "friction",
        tables=[Rows(columns, rows)],
        note="The change in the reading, which needs a torque curve too, "
        "is the sensitivity to temperature by that section 9.",
    )


def characterisation_sections(found: Characterisation) -> list[Section]:
    """Return the sections that report a characterisation. A test that was not made has none."""
    body, gaps = found.body, found.signature.combined or found.signature.wheel
    facts = [
        (
            "Rotor",
            f"Radius {body.radius_m:g} m; cup {body.cup_area_m2:g} m²; "
            f"{body.pulses_per_revolution} pulses a revolution",
        ),
        (
            "Calibration",
            f"{body.calibration.slope:g} (m/s)/Hz and {body.calibration.offset:g} m/s, "
            f"at {body.calibration.temperature_C:g} °C",
        ),
        *([("Inertia", f"{found.inertia_kg_m2:.4g} kg m²")] if found.inertia_kg_m2 else []),
        *([("For a rotor file, it lacks", ", ".join(found.missing).capitalize())] if found.missing else []),
    ]
    sections = [Section("The anemometer", facts=facts), *([_tilt(found)] if found.tilt else [])]
    if found.torque:
        rows = [
            [
                e.method.capitalize(),
                f"{e.curve.angle_deg:g}",
                f"{e.curve.equilibrium:.4f}",
                f"{e.curve.speed_ratio[0]:.2f} to {e.curve.speed_ratio[-1]:.2f}",
                display.fixed(e.u_overspeeding_percent, 3),
            ]
            for e in found.torque
        ]
        sections.append(
            Section(
                "Torque",
                "torque",
                tables=[
                    Rows(
                        ["From", ">Angle, °", ">Equilibrium", ">Speed ratios", ">u of the\noverspeeding, %"],
                        rows,
                    )
                ],
                note="u comes from the scatter of the points, and is for the strongest gusts of class A.",
            )
        )
    sections += [_friction(found)] if found.friction else []
    if found.steps or found.overspeeding:
        steps, columns = (
            found.steps,
            [
                "Gust run",
                ">Speed, m/s",
                ">Intensity, %",
                ">Frequency, Hz",
                ">Overspeeding,\nmeasured, %",
                ">Overspeeding,\nsimulated, %",
            ],
        )
        rows = [
            [
                e.run,
                f"{e.speed:.1f}",
                f"{100 * e.turbulence:.0f}",
                f"{e.frequency_hz:.2f}",
                f"{e.percent:z.2f}",
                display.fixed(e.simulated_percent, 2),
            ]
            for e in found.overspeeding
        ]
        facts = (
            [
                (
                    "Distance constant",
                    f"{steps.mean_m:.2f} m from {display.counted(len(steps.steps), 'release')}; "
                    f"s = {display.uncertainty(steps.sd_m)} m",
                )
            ]
            if steps
            else []
        )
        sections.append(Section("Dynamic response", "dynamics", facts, [Rows(columns, rows)] if rows else []))
    if gaps:
        spread = f"{100 * (max(gaps) - min(gaps)):.1f} % between the narrowest and the widest"
        sections.append(Section("Tooth wheel signature", "signature", [("Gaps", spread)]))
    return sections
