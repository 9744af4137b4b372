"""The evaluation of a campaign, from its records to each anemometer's line and verdict."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from calibration import display
from calibration.field import orthogonal, speed_range
from calibration.field.campaign import Campaign, SpeedRange, Standard
from calibration.field.orthogonal import OrthogonalFit
from calibration.field.records import Array, Mask, Period, Records, datetime_from_seconds
from calibration.field.result import FieldCalibration, PlotData, Result, Scatter, UncertaintyAtSpeed
from calibration.field.selection import REASONS, Selection
from calibration.field.signals import Signal, reference_findings, speed_conversion
from calibration.field.slow_errors import SlowErrors, days_with_records
from calibration.input_findings import Finding
from calibration.limit_comparison import TOLERANCE, exceeds, reaches

FEWEST_RECORDS = 10  # for a fit
MOST_FAULTY = 0.05  # of the records that would otherwise count
_FAULTS = ("own_missing", "dead", "stuck", "iced", "reference_iced")
_TIMES_DRAWN, _POINTS_DRAWN = 500, 800


def calibrate_boom(records: Records, campaign: Campaign, periods: Sequence[Period] = ()) -> FieldCalibration:
    """Calibrate each anemometer on a boom against the reference beside it (Paulsen et al., 2007).

    The records that count are fitted with an orthogonal line, which carries the reference's calibration over.

    Args:
        records: What the logger recorded.
        campaign: The anemometers, the sector and the acceptance rule.
        periods: The periods to leave out.

    Raises:
        InputError: If no record counts, or the reference's column cannot be turned into a speed.
    """
    reference, *tests = signals = [
        Signal.from_trace(each, records.traces[each.column], campaign) for each in campaign.sensors
    ]
    conversion = speed_conversion(reference, campaign)
    speed = conversion[0] * reference.values + conversion[1]
    selection = Selection(records, campaign, signals, speed, periods)
    transfers = [_Transfer(test, reference.values, conversion, selection, campaign) for test in tests]
    regular = np.flatnonzero(selection.on_the_grid)
    first, last = (f"{datetime_from_seconds(each):%Y-%m-%d %H:%M}" for each in records.time[regular[[0, -1]]])
    findings = [
        *reference_findings(reference, campaign),
        *(Finding(f.kind, str(f)) for f in selection.faults),
    ]
    if not campaign.temperature and any(fault.kind == "iced" for fault in selection.faults):
        findings.append(
            Finding("no_temperature", "Without a temperature, any deep lag that ends is taken for ice.")
        )
    during = [each for each in periods if each.start <= records.time[-1] and each.end >= records.time[0]]
    if strange := dict.fromkeys(f"“{each.sensor}”" for each in during if not selection.applies(each)):
        findings.append(
            Finding(
                "periods", f"No column in use is {', '.join(strange)}, so those periods are not left out."
            )
        )
    drawn = regular[:: 1 + len(regular) // _TIMES_DRAWN]
    traces = (speed, *(each.as_speed() for each in transfers), selection.direction)
    return FieldCalibration(
        campaign=campaign,
        reference=reference.heading,
        reference_serial_number=reference.serial_number or campaign.standard.serial_number,
        first=first,
        last=last,
        records=len(records.time) + records.unreadable,
        interval_seconds=selection.interval,
        sector=selection.sector,
        results=tuple(each.result for each in transfers),
        faults=tuple(selection.faults),
        findings=tuple(findings),
        periods=tuple(str(each) for each in during if selection.applies(each)),
        drawing=PlotData(
            times=tuple(records.time[drawn].tolist()),
            traces=tuple(
                tuple(None if v != v else round(v, 2) for v in each[drawn].tolist()) for each in traces
            ),
            scatters=tuple(each.scatter for each in transfers),
        ),
    )


class _Transfer:
    """The reference's calibration, carried over to one anemometer."""

    def __init__(
        self,
        test: Signal,
        reference: Array,
        conversion: tuple[float, float],
        selection: Selection,
        campaign: Campaign,
    ) -> None:
        self._test, self._campaign, (self._factor, self._shift) = test, campaign, conversion
        kept, dropped = selection.records_for(test)
        self._x, self._y, self._time = test.values[kept], reference[kept], selection.time[kept]
        self._fit: OrthogonalFit | None = None
        self.scatter = Scatter()
        self.result = Result(
            test=test.heading,
            serial_number=test.serial_number,
            position=test.position,
            n=len(self._x),
            dropped=dropped,
        )
        if cause := self._why_no_fit():
            self.result = replace(self.result, remarks=(cause,))
        else:
            self._evaluate()

    def _why_no_fit(self) -> str:
        dropped, x = self.result.dropped, self._x
        if len(x) < FEWEST_RECORDS:
            worst = max(("dead", "stuck", "iced"), key=lambda kind: dropped.get(kind, 0))
            few = f"It has {display.counted(len(x), 'record')}, and a fit needs {FEWEST_RECORDS}."
            return f"It is {worst}." if dropped.get(worst, 0) > len(x) else few
        if np.ptp(x) == 0 or np.ptp(self._y) == 0:
            return (
                f"It is dead or stuck: it always reads {x[0]:g}."
                if np.ptp(x) == 0
                else "The reference never moves."
            )
        return "" if _rises(x, self._y) else "It does not rise with the reference. Is it the right column?"

    def _deviations(self, line: tuple[float, float]) -> Array:
        """Return the reference speed minus the fitted speed, in m/s."""
        return self._factor * (self._y - line[0] * self._x - line[1])

    def _within(self, line: tuple[float, float]) -> Mask:
        return abs(self._deviations(line)) <= self._campaign.band + TOLERANCE

    def _used(self) -> Mask:
        """Return the records to fit. On request, those outside the band are dropped until none of the rest is."""
        used = np.ones(len(self._x), bool)
        for _ in range(50 if self._campaign.drop_outliers else 0):
            within = self._within(orthogonal.line(self._x[used], self._y[used]))
            x, y = self._x[within], self._y[within]
            if (within == used).all() or len(x) < FEWEST_RECORDS or not _rises(x, y):
                break
            used = within
        return used

    def _evaluate(self) -> None:
        used, band = self._used(), self._campaign.band
        self._fit = fit = orthogonal.fit_orthogonal(self._x[used], self._y[used], self._time[used])
        speeds, line = self._factor * self._y + self._shift, (fit.gain, fit.intercept)
        # The share is of all records, so that dropping those outside the band cannot buy an acceptance.
        deviations, share = self._deviations(line), 100 * float(self._within(line).mean())
        wanted, slow = (
            self._campaign.speed_range,
            SlowErrors(self._time[used], speeds[used], deviations[used]),
        )
        counts = speed_range.count_by_speed(speeds[used], wanted)
        uncertainties = tuple(
            self._uncertainty_at(fit, slow, speed) for speed in speed_range.stated_speeds(wanted)
        )
        gaps, unsettled = speed_range.gaps_in_words(counts, wanted), self._why_unsettled(uncertainties, used)
        accepted = reaches(share, self._campaign.acceptance)
        shortfall = (
            f"Only {display.against_minimum(share, self._campaign.acceptance, 1)} % of its records lie within "
            f"±{band:g} m/s, and {self._campaign.acceptance:g} % must."
        )
        remarks = tuple(
            filter(None, ["" if accepted else shortfall, gaps, unsettled, *self._fault_remarks()])
        )
        per_output, at_rest = self._test.line or (1.0, 0.0)
        slope = self._factor * fit.gain * per_output
        offset = self._factor * (fit.gain * at_rest + fit.intercept) + self._shift
        self.result = replace(
            self.result,
            **vars(fit),
            dropped=self.result.dropped | ({} if used.all() else {"outside_band": int((~used).sum())}),
            verdict="rejected" if not accepted else "provisional" if remarks else "accepted",
            accepted=accepted,
            remarks=remarks,
            slope=slope,
            offset=offset,
            output_unit=self._output_unit(self._factor * fit.gain),
            u_slope=math.hypot(
                self._factor * fit.u_gain * per_output, slope * slow.relative_U_of_slope() / 2
            ),
            u_offset=math.hypot(self._factor * fit.u_at(at_rest), slow.U_at(offset) / 2),
            uncertainties=uncertainties,
            within_band_percent=share,
            deviation_sd=float(deviations.std()),
            records_by_speed=counts,
            covers_range=not gaps,
            settled=not unsettled,
            range_covered=_within_records(speed_range.covered_range(counts, wanted), speeds[used]),
            days=days_with_records(self._time[used]),
        )
        self.scatter = _scatter((self._x - at_rest) / per_output, speeds, deviations, band)

    def _output_unit(self, slope: float) -> str:
        if self._test.line:
            return "Hz"
        near_one = orthogonal.EQUAL_SCALES[0] <= slope <= orthogonal.EQUAL_SCALES[1]
        return self._test.unit or ("m/s" if near_one else "raw")

    def _uncertainty_at(self, fit: OrthogonalFit, slow: SlowErrors, speed: float) -> UncertaintyAtSpeed:
        x = ((speed - self._shift) / self._factor - fit.intercept) / fit.gain
        U_slow, U_reference = slow.U_at(speed), _reference_U(self._campaign.standard, speed)
        U_fit = math.hypot(2 * self._factor * fit.u_at(x), U_slow)
        return UncertaintyAtSpeed(speed, U_fit, U_reference, math.hypot(U_fit, U_reference or 0), U_slow)

    def _why_unsettled(self, uncertainties: Sequence[UncertaintyAtSpeed], used: Mask) -> str:
        allowed, worst = self._campaign.band / 2, max(uncertainties, key=lambda each: each.U_fit)
        x, y = self._x[used], self._y[used]
        first, second = map(orthogonal.line, np.array_split(x, 2), np.array_split(y, 2))
        apart = self._factor * float(
            abs((second[0] - first[0]) * np.percentile(x, [10, 90]) + second[1] - first[1]).max()
        )
        for what, size in (
            ("the lines of its two halves differ by", apart),
            (f"at {worst.speed:g} m/s its own U is", worst.U_fit),
        ):
            if exceeds(size, allowed):
                found = display.against_limit(size, allowed, 3)
                return f"The fit has not settled: {what} {found} m/s, over {allowed:g}."
        return ""

    def _fault_remarks(self) -> Iterator[str]:
        """Remark on many dropped records, so that screening cannot hide a bad anemometer.

        One that reads high looks like a reference that is iced.
        """
        counts = {kind: self.result.dropped[kind] for kind in _FAULTS if kind in self.result.dropped}
        if (share := sum(counts.values()) / (sum(counts.values()) + len(self._x))) > MOST_FAULTY:
            kinds = ", ".join(REASONS[kind].lower() for kind in counts)
            yield f"{100 * share:.0f} % of its records were dropped for faults: {kinds}. Inspect it."

    def as_speed(self) -> Array:
        """Return the anemometer's records in m/s by its new line, or as they were read if it has none."""
        if self._fit is None:
            return self._test.values
        return self._factor * (self._fit.gain * self._test.values + self._fit.intercept) + self._shift


