"""The comparison of the same anemometers in two campaigns, such as before and after an overhaul."""

import math
from dataclasses import replace

from calibration.certificate_checks import same_serial_number
from calibration.errors import InputError
from calibration.field.result import Change, FieldCalibration, Result, UncertaintyAtSpeed

WIDENING = 1.2  # of the scatter's U, for looking at three speeds: 2.39 u holds all three in 95 % of cases
FEWEST_DAYS = 14  # with records, for a campaign to show its own slow errors
UNSEEN_U = 0.4  # % of the speed: the slow error (k = 2) that any other campaign is taken to have at least


def compare_campaigns(before: FieldCalibration, after: FieldCalibration) -> FieldCalibration:
    """Return `after` with each anemometer's change since `before`, in percent of the speed.

    Raises:
        InputError: If the two have no anemometer in common, by serial number or else by column.
    """
    pairs = [(old, new) for new in after.results for old in before.results if _is_same_anemometer(old, new)]
    if not pairs:
        raise InputError(
            "The earlier calibration has none of these anemometers, by serial number or else by column."
        )
    same_reference = (before.campaign.standard, before.reference_serial_number) == (
        after.campaign.standard,
        after.reference_serial_number,
    )
    return replace(after, comparison=tuple(_change(old, new, same_reference) for old, new in pairs))


def _is_same_anemometer(old: Result, new: Result) -> bool:
    if old.serial_number and new.serial_number:
        return same_serial_number(old.serial_number, new.serial_number)
    return old.test == new.test


def _common_speeds(old: Result, new: Result) -> list[tuple[UncertaintyAtSpeed, UncertaintyAtSpeed]]:
    """Return both uncertainties at the lowest and the highest speed that both state, and at 10 m/s."""
    pairs = [(was, now) for was in old.uncertainties for now in new.uncertainties if was.speed == now.speed]
    return [pair for pair in pairs if pair[0].speed in (pairs[0][0].speed, 10, pairs[-1][0].speed)]


def _why_unseen(result: Result, which: str) -> str:
    """Return why a campaign's slow errors cannot be told from its own records, or nothing if they can."""
    if result.days is None:
        return f"The {which} result states no uncertainty for slow errors: calculate it again from its files."
    if result.days < FEWEST_DAYS:
        return f"The {which} campaign has records on {result.days} of the {FEWEST_DAYS} days that are needed."
    return ""


def _limit(pair: tuple[UncertaintyAtSpeed, ...], unseen: tuple[bool, bool], same_reference: bool) -> float:
    """Return the change in percent that the two campaigns' errors can explain. One and the same reference cancels."""
    parts = []
    for at, hidden in zip(pair, unseen, strict=True):
        slow = at.U_slow or 0
        parts += [
            WIDENING * math.sqrt(max(at.U_fit**2 - slow**2, 0)),
            max(slow, UNSEEN_U * at.speed / 100 if hidden else 0),
            0 if same_reference else at.U_reference or 0,
        ]
    return 100 * math.hypot(*parts) / pair[0].speed


def _change(old: Result, new: Result, same_reference: bool) -> Change:
    if not (old.slope and new.slope) or old.output_unit != new.output_unit:
        return Change(old, new)
    pairs = {f"{pair[0].speed:g}": pair for pair in _common_speeds(old, new)}
    if not pairs:
        return Change(old, new, remark="The two speed ranges have no stated speed in common.")
    causes = (_why_unseen(old, "earlier"), _why_unseen(new, "later"))
    percent, limits, beyond_own = {}, {}, False
    for key, pair in pairs.items():
        speed = pair[0].speed
        percent[key] = 100 * (
            (new.slope * (speed - (old.offset or 0)) / old.slope + (new.offset or 0)) / speed - 1
        )
        limits[key] = _limit(pair, (bool(causes[0]), bool(causes[1])), same_reference)
        beyond_own |= abs(percent[key]) > _limit(pair, (False, False), same_reference)
    if any(abs(percent[key]) > limits[key] for key in pairs):
        return Change(old, new, percent, True, limits)
    if not any(causes):
        return Change(old, new, percent, False, limits)
    short = any(each.days is not None and each.days < FEWEST_DAYS for each in (old, new))
    opening = "Too short to tell" if short else "It is not possible to tell"
    remark = f"{opening} a change below {min(limits.values()):.2f} % from a slow error."
    return Change(
        old, new, percent, None if beyond_own else False, limits, " ".join(filter(None, [remark, *causes]))
    )
