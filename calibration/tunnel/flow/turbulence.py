"""The axial turbulence intensity at the anemometer's position (version 3, F.2 f)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calibration import display
from calibration.input_findings import Finding
from calibration.limit_comparison import reaches
from calibration.procedure_requirements import Check
from calibration.tunnel.flow.common import check_nominal_speeds, rows_by_nominal_speed
from calibration.tunnel.run import Array

LIMIT = 2.0  # %
FEWEST_SAMPLES = 100
CLOCK_TOLERANCE = 0.01  # A logger that is set to 10 Hz may give 9.95 Hz.
SLUGGISH = 0.7  # the correlation after 0.1 s of a probe with a time constant of 0.3 s


@dataclass(frozen=True)
class Intensity:
    """The turbulence intensity of `n` samples at one nominal speed, in percent of their mean in m/s."""

    nominal: float
    n: int
    mean: float
    percent: float
    rate_hz: float | None = None
    """The rate of new readings. A reading that the logger repeats counts once."""
    duration_s: float | None = None


@dataclass(frozen=True)
class Turbulence:
    """The result of the turbulence test, with an intensity for each nominal speed."""

    speeds: tuple[Intensity, ...]
    checks: tuple[Check, ...]
    warnings: tuple[Finding, ...] = ()


def turbulence(
    nominal: Array,
    speed: Array,
    time: Array | None = None,
    *,
    rate: float | None = None,
    probe_response: float | None = None,
    min_rate: float = 10.0,
    min_duration: float = 60.0,
) -> Turbulence:
    """Return the axial turbulence intensity at each nominal speed, in percent (version 3, F.2 f).

    The limit of 2 % is that of version 1, section 4. A slow probe misses most fluctuations, so it can fail
    the test but not pass it. No trend is taken out, which errs on the safe side.

    Args:
        nominal: The nominal speed of each sample, in m/s.
        speed: The measured speed of each sample, in m/s.
        time: The time of each sample, in s.
        rate: The stated sampling rate, in Hz. Of this and the rate that `time` shows, the lower counts.
        probe_response: The frequency up to which the probe, its tubing and any filter follow the flow, in Hz.
            Readings that change only slowly cannot pass without it, for they look like those of a slow probe.
        min_rate: The lowest rate that can pass, in Hz.
        min_duration: The shortest record that can pass, in s.
    """
    found, short, sluggish = [], [], []
    for setting, rows in rows_by_nominal_speed(nominal):
        own = speed[rows]
        if len(own) < FEWEST_SAMPLES:
            short.append(f"{setting:g}")
            continue
        logged = (None if time is None else _rate_of(time[rows])) or rate
        percent = float(100 * own.std(ddof=1) / own.mean())
        fresh = min(logged / _repeats(own), rate or logged) if logged else None
        duration = len(own) / logged if logged else None
        found.append(Intensity(setting, len(own), float(own.mean()), percent, fresh, duration))
        if _correlation(own, round((logged or 0) / 10) or 1) > SLUGGISH:
            sluggish.append(f"{setting:g}")
    sampling = _sampling_check(found, min_rate, min_duration)
    if sampling and sampling.status == "pass" and (doubt := _doubt(sluggish, probe_response, min_rate)):
        sampling = replace(sampling.lacks(doubt), value=None, found="")
    checks = (
        _intensity_check(found, short, sampling),
        check_nominal_speeds((each.nominal, each.mean) for each in found),
        *filter(None, [sampling]),
    )
    return Turbulence(tuple(found), checks, tuple(_warnings(found, sluggish, min_rate, min_duration)))


def _rate_of(time: Array) -> float | None:
    """Return the rate in Hz, without the pauses between records. Several samples may share a coarse time."""
    starts = np.flatnonzero(np.diff(time)) + 1
    steps, counts = np.diff(time[starts]), np.diff(starts)
    if not (steps > 0).any():
        return None
    within = (steps > 0) & (steps <= 5 * np.median(steps[steps > 0]))
    return float(counts[within].sum() / steps[within].sum())


def _repeats(speed: Array) -> int:
    """Return how many times the logger writes each reading. A coarse probe repeats only some of them."""
    lengths = np.diff(np.flatnonzero(np.diff(speed)), prepend=-1)
    return int(np.percentile(lengths, 10)) if len(lengths) else 1


def _correlation(speed: Array, lag: int) -> float:
    changes = speed - speed.mean()
    return float(changes[lag:] @ changes[:-lag] / (changes @ changes)) if np.ptp(speed) else 0.0


def _sampling_check(found: Sequence[Intensity], min_rate: float, min_duration: float) -> Check | None:
    """Return None where no record's rate is known."""
    timed = [(e.nominal, e.rate_hz, e.duration_s) for e in found if e.rate_hz and e.duration_s]
    if not timed:
        return None
    limit = f"at least {min_rate:g} Hz for {min_duration:g} s"
    check = Check(code="sampling", title="Sampling", limit=f"{limit}, within 1 %", clause="v3, F.2 f")
    for nominal, rate, duration in timed:
        if min(rate / min_rate, duration / min_duration) < 1 - CLOCK_TOLERANCE:
            have = f"{display.significant(rate, 3)} Hz for {display.significant(duration, 3)} s"
            return check.lacks(f"It needs {limit}. At {nominal:g} m/s there are new readings at {have}.")
    rate, duration = min(each[1] for each in timed), min(each[2] for each in timed)
    return check.judged(True, f"{display.significant(rate, 3)} Hz for {duration:.0f} s", rate)


def _doubt(sluggish: Sequence[str], probe_response: float | None, min_rate: float) -> str:
    """Return why the probe may be too slow although the logger is fast enough, or "" if there is no reason."""
    if probe_response is not None and probe_response < min_rate:
        return f"It needs a probe that follows {min_rate:g} Hz, and this one follows {probe_response:g} Hz."
    if probe_response is None and sluggish:
        return (
            f"At {', '.join(sluggish[:8])} m/s the readings change as slowly as behind long tubing or a filter. "
            f"If the probe does follow {min_rate:g} Hz, state its frequency response."
        )
    return ""


def _intensity_check(found: Sequence[Intensity], short: Sequence[str], sampling: Check | None) -> Check:
    check = Check(code="turbulence", title="Turbulence intensity", limit=f"below {LIMIT:g} %", clause="v1, 4")
    worst = max(found, key=lambda each: each.percent, default=None)
    if any(each.percent < 1e-9 for each in found):
        return check.lacks("It needs a probe that resolves the fluctuations: the readings do not vary.")
    if worst is None or not reaches(worst.percent, LIMIT):
        if worst is None or short:
            return check.lacks(f"It needs at least {FEWEST_SAMPLES} samples at {', '.join(short[:8])} m/s.")
        if sampling and sampling.status != "pass":
            return check.lacks(sampling.remark)
    return check.below(worst.percent, LIMIT, 2, "%", f"It is worst at {worst.nominal:g} m/s.")


def _warnings(
    found: Sequence[Intensity], sluggish: Sequence[str], min_rate: float, min_duration: float
) -> Iterator[Finding]:
    if any(each.rate_hz is None for each in found):
        message = (
            f"The sampling rate is not known. The intensity holds only for {min_rate:g} Hz or more over "
            f"{min_duration:g} s. Give a column of times, or state the rate."
        )
        yield Finding("unknown_rate", message)
    if sluggish:
        message = (
            f"At {', '.join(sluggish[:8])} m/s the readings change only slowly. If the probe, its tubing or a filter "
            "smooths them, the true intensity is higher."
        )
        yield Finding("slow_probe", message)
