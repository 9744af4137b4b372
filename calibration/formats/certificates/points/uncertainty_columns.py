"""Which columns are uncertainties, of what, and which of them only repeat another in a second form."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import combinations, permutations
from statistics import median

from calibration import units
from calibration.formats.certificates.points.figures import Figures, Pair, paired
from calibration.formats.certificates.points.headings import UNCERTAINTIES
from calibration.formats.certificates.points.line_columns import Unsettled
from calibration.formats.tables.columns import recognise

USUAL = (0.005, 0.25)
"""In m/s: what an uncertainty can be, if nothing but its size says that it is one."""
_USUAL_PERCENT = (0.05, 5.0)
_RATIOS = (1.0, 2.0, 1.96, 3.0)


@dataclass
class UncertaintyColumns:
    roles: dict[str, Figures] = field(default_factory=dict)
    """By the names `U_speed`, `U_output` and `U_deviation`."""
    factors: dict[Figures, float] = field(default_factory=dict)
    """Coverage factors that no heading states, but that the ratio of two columns shows."""
    percent: set[Figures] = field(default_factory=set)
    """Columns without a unit that another column shows to be in percent."""
    repeats: dict[Figures, Figures] = field(default_factory=dict)
    """Each column that is not needed, with the one that says the same."""
    doubtful: list[Figures] = field(default_factory=list)
    """They may be uncertainties, and are not used."""


@dataclass(frozen=True)
class _Relation:
    """One column is another times `ratio`, after `form`."""

    form: str
    ratio: float


def uncertainty_columns(
    free: Sequence[Figures],
    pair: Pair,
    owners: Mapping[Figures, str],
    picked: Mapping[str, Figures | None],
    *,
    may_ask: bool,
) -> UncertaintyColumns:
    """Give the uncertainties among the `free` columns their roles, or raise `Unsettled`.

    `owners` names the columns that can have an uncertainty: speed, output, fitted and deviation. `picked`
    has the roles that a person has given or left empty.
    """
    found = UncertaintyColumns({role: column for role, column in picked.items() if column})
    marked = [c for c in free if c.heading.uncertainty and not _is_a_speed(c, pair)]
    unmarked = [c for c in free if not c.heading.uncertainty and _could_be_one(c, pair)]
    columns = sorted([*found.roles.values(), *marked, *unmarked], key=lambda column: column.place)
    if pair.over_all:
        columns = _without_repeats(columns, pair, owners, found)
        confirmed = _root_sum_of_squares(columns, pair)
    else:
        confirmed = {}
    open_columns = [column for column in columns if column not in found.roles.values()]
    related = {*found.repeats.values(), *confirmed}
    sure = [
        c
        for c in open_columns
        if c.heading.uncertainty or c in related or _follows_its_owner(c, columns, owners)
    ]
    unsure = [column for column in open_columns if column not in sure]

    claims: dict[str, list[Figures]] = {}
    for column in sure:
        role = _role(column, pair, owners, confirmed, several=len(sure) + len(found.roles) > 1)
        if role and role not in picked:
            claims.setdefault(role, []).append(column)
        else:
            found.doubtful += [column] if role else []
    for role, rivals in claims.items():
        # Beside its parts, such as types A and B, the uncertainty itself has the plain name.
        named = [column for column in rivals if recognise(column.heading.text, UNCERTAINTIES)]
        named = named or [column for column in rivals if column.heading.uncertainty] or rivals
        if len(named) == 1:
            found.roles[role] = named[0]
            found.doubtful += [other for other in rivals if other not in named]
        elif may_ask:
            labels = " and ".join(f"“{column.label}”" for column in rivals)
            raise Unsettled(
                f"{labels} are different uncertainties, and neither the headings nor the numbers say which is "
                "that of the reference speed, of the output, or of the whole calibration.",
                {"speed": pair.speed, "output": pair.output},
            )
        else:
            found.doubtful += rivals
    _place_the_unsure(unsure, pair, found, picked, may_ask=may_ask)
    return found


def _place_the_unsure(
    unsure: Sequence[Figures],
    pair: Pair,
    found: UncertaintyColumns,
    picked: Mapping[str, Figures | None],
    *,
    may_ask: bool,
) -> None:
    """One small positive column beside a calibration is its uncertainty, if its heading cannot say otherwise."""
    is_wanted = not picked and not found.roles.keys() & {"U_speed", "U_deviation"}
    is_language_known = all(c.heading.name and len(c.heading.words) > 4 for c in (pair.speed, pair.output))
    if is_wanted and unsure and not is_language_known:
        if len(unsure) == 1 and _has_usual_size(unsure[0], pair):
            found.roles["U_speed"] = unsure[0]
            return
        if may_ask:
            labels = " or ".join(f"“{column.label}”" for column in unsure)
            raise Unsettled(
                f"{labels} may be an uncertainty, but neither a heading nor the numbers say so.",
                {"speed": pair.speed, "output": pair.output} | ({} if unsure[1:] else {"U_speed": unsure[0]}),
            )
    if is_wanted:
        found.doubtful += unsure


def _is_a_speed(column: Figures, pair: Pair) -> bool:
    """U is also the letter of a sonic's first component, and of a voltage."""
    if not column.is_numeric or column.heading.is_in(units.percentage):
        return False
    rows = paired(column.speeds, pair.speed.speeds)
    return min(column.given) < 0 or (bool(rows) and all(abs(a - b) < 0.3 * b for a, b in rows))