def _rises(x: Array, y: Array) -> bool:
    """Return whether both readings move, and rise together. Otherwise their line is no calibration."""
    return bool(np.ptp(x) and np.ptp(y) and np.corrcoef(x, y)[0, 1] > 0)


def _reference_U(standard: Standard, speed: float) -> float | None:
    """Return the reference's expanded uncertainty at a speed, in m/s. Above its table it grows with the speed."""
    if standard.U_percent:
        return standard.U_percent * speed / 100
    if not standard.U:
        return None
    speeds, values = zip(*standard.U, strict=True)
    return float(np.interp(speed, speeds, values)) * max(1.0, speed / max(speeds[-1], 1))


def _within_records(bins: SpeedRange | None, speeds: Array) -> SpeedRange | None:
    """Return a range of bins, cut to the slowest and the fastest record, to 0.1 m/s."""
    if bins is None:
        return None
    return max(bins[0], round(float(speeds.min()), 1)), min(bins[1], round(float(speeds.max()), 1))


def _scatter(outputs: Array, speeds: Array, deviations: Array, band: float) -> Scatter:
    rows = np.union1d(
        np.arange(0, len(speeds), 1 + len(speeds) // _POINTS_DRAWN), np.argsort(abs(deviations))[-20:]
    )
    reach = band * math.ceil(max(1.5, float(np.percentile(abs(deviations), 99)) / band))
    counts, edges = np.histogram(deviations.clip(-reach, reach), 40, (-reach, reach))
    return Scatter(
        outputs=tuple(float(f"{each:.6g}") for each in outputs[rows].tolist()),
        speeds=tuple(speeds[rows].round(4).tolist()),
        edges=tuple(edges.round(6).tolist()),
        counts=tuple(counts.tolist()),
    )
