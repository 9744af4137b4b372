"""A planted calibration: its measurements, how they are printed, and the truth that a reader should find."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np
from scipy.stats import linregress

INTERLEAVED = (4, 6, 8, 10, 12, 14, 16, 15, 13, 11, 9, 7, 5)
RISING = tuple(range(4, 17))
AMBIENT = {"temperature": "temperature_c", "pressure": "pressure_hpa", "humidity": "humidity_percent"}


@dataclass
class Calibration:
    """One run in a tunnel. `columns` maps the quantities of the printed table, in order, to their decimals.

    A quantity that starts with u_ is a standard uncertainty, and one with U_ is expanded with k = 2.
    """

    seed: int
    line: tuple[float, float]  # The slope and offset of the anemometer, before noise.
    columns: dict[str, int]
    serial_number: str
    number: str
    day: date
    tube: float | None
    steps: tuple[float, ...] = INTERLEAVED
    air: tuple[float, float, float] = (22.0, 1008.0, 45.0)  # °C, hPa and % at the start.
    line_decimals: tuple[int, int] = (5, 4)
    unit: str = "Hz"
    comma: bool = False

    @cached_property
    def values(self):
        """Return each quantity that a table can show, unrounded, by name."""
        rng, count = np.random.default_rng(self.seed), len(self.steps)
        steps, progress = np.array(self.steps, dtype=float), np.linspace(0, 1, count)
        miss = rng.normal(0, 0.07, count)
        speed = np.where(abs(steps + miss - 10) > 6, steps - miss, steps + miss)
        curvature = rng.normal(0, 0.0005) * ((speed - 10) ** 2 - 14)
        output = (speed + curvature + rng.normal(0, 0.008 + 0.0007 * speed) - self.line[1]) / self.line[0]
        temperature = self.air[0] + rng.uniform(0.6, 1.6) * progress**0.6 + rng.normal(0, 0.05, count)
        pressure = self.air[1] + rng.uniform(0.3, 0.7) * progress + rng.normal(0, 0.04, count)
        humidity = self.air[2] - rng.uniform(1.5, 3.5) * progress**0.6 + rng.normal(0, 0.15, count)
        vapour = humidity / 100 * 611.2 * np.exp(17.62 * temperature / (243.12 + temperature))
        density = (100 * pressure - 0.378 * vapour) / (287.05 * (temperature + 273.15))
        fit = linregress(output, speed)
        fitted = fit.slope * output + fit.intercept
        u_speed = np.hypot(rng.uniform(0.012, 0.026), rng.uniform(0.002, 0.0038) * speed)
        u_output = (0.004 + 0.0011 * speed) * rng.uniform(0.75, 1.25, count) / self.line[0]
        return {
            "index": np.arange(1, count + 1),
            "setpoint": steps,
            "dynamic_pressure": density * speed**2 / 2,
            "temperature": temperature,
            "pressure": pressure,
            "humidity": humidity,
            "density": density,
            "speed": speed,
            "output": output,
            "fitted": fitted,
            "residual": speed - fitted,
            "residual_percent": 100 * (speed - fitted) / speed,
            "fit_error": fitted - speed,
            "indication_error": output - speed,
            "u_speed": u_speed,
            "U_speed": 2 * u_speed,
            "U_speed_percent": 200 * u_speed / speed,
            "U_output": 2 * u_output,
            "U_output_percent": 200 * u_output / output,
            "U_deviation": 2 * np.hypot(u_speed, fit.slope * u_output),
        }

    @cached_property
    def fit(self):
        return linregress(self.values["output"], self.values["speed"])

    def text(self, value, decimals):
        return f"{value:z.{decimals}f}".replace(".", "," if self.comma else ".")

    @property
    def slope(self):
        return self.text(self.fit.slope, self.line_decimals[0])

    @property
    def offset(self):
        return self.text(self.fit.intercept, self.line_decimals[1])

    @property
    def u_slope(self):
        return self.text(self.fit.stderr, self.line_decimals[0])

    @property
    def u_offset(self):
        return self.text(self.fit.intercept_stderr, self.line_decimals[1])

    @property
    def correlation(self):
        return self.text(self.fit.rvalue, 6)

    @property
    def standard_error(self):
        return self.text(np.sqrt(np.sum(self.values["residual"] ** 2) / (len(self.steps) - 2)), 4)

    def rows(self):
        return [
            [self.text(self.values[name][row], decimals) for name, decimals in self.columns.items()]
            for row in range(len(self.steps))
        ]

    def mean_row(self, label):
        """Return the means of the columns, with the label in place of the first."""
        return [label, *[self.text(self.values[name].mean(), n) for name, n in self.columns.items()][1:]]

    def mean(self, name):
        return self.text(self.values[name].mean(), 1)

    def low(self, name):
        return self.text(self.values[name].min(), 1)

    def high(self, name):
        return self.text(self.values[name].max(), 1)

    def printed(self, name):
        return np.array([as_number(self.text(value, self.columns[name])) for value in self.values[name]])

    def expanded_uncertainty(self):
        """Return each point's uncertainty in m/s at k = 2, from the printed figures alone."""
        if "U_deviation" in self.columns:
            return self.printed("U_deviation")
        if "U_speed" in self.columns:
            reference = self.printed("U_speed")
        elif "U_speed_percent" in self.columns:
            reference = self.printed("U_speed_percent") / 100 * self.printed("speed")
        elif "u_speed" in self.columns:
            reference = 2 * self.printed("u_speed")
        else:
            return None
        output = 0
        if "U_output" in self.columns:
            output = self.printed("U_output")
        elif "U_output_percent" in self.columns:
            output = self.printed("U_output_percent") / 100 * self.printed("output")
        return np.hypot(reference, as_number(self.slope) * output)

    def ambient(self, name, printed_as):
        if printed_as == "mean":
            return as_number(self.mean(name))
        if printed_as == "range":
            return round((as_number(self.low(name)) + as_number(self.high(name))) / 2, 2)
        return round(self.printed(name).mean(), 3) if name in self.columns else None

    def truth(self, writer, shows, ambient="mean"):
        """Return the entry of truth.json. The air is printed as a "mean", as a "range" or in "columns"."""
        uncertainty = self.expanded_uncertainty()
        return {
            "writer": writer,
            "shows": shows,
            "speeds": self.printed("speed").tolist(),
            "outputs": self.printed("output").tolist(),
            "output_unit": self.unit,
            "U": None if uncertainty is None else uncertainty.round(6).tolist(),
            "slope": as_number(self.slope),
            "offset": as_number(self.offset),
            "serial_number": self.serial_number,
            "number": self.number,
            "date": self.day.isoformat(),
            "tube_diameter_mm": self.tube,
            **{key: self.ambient(name, ambient) for name, key in AMBIENT.items()},
        }


def as_number(text):
    return float(text.replace(",", "."))
