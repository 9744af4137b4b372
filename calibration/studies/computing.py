"""From each kind's table and options to its calculation."""

import re
from dataclasses import replace

import numpy as np

from calibration.channels import drift as drifts
from calibration.channels import error_budget as budgets
from calibration.channels import redundancy as pairs
from calibration.channels import rotation, thermal, transducer
from calibration.errors import InputError
from calibration.formats.study_tables import StudyTable
from calibration.formats.tables.columns import key
from calibration.input_findings import Finding
from calibration.tunnel import control
from calibration.tunnel.flow import blockage as areas
from calibration.tunnel.flow import factor
from calibration.tunnel.flow import gradient as gradients
from calibration.tunnel.flow import influence as influences
from calibration.tunnel.flow import reproducibility as repeats
from calibration.tunnel.flow import stability as steadiness
from calibration.tunnel.flow import turbulence as gusts
from calibration.tunnel.flow import uniformity as maps

MAX_SPEEDS, MAX_NAMES, MAX_CHANNEL_POINTS = 50, 50, 10_000
_AWAY = "away|far|faraway|removed|out|without|none|empty|undisturbed|fern|entfernt|lejos|væk"
_NORMAL = "normal|calibration|kalibrier(?:ung)?|calibracion|usual|present"


def _nominal(data: StudyTable) -> np.ndarray:
    nominal = data.numbers("nominal", "m/s")
    if len(np.unique(nominal)) > MAX_SPEEDS:
        raise InputError(
            f"There are over {MAX_SPEEDS} nominal speeds. Give the speed that was set, not that measured."
        )
    return nominal


def _names(data: StudyTable, column: str) -> list[str]:
    """Spellings that differ by case alone are one name."""
    first: dict[str, str] = {}
    names = [first.setdefault(text.casefold(), text) for text in data.texts(column)]
    if len(first) > MAX_NAMES:
        raise InputError(f"The column {column} has over {MAX_NAMES} different names.")
    return names


def blockage(data: StudyTable, *, section_area: float) -> areas.BlockageRatio:
    stated, width, height = (
        data.numbers("area", "m²"),
        data.numbers("width", "mm"),
        data.numbers("height", "mm"),
    )
    found = np.where(np.isnan(stated), np.where(width > 0, width * height / 1e6, np.nan), stated)
    if (bad := np.flatnonzero(~(found > 0))).size:
        raise InputError(
            data.fault("area", int(bad[0]), "Give an area, or a width and a height, above zero.")
        )
    return areas.blockage_ratio(list(map(areas.Part, _names(data, "part"), found.tolist())), section_area)


def uniformity(data: StudyTable, *, width: float, height: float, density: float) -> maps.Uniformity:
    along = data.complete_numbers("x", "mm") if data.has("x") else np.zeros(len(data))
    positions = np.column_stack([along, data.numbers("y", "mm"), data.numbers("z", "mm")])
    probe, reference = data.speeds("probe", density), data.speeds("reference", density)
    found = maps.uniformity(_nominal(data), positions, probe, reference, width, height)
    _tell_of_single_rows(data, sum(len(each.points) for each in found.maps))
    return found


def _tell_of_single_rows(data: StudyTable, points: int) -> None:
    if len(data) <= points:
        message = "Each point has one row, which is taken as a mean. Its noise cannot be judged."
        data.findings.append(Finding("single_rows", message))


def stability(data: StudyTable, *, limit: float | None, density: float) -> steadiness.Stability:
    return steadiness.stability(
        _nominal(data), data.numbers("time", "s"), data.speeds("speed", density), limit
    )


def gradient(data: StudyTable, *, basis: str, density: float) -> gradients.Gradient:
    data.common_unit("left", "right")
    left, right = data.speeds("left", density), data.speeds("right", density)
    found = gradients.gradient(_nominal(data), left, right, data.flags("swapped"), basis)
    _tell_of_single_rows(data, sum(1 + each.swapped for each in found.speeds))
    return found