def _could_be_one(column: Figures, pair: Pair) -> bool:
    heading = column.heading
    if (
        not column.is_numeric
        or heading.name not in (None, "speed", "output")
        or heading.is_scatter
        or column.is_round
        or min(column.given) <= 0
    ):
        return False
    if len(heading.words) == 1 and heading.unit != "%":  # A symbol of its own, such as W or ρ.
        return False
    if heading.is_in(units.percentage):
        return _USUAL_PERCENT[0] <= median(column.given) <= _USUAL_PERCENT[1]
    if heading.unit and not heading.is_in(units.speed):
        is_outputs = heading.is_in(units.output) and units.are_same(
            heading.unit, pair.output.heading.unit or ""
        )
        return is_outputs and _is_small_beside_output(column, pair)
    low, high = min(column.given), max(column.given)
    is_density = 0.9 < low < 1.4 and high < 1.03 * low
    return not is_density and (
        _has_usual_size(column, pair)
        or (not heading.unit and (high < 3 or _is_small_beside_output(column, pair)))
    )


def _is_small_beside_output(column: Figures, pair: Pair) -> bool:
    return pair.over_all is not None and max(column.given) * abs(pair.fit.slope) < USUAL[1]


def _has_usual_size(column: Figures, pair: Pair) -> bool:
    factor = column.speed_factor if column.heading.unit else pair.speed.speed_factor
    is_speed = not column.heading.unit or column.heading.is_in(units.speed)
    return is_speed and USUAL[0] <= min(column.given) * factor and max(column.given) * factor <= USUAL[1]


def _owner_before(column: Figures, owners: Mapping[Figures, str]) -> str | None:
    return next((name for owner, name in owners.items() if owner.place == column.place - 1), None)


def _follows_its_owner(column: Figures, columns: Sequence[Figures], owners: Mapping[Figures, str]) -> bool:
    """Whether the table goes value, uncertainty, value, uncertainty."""
    following = {_owner_before(each, owners) for each in columns}
    return _owner_before(column, owners) is not None and following >= {"speed", "output"}


