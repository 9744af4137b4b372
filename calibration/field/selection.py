"""The selection of the records that count, with the reason why each of the others does not."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from calibration import display
from calibration.errors import InputError
from calibration.field import screening, speed_range
from calibration.field.campaign import Campaign, SpeedRange
from calibration.field.records import Array, Mask, Period, Records, datetime_from_seconds
from calibration.field.signals import Signal
from calibration.limit_comparison import TOLERANCE

REASONS = {
    "unreadable": "Row that cannot be read",
    "repeated": "Copy of another record",
    "conflicting": "One time with differing records",
    "off_grid": "Time off the logger's grid",
    "left_out": "In a period to leave out",
    "missing": "Reference or direction missing",
    "vane_frozen": "Vane frozen",
    "sector": "Outside the sector",
    "reference_dead": "Reference dead",
    "reference_stuck": "Reference stuck",
    "reference_iced": "Reference iced",
    "speed": "Outside the speed range",
    "own_missing": "Its own value missing",
    "dead": "Dead",
    "stuck": "Stuck",
    "iced": "Iced",
    "outside_band": "Outside the band, on request",
}
"""A record counts under the first that holds."""


def reason_in_words(reason: str, speeds: SpeedRange) -> str:
    """Return the label of one of the `REASONS`. That for the speed names the range, which is in m/s."""
    return f"Outside {speed_range.in_words(speeds)}" if reason == "speed" else REASONS[reason]


@dataclass(frozen=True)
class SensorFault:
    """One kind of fault of one sensor, with the number of its records and the times of the first and the last."""

    column: str
    kind: str
    records: int
    first: str
    last: str

    def __str__(self) -> str:
        count = display.counted(self.records, "record")
        return f"“{self.column}” is {self.kind} in {count}, between {self.first} and {self.last}."


def in_sector(direction: Array, sector: tuple[float, float]) -> Mask:
    """Return which directions lie in a sector, clockwise from its first end to its second, ends included.

    All are in degrees. The sector may span north.
    """
    width = 360 if sector[1] - sector[0] == 360 else (sector[1] - sector[0]) % 360
    found: Mask = (direction - sector[0] + TOLERANCE) % 360 <= width + 2 * TOLERANCE
    return found


class Selection:
    """The records of a campaign that count, for the whole boom and for each anemometer."""

    def __init__(
        self,
        records: Records,
        campaign: Campaign,
        signals: Sequence[Signal],
        speed: Array,
        periods: Sequence[Period],
    ) -> None:
        """Screen the clock, the vane and the reference, and choose the sector.

        Args:
            records: What the logger recorded.
            campaign: The campaign's settings.
            signals: The anemometers' signals, with the reference first.
            speed: The reference's calibrated speed, in m/s.
            periods: The periods to leave out.

        Raises:
            InputError: If no record counts.
        """
        self._records, self._screen, self._periods, self._speed = records, campaign.screen, periods, speed
        self.time, self.interval = records.time, screening.logging_interval(records.time)
        self._reference, *self._tests = signals
        self._serial_numbers = {each.heading: each.serial_number for each in signals}
        self._vane = records.traces[campaign.direction]
        self.direction = (self._vane.values + campaign.vane_offset) % 360
        self._temperature = records.traces[campaign.temperature].values if campaign.temperature else None
        self.faults: list[SensorFault] = []
        self._range = lowest, highest = campaign.speed_range

        copies, conflicts = screening.find_repeats(
            self.time, [each.values for each in records.traces.values()]
        )
        self._distinct = ~copies
        self._common = {
            "repeated": copies,
            "left_out": self._left_out(self._reference.heading) | self._left_out(self._vane.heading),
            "missing": np.isnan(speed) | np.isnan(self.direction),
            "speed": ~((speed >= lowest - TOLERANCE) & (speed <= highest + TOLERANCE)),
        }
        if self._screen:
            slower = (
                screening.COARSE_SECONDS / screening.UNCHANGED_SECONDS
                if screening.is_coarse(self._vane.values)
                else 1
            )
            frozen = self._unchanged(self._vane.values, speed > screening.TURNING, 0.05, slower)
            self._common |= {
                "conflicting": conflicts,
                "off_grid": screening.find_off_grid(self.time, self.interval),
            }
            self._common["vane_frozen"] = self._note_fault(self._vane.heading, "frozen", frozen)
        usable = ~np.any(list(self._common.values()), axis=0)
        self.sector = campaign.sector or self._sector_across(campaign.bearing or 0, campaign.width, usable)
        self._common["sector"] = ~in_sector(self.direction, self.sector)
        if self._screen:
            troubles = self._troubles(self._reference, speed, self._boom())
            self._common |= {f"reference_{kind}": mask for kind, mask in troubles.items()}
        self._require_records(usable)

    @property
    def on_the_grid(self) -> Mask:
        """The mask of the records whose time keeps the logger's rhythm."""
        return ~self._common.get("off_grid", np.zeros(len(self.time), bool))

    def applies(self, period: Period) -> bool:
        """Return whether a period to leave out is for any column that the campaign reads."""
        headings = (each.heading for each in self._records.traces.values())
        return any(period.applies_to(each, self._serial_numbers.get(each, "")) for each in headings)

    def records_for(self, test: Signal) -> tuple[Mask, dict[str, int]]:
        """Return the mask of the records that count for one anemometer, and the number of the others by reason.

        The anemometer's own faults are added to `faults`.
        """
        masks = self._common | (
            self._troubles(test, self._as_speed(test, test.values), self._speed) if self._screen else {}
        )
        masks["left_out"] = masks["left_out"] | self._left_out(test.heading)
        masks["own_missing"] = np.isnan(test.values)
        return self._apply(masks)

    def _apply(self, masks: dict[str, Mask]) -> tuple[Mask, dict[str, int]]:
        kept, counts = np.ones(len(self.time), bool), {"unreadable": self._records.unreadable}
        for reason in (each for each in REASONS if each in masks):
            counts[reason] = int((kept & masks[reason]).sum())
            kept &= ~masks[reason]
        return kept, {reason: count for reason, count in counts.items() if count}

    def _left_out(self, heading: str) -> Mask:
        mask = np.zeros(len(self.time), bool)
        for period in (
            each for each in self._periods if each.applies_to(heading, self._serial_numbers.get(heading, ""))
        ):
            mask[
                np.searchsorted(self.time, period.start) : np.searchsorted(self.time, period.end, "right")
            ] = True
        return mask

    def _sector_across(self, bearing: float, width: float, usable: Mask) -> tuple[float, float]:
        sides = [
            ((bearing + turn - width / 2) % 360, (bearing + turn + width / 2) % 360) for turn in (-90, 90)
        ]
        return max(sides, key=lambda sector: int((usable & in_sector(self.direction, sector)).sum()))

    def _unchanged(self, values: Array, windy: Mask, within: float = 0.0, slower: float = 1) -> Mask:
        """Find the unchanged stretches. Copies of a record, from files that overlap, do not lengthen one."""
        mask, own = np.zeros(len(values), bool), self._distinct
        mask[own] = screening.find_unchanged(values[own], self.interval / slower, windy[own], within)
        return mask

    def _as_speed(self, signal: Signal, values: Array) -> Array:
        return values if signal.unit == "m/s" else screening.approximate_speed(values, self._speed)

    def _boom(self) -> Array:
        """Return the wind by the other anemometers: the second highest of those that turn, as one may read high."""
        speeds = []
        for test in self._tests:
            turning = np.where(self._standing(test), np.nan, test.values)
            turning[self._unchanged(turning, np.ones(len(turning), bool))] = np.nan
            speeds.append(self._as_speed(test, turning))
        highest, *others = -np.sort(-np.array(speeds), axis=0)[:2]
        return np.asarray(np.where(np.isnan(others[0]), highest, others[0]) if others else highest)

    def _standing(self, signal: Signal) -> Mask:
        return screening.find_standing(
            signal.values, signal.unit == "m/s", signal.line[1] if signal.line else None
        )

    def _troubles(self, signal: Signal, values: Array, peer: Array) -> dict[str, Mask]:
        standing, windy = self._standing(signal), peer > screening.TURNING
        stuck = ~standing & self._unchanged(signal.values, ~(peer <= screening.TURNING))
        judged = ~(standing | stuck | self._common["sector"] | self._common["vane_frozen"])
        judged &= ~self._left_out(signal.heading)
        iced = judged & screening.find_iced(values, peer, self.time, judged, self._temperature)
        found = {"dead": standing & windy, "stuck": stuck, "iced": iced}
        return {kind: self._note_fault(signal.heading, kind, mask) for kind, mask in found.items()}

    def _note_fault(self, column: str, kind: str, mask: Mask) -> Mask:
        times = self.time[mask & self._distinct & ~self._left_out(column)]
        if len(times):
            first, last = (f"{datetime_from_seconds(each):%Y-%m-%d %H:%M}" for each in (times[0], times[-1]))
            self.faults.append(SensorFault(column, kind, len(times), first, last))
        return mask

    def _require_records(self, usable: Mask) -> None:
        kept, counts = self._apply(self._common)
        if kept.any():
            return
        sector = f"{self.sector[0]:g}° to {self.sector[1]:g}°"
        if usable.any() and not (usable & ~self._common["sector"]).any():
            middles = range(0, 360, 10)
            best = max(
                middles,
                key=lambda m: in_sector(self.direction[usable], ((m - 15) % 360, (m + 15) % 360)).sum(),
            )
            speeds = speed_range.in_words(self._range)
            cause = (
                f"The sector from {sector} is empty from {speeds}. Most of that wind came from about {best}°."
            )
        else:
            reasons = "; ".join(
                f"{reason_in_words(reason, self._range).lower()}: {count}" for reason, count in counts.items()
            )
            cause = f"No record is left in the sector from {sector}. Dropped: {reasons}."
            if not np.isnan(self._speed).all() and self._common["speed"].all():
                cause += f" The reference reads from {np.nanmin(self._speed):.3g} to {np.nanmax(self._speed):.3g} m/s."
        raise InputError(" ".join([cause, *map(str, self.faults)]))
