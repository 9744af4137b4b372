"""Samples at a steady rate, each shown to the guard."""

from collections import deque
from dataclasses import replace

from instruments.clock import Clock
from instruments.errors import InstrumentError
from instruments.guard import Guard
from instruments.station import Sample, Station
from instruments.status import Status
from instruments.wind import Wind


class Sampler:
    def __init__(
        self,
        station: Station,
        wind: Wind,
        guard: Guard,
        clock: Clock,
        status: Status,
        rate: float,
        start: float,
    ) -> None:
        """`start` is the run's own time just now, which a resumed run carries on."""
        self.wind, self.counts_pulses, self.tick = wind, station.counts_pulses, 1 / rate
        self._station, self._guard, self._clock, self._status = station, guard, clock, status
        self._due = clock.now()
        self._origin = self._due - start
        self._recent: deque[Sample] = deque(maxlen=max(2, round(4 * rate)))
        self.floor = -float("inf")
        """A speed below this is a lost reference."""
        self.trouble = ""
        """Why a sample was missed just before the latest."""

    def next(self) -> tuple[Sample, float]:
        """With its wind speed."""
        self.trouble = ""
        while True:
            self._due = max(self._due + self.tick, self._clock.now())
            self._clock.sleep_until(self._due)
            self._guard.check()
            try:
                sample = self._station.sample()
                speed = self.wind.speed(sample)
                if speed < self.floor:
                    raise InstrumentError(f"The reference has fallen to {speed:.1f} m/s. Is a hose off?")
            except InstrumentError as error:
                self.trouble = self.trouble or str(error)
                self._guard.report_failure(str(error))
                self._recent.clear()
                continue
            self._guard.report_speed(speed, sample.time)
            self._recent.append(sample)
            self._guard.report_output(self.output, sample.time)
            self._status.speed, self._status.output, self._status.air = speed, self.output, self.wind.air
            return replace(sample, time=sample.time - self._origin), speed

    @property
    def output(self) -> float | None:
        """Just now. For pulses, their rate over the last few seconds."""
        first, last = self._recent[0], self._recent[-1]
        if not self.counts_pulses:
            return last.output
        return (last.output - first.output) / (last.time - first.time) if last.time > first.time else None
