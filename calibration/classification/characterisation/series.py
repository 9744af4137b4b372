"""A series of tests on one anemometer. The fields are the keys of its file."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

from calibration.classification.rotor import Body, Faults
from calibration.settings_model import Settings

Files = str | tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Oscillation(Settings):
    """The test of inertia, in which the rotor oscillates on three strings (section 3.13)."""

    mass_kg: float
    string_radius_m: float
    string_length_m: float
    oscillations: int
    seconds: tuple[float, ...]
    """The time that this number of oscillations took, in each trial."""

    BOUNDS = {
        "mass_kg": (0.001, 10),
        "string_radius_m": (0.001, 1),
        "string_length_m": (0.05, 10),
        "oscillations": (1, 10_000),
        "seconds": (0.1, 1e5),
    }

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) unless the trials' times agree within 3 %."""
        if not self.seconds or max(self.seconds) > 1.03 * min(self.seconds):
            yield "seconds", "Give each trial's time. They must agree within 3 %: was one miscounted?"


@dataclass(frozen=True, kw_only=True)
class Flywheel(Settings):
    """The test of friction, in which a flywheel takes the rotor's place and slows down (section 3.12)."""

    file: Files
    inertia_kg_m2: float
    radius_m: float

    BOUNDS = {"inertia_kg_m2": (1e-8, 1), "radius_m": (0.005, 0.5)}


@dataclass(frozen=True, kw_only=True)
class TunnelTest(Settings):
    """A test of torque in the wind tunnel: its files, and the air in which it was made."""

    file: Files
    temperature_C: float | None = None
    density_kg_m3: float | None = None
    """Both are the calibration's unless given."""

    BOUNDS = {"temperature_C": (-50, 60), "density_kg_m3": (0.5, 1.6)}


@dataclass(frozen=True, kw_only=True)
class Gusts(TunnelTest):
    """The test in gusts (section 3.7). `file` has the rotor's pulses, and `wind` the wind's speeds."""

    wind: Files


@dataclass(frozen=True, kw_only=True)
class Series(Body):
    """An anemometer's body, with the files and the settings of each test that was made on it.

    `torque_from` chooses the test that gives the rotor's level torque curve, where there are two.
    """

    inertia_kg_m2: float | None = None
    torque_from: Literal["balance", "gusts"] | None = None
    signature_in_still_air: Files = ()
    signature_in_wind: Files = ()
    tilt: Files = ()
    steps: Files = ()
    oscillation: Oscillation | None = None
    flywheel: Flywheel | None = None
    balance: TunnelTest | None = None
    gusts: Gusts | None = None

    def contradictions(self) -> Faults:
        """Yield (field, cause) for tests that exclude each other, or that need one that is missing."""
        yield from super().contradictions()
        if self.inertia_kg_m2 and self.oscillation:
            yield "inertia_kg_m2", "Give either this or the oscillation test."
        if self.gusts and not (self.inertia_kg_m2 or self.oscillation):
            yield "gusts", "The torque in gusts needs the inertia, or the oscillation test."
        if self.torque_from and not getattr(self, self.torque_from):
            yield "torque_from", "There is no such test here."