def _role(
    column: Figures,
    pair: Pair,
    owners: Mapping[Figures, str],
    confirmed: Mapping[Figures, str],
    *,
    several: bool,
) -> str | None:
    """Return None for the uncertainty of the fitted speed, which is not needed."""
    heading = column.heading
    if heading.unit and heading.is_in(units.output) and not heading.is_in(units.speed):
        return "U_output"
    before = _owner_before(column, owners)
    if heading.owner and not (heading.owner == "output" and before == "fitted"):
        return f"U_{heading.owner}"
    if column in confirmed:
        return confirmed[column]
    if before == "fitted" and several:
        return None
    if several and _repeats_words_of(column, pair.output, pair.speed):
        return "U_output"
    reads_speed = pair.output.heading.is_in(units.speed) or not pair.output.heading.unit
    if several and before == "output" and (reads_speed or not heading.is_in(units.speed)):
        return "U_output"
    return "U_deviation" if several and before == "deviation" else "U_speed"


def _repeats_words_of(column: Figures, owner: Figures, other: Figures) -> bool:
    """Whether a heading has words of `owner`'s, and none of `other`'s, in whatever language."""
    mine, owners, others = (
        {word[:5] for word in re.findall(r"[^\W\d_]{4,}", each.heading.words.casefold())}
        for each in (column, owner, other)
    )
    return bool(mine & (owners - others)) and not mine & (others - owners)


def _in_m_s(column: Figures, pair: Pair, of: str) -> tuple[list[float | None], float]:
    """Return an uncertainty of the speed or the output in m/s, with its rounding."""
    heading, slope = column.heading, abs(pair.fit.slope)
    if heading.is_in(units.percentage):
        whole = pair.speed.speeds if of == "speed" else [x and x * slope for x in pair.output.values]
        values = [
            None if p is None or w is None else p * w / 100 for p, w in zip(column.values, whole, strict=True)
        ]
        return values, column.rounding * pair.speed.speed_range[1] / 100
    factor = column.speed_factor if heading.unit else pair.speed.speed_factor
    if of == "output" and (pair.output.heading.is_in(units.speed) or not heading.is_in(units.speed)):
        factor = slope
    return [None if value is None else value * factor for value in column.values], column.rounding * factor


def _root_sum_of_squares(columns: Sequence[Figures], pair: Pair) -> dict[Figures, str]:
    """Find three columns of which one combines the other two: reference, output and the whole calibration."""
    numeric = [column for column in columns if column.is_numeric][:8]
    for reference, output, whole in permutations(numeric, 3):
        if (
            reference.place > output.place
            and abs(pair.fit.slope - 1) < 0.1
            and pair.speed.place < pair.output.place
        ):
            continue  # For a sonic the two shares could change places. They stand as their quantities do.
        a, b, c = (
            _in_m_s(reference, pair, "speed"),
            _in_m_s(output, pair, "output"),
            _in_m_s(whole, pair, "speed"),
        )
        rows, tolerance = paired(a[0], b[0], c[0]), a[1] + b[1] + c[1] + 1e-9
        combines = len(rows) >= 3 and all(abs(math.hypot(x, y) - z) <= tolerance for x, y, z in rows)
        if combines and any(z - max(x, y) > a[1] + c[1] for x, y, z in rows):
            return {reference: "U_speed", output: "U_output", whole: "U_deviation"}
    return {}


def _without_repeats(
    columns: Sequence[Figures], pair: Pair, owners: Mapping[Figures, str], found: UncertaintyColumns
) -> list[Figures]:
    """Keep one of each two columns that differ by a coverage factor, by the speed, or by the slope."""
    picked = set(found.roles.values())
    for first, second in combinations([column for column in columns if column.is_numeric][:12], 2):
        if first in found.repeats or second in found.repeats or {first, second} <= picked:
            continue
        for base, other in ((first, second), (second, first)):
            if not _are_apart(base, other, owners) and (
                relation := next(_relations(base, other, pair), None)
            ):
                _keep_one(base, other, relation, picked, found)
                break
    return [column for column in columns if column not in found.repeats]