def _lines(data: StudyTable, prefix: str = "") -> list[tuple[float, float]]:
    offsets = data.numbers(f"{prefix}offset", "m/s")
    if (bad := np.flatnonzero(abs(offsets) >= 3)).size:
        raise InputError(
            data.fault(f"{prefix}offset", int(bad[0]), "An offset of 3 m/s or more is not possible here.")
        )
    return list(zip(data.numbers(f"{prefix}slope").tolist(), offsets.tolist(), strict=True))


def rotor_ratio(data: StudyTable) -> gradients.RotorRatio:
    return gradients.rotor_ratio(
        list(map(gradients.RotorPair, data.dates("date"), _lines(data, "cw_"), _lines(data, "ccw_")))
    )


def influence(data: StudyTable, *, limit: float | None, density: float) -> influences.Influence:
    def plain(name: str) -> str:
        known = ((influences.AWAY, _AWAY), (influences.NORMAL, _NORMAL))
        return next(
            (
                word
                for word, pattern in known
                if re.fullmatch(rf"(?:{pattern})(?:position|place|posicion)?", key(name))
            ),
            name,
        )

    positions = list(map(plain, _names(data, "position")))
    return influences.influence(_nominal(data), positions, data.speeds("reference", density), limit)


def turbulence(
    data: StudyTable, *, density: float, rate: float | None, min_rate: float, min_duration: float
) -> gusts.Turbulence:
    return gusts.turbulence(
        _nominal(data),
        data.speeds("speed", density),
        data.complete_numbers("time", "s") if data.has("time") else None,
        rate=rate,
        min_rate=min_rate,
        min_duration=min_duration,
    )


def calibration_factor(data: StudyTable, *, tube: int, density: float) -> factor.CalibrationFactor:
    data.common_unit("reference", "position")
    reference, position = data.speeds("reference", density), data.speeds("position", density)
    return factor.factor_from_pitot_tubes(_nominal(data), reference, position, data.flags("swapped"))


def laser_factor(
    data: StudyTable, *, laser_uncertainty: float | None, pitot_uncertainty: float | None, tube: int
) -> factor.CalibrationFactor:
    return factor.factor_from_laser(
        _nominal(data), data.speeds("speed"), data.speeds("laser"), laser_uncertainty, pitot_uncertainty
    )


def control_runs(data: StudyTable) -> list[control.ControlRun]:
    rows = zip(
        data.numbers("date").tolist(), data.dates("date"), _lines(data), _names(data, "operator"), strict=True
    )
    runs = dict.fromkeys(
        control.ControlRun(date, *line, name) for _, date, line, name in sorted(rows, key=lambda row: row[0])
    )
    if len(runs) < len(data):
        data.findings.append(
            Finding(
                "repeated_rows", f"Rows that repeat another count once: {len(data) - len(runs)} are left out."
            )
        )
    return list(runs)


def reproducibility(data: StudyTable, *, sd_limit: float, deviation_limit: float) -> repeats.Reproducibility:
    return repeats.reproducibility(
        control_runs(data), control.Limits(sd_percent=sd_limit, deviation_percent=deviation_limit)
    )


def operators(data: StudyTable) -> repeats.OperatorBias:
    return repeats.operator_bias(control_runs(data))


def control_chart(data: StudyTable, *, sd_limit: float, deviation_limit: float) -> control.ControlChart:
    return control.control_chart(
        control_runs(data), control.Limits(sd_percent=sd_limit, deviation_percent=deviation_limit)
    )


