"""Making the edits of one version of a tunnel's settings in another version."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from typing import TypeVar

from calibration.tunnel.facility import Facility

T = TypeVar("T")


def apply_edits(original: Facility, edited: Facility, target: Facility) -> Facility:
    """Return `target` with what was changed from `original` to `edited`, and nothing else of either.

    Raises `InputError` where the edits contradict the rest of `target`.
    """
    changed = {
        name: new for name, new in vars(edited.tunnel).items() if new != getattr(original.tunnel, name)
    }
    if "k_c" in changed:  # The figure means nothing without the basis that stood beside it.
        changed["k_c_basis"] = edited.tunnel.k_c_basis
    return replace(
        target,
        tunnel=replace(target.tunnel, **changed),
        uncertainty=_rows(original.uncertainty, edited.uncertainty, target.uncertainty, lambda t: t.name),
        correlation=_rows(
            original.correlation, edited.correlation, target.correlation, lambda c: frozenset(c.between)
        ),
        transducer=_rows(original.transducer, edited.transducer, target.transducer, lambda t: t.column),
    )


def _rows(
    original: Sequence[T], edited: Sequence[T], target: Sequence[T], key: Callable[[T], Hashable]
) -> tuple[T, ...]:
    removed = set(map(key, original)) - set(map(key, edited))
    kept = {key(row): row for row in target if key(row) not in removed}
    return tuple((kept | {key(row): row for row in edited if row not in original}).values())