def _are_apart(first: Figures, second: Figures, owners: Mapping[Figures, str]) -> bool:
    """Two constant uncertainties of different things can have the ratio 2 by chance."""
    named = {first.heading.owner, second.heading.owner} - {None}
    if len(named) > 1 and "fitted" not in (_owner_before(first, owners), _owner_before(second, owners)):
        return True
    follow = {_owner_before(first, owners), _owner_before(second, owners)}
    forms = {(column.heading.unit, column.heading.coverage_factor) for column in (first, second)}
    return len(forms) == 1 and None not in follow and "fitted" not in follow


def _relations(base: Figures, other: Figures, pair: Pair) -> Iterator[_Relation]:
    """Yield the ways in which `other` follows from `base`, which is in a unit of speed or of output."""
    forms: dict[str, Sequence[float | None]]
    if base.heading.is_in(units.percentage):
        forms = {"same": [1.0] * len(base.values)} if other.heading.is_in(units.percentage) else {}
    else:
        forms = _forms(base, other, pair)
    k_base, k_other = base.heading.coverage_factor, other.heading.coverage_factor
    for form, scales in forms.items():
        ratios = (
            [k_other / k_base] if k_base and k_other else [*_RATIOS, *([0.5] if form == "percent" else [])]
        )
        for ratio in [1.0] if form == "slope" else ratios:
            rows = paired(base.values, other.values, scales)
            tolerances = [1.01 * (base.rounding * ratio * scale + other.rounding) for _, _, scale in rows]
            agreeing = all(abs(a * ratio * s - b) <= t for (a, b, s), t in zip(rows, tolerances, strict=True))
            if len(rows) >= 3 and agreeing and median(tolerances) < 0.25 * median(other.given):
                yield _Relation(form, ratio)


def _forms(base: Figures, other: Figures, pair: Pair) -> dict[str, Sequence[float | None]]:
    count = len(base.values)
    of_output = base.heading.is_in(units.output) and not base.heading.is_in(units.speed)
    whole = pair.output.values if of_output else pair.speed.speeds
    factor = 1.0 if of_output else base.speed_factor if base.heading.unit else pair.speed.speed_factor
    forms: dict[str, Sequence[float | None]] = {}
    if not other.heading.is_in(units.percentage):
        both_speeds = base.heading.is_in(units.speed) and other.heading.is_in(units.speed)
        if (
            both_speeds
            or not (base.heading.unit and other.heading.unit)
            or base.heading.unit == other.heading.unit
        ):
            forms["same"] = [base.speed_factor / other.speed_factor if both_speeds else 1.0] * count
        if not base.heading.is_in(units.speed) and abs(pair.fit.slope - 1) > 0.1:
            forms["slope"] = [abs(pair.fit.slope) / other.speed_factor] * count
    if not other.heading.unit or other.heading.is_in(units.percentage):
        forms["percent"] = [100 * factor / each if each else None for each in whole]
    return forms


def _keep_one(
    base: Figures, other: Figures, relation: _Relation, picked: set[Figures], found: UncertaintyColumns
) -> None:
    factors = {
        column: column.heading.coverage_factor or found.factors.get(column) for column in (base, other)
    }
    if k := factors[base]:
        factors[other] = factors[other] or k * relation.ratio
    elif k := factors[other]:
        factors[base] = k / relation.ratio
    elif relation.ratio != 1:  # The smaller of the two is the standard uncertainty.
        factors = {base: max(1.0, 1 / relation.ratio), other: max(1.0, relation.ratio)}
    keeps_other = relation.form == "same" and (
        relation.ratio > 1
        or (relation.ratio == 1 and other.heading.uncertainty and not base.heading.uncertainty)
    )
    kept, dropped = (
        (other, base) if other in picked or (keeps_other and base not in picked) else (base, other)
    )
    found.repeats = {column: kept if same is dropped else same for column, same in found.repeats.items()}
    found.repeats[dropped] = kept
    if (k := factors[kept]) and not kept.heading.coverage_factor and 1 <= k <= 4:
        found.factors[kept] = k
    if kept is other and relation.form == "percent" and not other.heading.unit:
        found.percent.add(other)
