"""A wind tunnel's factors and its uncertainty budget. The fields are the keys of a facility file."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import combinations
from typing import Literal

import numpy as np

from calibration.settings_model import Settings
from calibration.tunnel.budget_terms import MAX_TUBES, Correlation, Term, correlation_matrix
from calibration.tunnel.capability import Capability, scope_faults
from calibration.tunnel.transducers import Transducer

MAX_TERMS = 100
UNSOURCED_THETA = 2.5  # Stored settings leave out their defaults, so this one cannot change.


@dataclass(frozen=True, kw_only=True)
class Tunnel(Settings):
    """A wind tunnel's reference, its test section and the factors of its reference wind speed.

    The factors are those of version 1, section 11.4, equation 6: the flow correction `k_f`, the calibration
    factor `k_c` and the Pitot tube's `head_coefficient`. The last two may have one value per tube.
    `maskell_factor` is θ of Maskell's blockage correction. Speeds and `hysteresis_limit` are in m/s.
    """

    name: str = ""
    description: str = ""
    report: str = ""
    """The facility's report (F.7), as certificates refer to it."""
    reference: Literal["pitot", "laser"] = "pitot"
    k_f: float = 1.0
    k_c: float | tuple[float, ...] = 1.0
    k_c_basis: Literal["pressure", "speed"] | None = None
    head_coefficient: float | tuple[float, ...] = 1.0
    density: Literal["measnet", "cipm-2007"] = "measnet"
    section: Literal["closed", "open"] | None = None
    section_area_m2: float | None = None
    blockage_correction: Literal["none", "maskell", "in_k_f"] = "none"
    maskell_factor: float = UNSOURCED_THETA
    maskell_source: str = ""
    """Where the laboratory has its θ from."""
    pitot_misalignment_deg: float | None = None
    turbulence_percent: float | None = None
    reference_resolution: float | None = None
    """The resolution with which the reference is acquired: in Pa, or in m/s for a laser."""
    lowest_speed: float = 4.0
    highest_speed: float = 16.0
    """The range that the flow tests and the budget cover."""
    hysteresis_limit: float | None = None
    stability_limit_percent: float | None = None
    influence_limit_percent: float | None = None
    """The laboratory's own limits for the tests of F.2 c and e, for which the procedure sets none."""

    BOUNDS = {
        "k_f": (0.5, 1.5),
        "k_c": (0.01, 1000),  # The pressure drop over a contraction can serve as the reference.
        "head_coefficient": (0.5, 3),
        "section_area_m2": (0.001, 1000),
        "maskell_factor": (0.1, 5),
        "pitot_misalignment_deg": (0, 45),
        "turbulence_percent": (0, 50),
        "reference_resolution": (0, 100),
        "lowest_speed": (0, 4),
        "highest_speed": (16, 150),
        "hysteresis_limit": (0.0001, 1),
        "stability_limit_percent": (0.001, 50),
        "influence_limit_percent": (0.001, 50),
    }

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) for factors that do not suit the reference or the test section."""
        if self.reference == "laser":
            if self.k_c_basis == "pressure":
                yield "k_c_basis", "With a laser, k_c is a ratio of speeds."
            if self.head_coefficient != 1:
                yield "head_coefficient", "A laser has no head coefficient. Leave it at 1."
        elif self.k_c != 1 and self.k_c_basis is None:
            yield "k_c_basis", "Say whether k_c is a ratio of pressures or of speeds."
        lengths = {len(each) for each in (self.k_c, self.head_coefficient) if isinstance(each, tuple)}
        if len(lengths) > 1 or not lengths <= set(range(1, MAX_TUBES + 1)):
            yield "k_c", f"Give one value for all Pitot tubes, or one for each of up to {MAX_TUBES}."
        if self.section_area_m2 and not self.section:
            yield "section", "Say whether the test section is closed or open."
        if self.blockage_correction == "maskell" and (self.section != "closed" or not self.section_area_m2):
            yield "blockage_correction", "Maskell's correction needs a closed test section and its area."
        if len(self.maskell_source) > 200:
            yield "maskell_source", "Give up to 200 characters."

    @property
    def theta_is_unsourced(self) -> bool:
        """Whether Maskell's correction uses the default θ, for which no source is known with anemometers."""
        uses_default = self.blockage_correction == "maskell" and self.maskell_factor == UNSOURCED_THETA
        return uses_default and not self.maskell_source.strip()

    @property
    def tubes(self) -> int | None:
        """The number of Pitot tubes, or None where the factors are not given per tube."""
        lists = (each for each in (self.k_c, self.head_coefficient) if isinstance(each, tuple))
        return next(map(len, lists), None)


@dataclass(frozen=True, kw_only=True)
class ColumnMap(Settings):
    """The headings and units of one further kind of run file, such as a second logger's."""

    name: str
    columns: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Facility(Settings):
    """A facility file: the tunnel, its uncertainty budget, its transducers and the layout of its run files."""

    tunnel: Tunnel
    uncertainty: tuple[Term, ...] = ()
    correlation: tuple[Correlation, ...] = ()
    transducer: tuple[Transducer, ...] = ()
    columns: dict[str, str] = field(default_factory=dict)
    """The headings in this tunnel's run files, where they are not among the usual ones."""
    units: dict[str, str] = field(default_factory=dict)
    """The units of those columns whose headings state none."""
    column_map: tuple[ColumnMap, ...] = ()
    """Further sets of columns and units. A run is read by the one whose headings its file has."""
    capability: tuple[Capability, ...] = ()
    """The accredited capability (CMC), by range of speed."""

    def contradictions(self) -> Iterator[tuple[str, str]]:
        """Yield (field, cause) for terms, transducers and correlations that cannot hold together."""
        names = [term.name for term in self.uncertainty]
        if len(names) > MAX_TERMS or len(self.correlation) > MAX_TERMS:
            yield "uncertainty", f"A budget can have up to {MAX_TERMS} terms and as many correlations."
            return
        for name, count in Counter(names).items():
            if count > 1:
                yield "uncertainty", f"{count} terms are named “{name}”. Give each its own name."
        for term in self.uncertainty:
            if self.tunnel.reference == "laser" and term.applies_to in ("dp", "head_coefficient"):
                yield (
                    "uncertainty",
                    f"“{term.name}” belongs to a Pitot tube. A laser's terms apply to the speed.",
                )
        if len({each.column for each in self.transducer}) < len(self.transducer):
            yield "transducer", "A column has two calibrations. Keep one."
        yield from self._correlation_faults(names)
        yield from (("capability", cause) for cause in scope_faults(self.capability))

    def _correlation_faults(self, names: list[str]) -> Iterator[tuple[str, str]]:
        unknown = [name for each in self.correlation for name in each.between if name not in names]
        pairs = Counter(pair for each in self.correlation for pair in combinations(sorted(each.between), 2))
        if unknown:
            yield "correlation", f"No term is named “{unknown[0]}”."
        elif twice := next((pair for pair, count in pairs.items() if count > 1), None):
            yield "correlation", f"“{twice[0]}” and “{twice[1]}” are correlated twice."
        elif pairs and np.linalg.eigvalsh(correlation_matrix(names, self.correlation))[0] < -1e-9:
            yield "correlation", "These cannot all hold. If A follows B and B follows C, A must follow C too."
