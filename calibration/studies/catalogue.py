"""The registry of the kinds of study, by the names that commands have and records store.

The names of kinds, columns and options are public. This module imports nothing slow, so that `measnet-cal` can
list every command without loading any: a kind's module is imported when `KINDS` is asked for that kind.
"""

from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any, Literal, NamedTuple

if TYPE_CHECKING:
    from calibration.studies.definition import Kind

Group = Literal["tunnel", "control", "channel"]

TUNNEL_TESTS = {
    "blockage": ("Blockage ratio", "F.2 a"),
    "uniformity": ("Flow uniformity", "F.2 b"),
    "stability": ("Flow stability", "F.2 c"),
    "gradient": ("Horizontal gradient", "F.2 d"),
    "influence": ("Influence of the anemometer", "F.2 e"),
    "turbulence": ("Turbulence intensity", "F.2 f"),
    "calibration-factor": ("Calibration factor", "F.2 g"),
    "reproducibility": ("Reproducibility", "F.2 h"),
    "operators": ("Bias between operators", "Version 1, section 4"),
}
"""The title and the clause of each test that a tunnel has on record."""
OPTIONAL_TESTS = ("operators",)
"""Those that F.2 does not ask for. A laboratory with one operator has no bias between operators to show."""


class Listing(NamedTuple):
    """Where a kind is found, and what a list of kinds says of it."""

    module: str
    group: Group
    about: str


LISTINGS = {
    "blockage": Listing(
        "calibration.studies.kinds.blockage",
        "tunnel",
        "The frontal area of the anemometer and its mounting against that of the test section.",
    ),
    "uniformity": Listing(
        "calibration.studies.kinds.uniformity",
        "tunnel",
        "A map of the speed where the anemometer stands, taken against the fixed reference.",
    ),
    "stability": Listing(
        "calibration.studies.kinds.stability",
        "tunnel",
        "How the 30 s mean wanders at 4, 8, 12 and 16 m/s, over at least 2 min each.",
    ),
    "gradient": Listing(
        "calibration.studies.kinds.gradient",
        "tunnel",
        "Two Pitot tubes that span the rotor, at 4, 8, 12 and 16 m/s.",
    ),
    "rotor-ratio": Listing(
        "calibration.studies.kinds.rotor_ratio",
        "tunnel",
        "Whether the ratio of a clockwise to an anticlockwise anemometer has left its usual scatter.",
    ),
    "influence": Listing(
        "calibration.studies.kinds.influence",
        "tunnel",
        "The reference at a constant fan speed, with a bulky anemometer far away and in its normal place.",
    ),
    "turbulence": Listing(
        "calibration.studies.kinds.turbulence",
        "tunnel",
        "From the samples of a fast probe at the anemometer's position, at each speed.",
    ),
    "calibration-factor": Listing(
        "calibration.studies.kinds.calibration_factor",
        "tunnel",
        "k_c from 4 to 16 m/s, with the two Pitot systems as usual and then swapped.",
    ),
    "laser-factor": Listing(
        "calibration.studies.kinds.laser_factor",
        "tunnel",
        "k_c from 4 to 16 m/s, from a laser at the anemometer's position.",
    ),
    "reproducibility": Listing(
        "calibration.studies.kinds.reproducibility",
        "tunnel",
        "The scatter at 10 m/s of at least 50 runs of the quality control anemometer, over at least 3 months.",
    ),
    "operators": Listing(
        "calibration.studies.kinds.operators",
        "tunnel",
        "Whether the quality control anemometer's result depends on who ran it. Operators should take turns.",
    ),
    "control-chart": Listing(
        "calibration.studies.kinds.control_chart",
        "control",
        "The quality control anemometer's runs at 4, 10 and 16 m/s, with warnings of a shift or a trend.",
    ),
    "channel": Listing(
        "calibration.studies.kinds.channel",
        "channel",
        "A channel's readings against a reference, end to end or by components.",
    ),
    "error-budget": Listing(
        "calibration.studies.kinds.error_budget",
        "channel",
        "Bias and random errors add within a component, and components in quadrature.",
    ),
    "drift": Listing(
        "calibration.studies.kinds.drift",
        "channel",
        "Readings at zero or another known load over time, against a limit or applied as offset corrections.",
    ),
    "slow-rotation": Listing(
        "calibration.studies.kinds.slow_rotation",
        "channel",
        "A rotating sensor's no-load output and gravity load, from readings binned by azimuth on each occasion.",
    ),
    "temperature-fit": Listing(
        "calibration.studies.kinds.temperature_fit",
        "channel",
        "A channel's output at a constant load against temperature, over a few days.",
    ),
    "redundancy": Listing(
        "calibration.studies.kinds.redundancy",
        "channel",
        "Whether two sensors of one quantity still agree, and from when on they do not.",
    ),
}


class _Kinds(Mapping[str, "Kind[Any]"]):
    def __getitem__(self, name: str) -> "Kind[Any]":
        kind: Kind[Any] = import_module(LISTINGS[name].module).KIND
        return kind

    def __iter__(self) -> Iterator[str]:
        return iter(LISTINGS)

    def __len__(self) -> int:
        return len(LISTINGS)


KINDS: Mapping[str, "Kind[Any]"] = _Kinds()
