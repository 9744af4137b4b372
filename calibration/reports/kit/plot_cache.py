"""Keeps the latest plots, so that one is not drawn again from the same data.

A plot is found by a checksum of all that it is drawn from, and by nothing else. So a caller gets only what its
own arguments would draw, whoever drew it first.
"""

import hashlib
import io
import pickle
import threading
from collections.abc import Callable

MAX_BYTES = 16 * 2**20

_kept: dict[bytes, bytes] = {}
"""By checksum, the most recently used last."""
_lock = threading.Lock()


def kept_or_drawn(source: object, draw: Callable[[], bytes]) -> bytes:
    """Return the plot that was drawn from an equal `source`, or else draw it and keep it."""
    key = _checksum(source)
    if key is None:
        return draw()
    with _lock:
        plot = _kept.get(key)
    plot = plot or draw()
    with _lock:
        _kept.pop(key, None)
        _kept[key] = plot
        while sum(map(len, _kept.values())) > MAX_BYTES:
            del _kept[next(iter(_kept))]
    return plot


def _checksum(source: object) -> bytes | None:
    """Return None for what cannot be written down whole, such as a closure."""
    written = io.BytesIO()
    pickler = pickle.Pickler(written)
    pickler.fast = True  # Then equal values give equal bytes, whether or not they are one object.
    try:
        pickler.dump(source)
    except (pickle.PicklingError, AttributeError, TypeError, ValueError, RecursionError):
        return None
    return hashlib.sha256(written.getbuffer()).digest()