def channel(
    data: StudyTable,
    *,
    degree: int,
    reference_uncertainty: float,
    limit: float | None,
    unit: str,
    reading_unit: str,
    before: transducer.ChannelCalibration | None = None,
) -> transducer.ChannelCalibration:
    if len(data) > MAX_CHANNEL_POINTS:
        raise InputError(f"There are over {MAX_CHANNEL_POINTS} points. Give the mean at each load.")
    names, reading, reference = _names(data, "component"), data.numbers("reading"), data.numbers("reference")
    for place in range(1, len(names)):
        names[place] = names[place] or names[place - 1]
    parts = [
        transducer.Readings(name, reading[rows].tolist(), reference[rows].tolist())
        for name, rows in ((name, np.array(names) == name) for name in dict.fromkeys(names))
    ]
    found = transducer.calibrate_channel(
        parts,
        degree=degree,
        u_reference=reference_uncertainty,
        unit=data.common_unit("reference", given=unit),
        reading_unit=data.common_unit("reading", given=reading_unit),
    )
    if before is None:
        return found
    comparison, check = transducer.compare(before, found, limit)
    return replace(found, comparison=comparison, checks=(check,))


def error_budget(
    data: StudyTable, *, full_scale: float | None, limit: float | None, unit: str
) -> budgets.ErrorBudget:
    percent, absolute, times = (data.numbers(name) for name in ("percent", "absolute", "times"))
    if data.has("percent") and not full_scale:
        raise InputError("Errors in percent need the full scale.")
    if data.unit("absolute") == "%":
        raise InputError("Give errors in percent of full scale in a column “percent”.")
    sizes = (np.nan_to_num(percent) * (full_scale or 0) / 100 + np.nan_to_num(absolute)) * np.nan_to_num(
        times, nan=1
    )
    terms = []
    for place, (component, source, kind) in enumerate(
        zip(_names(data, "component"), data.texts("source"), data.texts("kind"), strict=True)
    ):
        if key(kind) not in ("bias", "systematic", "random", "precision"):
            raise InputError(data.fault("kind", place, f"“{kind}” is neither bias nor random."))
        if (np.isnan(percent[place]) and np.isnan(absolute[place])) or sizes[place] < 0:
            raise InputError(
                data.fault("percent", place, "Give the error's size, in percent or absolute, without a sign.")
            )
        terms.append(
            budgets.ErrorTerm(
                component,
                source,
                "bias" if key(kind) in ("bias", "systematic") else "random",
                float(sizes[place]),
            )
        )
    return budgets.error_budget(terms, full_scale, limit, data.common_unit("absolute", given=unit))


def drift(data: StudyTable, *, limit: float | None, correct: bool, unit: str) -> drifts.Drift:
    known = data.numbers("known") if data.has("known") else np.zeros(len(data))
    unit = data.common_unit("reading", "known", given=unit)
    if not data.has("known"):
        data.findings.append(
            Finding("zero_checks", "There is no known load, so every row is taken as a check at zero.")
        )
    if not correct and (bare := np.flatnonzero(np.isnan(known))).size:
        cause = "There is no known load. Write 0 for a zero check, or ask for the readings to be corrected."
        raise InputError(data.fault("known", int(bare[0]), cause))
    return drifts.drift(
        data.numbers("time"), data.numbers("reading"), known, limit=limit, apply=correct, unit=unit
    )


def slow_rotation(
    data: StudyTable, *, gravity_load: float | None, limit: float | None, unit: str
) -> rotation.SlowRotation:
    columns = data.numbers("time"), data.numbers("azimuth", "degrees"), data.numbers("reading")
    return rotation.slow_rotation(
        *columns, gravity_load=gravity_load, limit=limit, unit=data.common_unit("reading", given=unit)
    )


def temperature_fit(
    data: StudyTable, *, degree: int, average: float | None, limit: float | None, unit: str
) -> thermal.ThermalDrift:
    temperature, reading = data.numbers("temperature", "°C"), data.numbers("reading")
    if average:
        temperature, reading = (
            thermal.preaverage(data.complete_numbers("time"), each, average)
            for each in (temperature, reading)
        )
    return thermal.thermal_drift(
        temperature, reading, degree=degree, limit=limit, unit=data.common_unit("reading", given=unit)
    )


def redundancy(data: StudyTable, *, limit: float) -> pairs.Redundancy:
    data.common_unit("first", "second")
    return pairs.redundancy(data.numbers("first"), data.numbers("second"), limit)
