"""A LabVIEW TDMS file as a grid: its properties as labelled values, and a column per channel.

Groups that repeat the same channels are steps, and go one under the other. Others go side by side.
"""

import datetime
import io
import logging
import struct
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
from nptdms import TdmsFile
from nptdms.log import log_manager

from calibration.errors import InputError
from calibration.formats.files.source import MAX_COLUMNS, MAX_ROWS
from calibration.formats.tables.grids import CUT_OFF, Cell, Grid, collect, too_large

GROUP, CLOCK = "TDMS group", "TDMS time"
MAX_VALUES = 2_000_000
_LEAD_IN = 28  # bytes
_LABVIEW_EPOCH = np.datetime64("1904-01-02")

_Block = dict[str, list[Cell]]

log_manager.set_level(logging.CRITICAL)


def tdms_grids(data: bytes) -> list[Grid]:
    """Return the channels of a TDMS file as a grid."""
    if data.startswith(b"TDSh"):
        raise InputError("This is a .tdms_index file, which holds no data. Use the .tdms file beside it.")
    try:
        return [_grid(data)]
    except InputError:
        raise
    except Exception as error:  # The parser raises whatever a damaged file happens to provoke.
        raise InputError(
            "The TDMS file is damaged, or its channels are of a kind that cannot be read."
        ) from error


def _grid(data: bytes) -> Grid:
    lengths = [
        len(c) for group in TdmsFile.read_metadata(io.BytesIO(data)).groups() for c in group.channels()
    ]
    _check_extent(max(lengths, default=0), 1)
    if sum(lengths) > MAX_VALUES:
        raise _too_many()
    file = TdmsFile.read(io.BytesIO(data))
    groups = [group for group in file.groups() if any(map(len, group.channels()))]
    if not groups:
        raise InputError("The TDMS file holds no samples.")
    channels = [channel for group in groups for channel in group.channels()]
    origin = min((start for channel in channels if (start := _start(channel)) is not None), default=None)
    cut_off = _is_cut_off(data)
    properties = dict(file.properties)
    names = {channel.name for channel in channels}
    if len(names) == len(channels):
        _check_extent(max(lengths), len(names))
        blocks = [_block(channels, {}, origin, cut_off=cut_off)]
        properties |= {name: value for group in groups for name, value in group.properties.items()}
    else:
        uses = Counter(channel.name for channel in channels)
        groups = [
            g for g in groups if any(uses[c.name] > 1 for c in g.channels())
        ]  # The others are no steps.
        headings = {name for g in groups for name in (*g.properties, *(c.name for c in g.channels()))}
        _check_extent(sum(max(map(len, g.channels())) for g in groups), len(headings))
        blocks = [
            _block(g.channels(), {GROUP: g.name, **g.properties}, origin, cut_off=cut_off and g is groups[-1])
            for g in groups
        ]
    header = list(dict.fromkeys(heading for block in blocks for heading in block))
    heights = [len(next(iter(block.values()))) for block in blocks]
    _check_extent(sum(heights), len(header))
    rows: list[Sequence[Cell]] = [[name, _cell(value)] for name, value in list(properties.items())[:150]]
    rows.append(header)
    for block, height in zip(blocks, heights, strict=True):
        rows += zip(*(block.get(heading, [""] * height) for heading in header), strict=True)
    return Grid(collect(enumerate(rows, 1)), sheet="TDMS")


def _check_extent(rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise too_large()
    if rows * columns > MAX_VALUES:
        raise _too_many()


def _too_many() -> InputError:
    return InputError(f"The TDMS file has more than the limit of {MAX_VALUES // 10**6} million values.")


def _block(channels: Sequence[Any], constants: dict[str, Any], origin: Any, *, cut_off: bool) -> _Block:
    longest = max(channels, key=len)
    height = len(longest)
    # Channels of one rate may stop a sample or two apart.
    alike = [c for c in channels if len(c) >= height - 2 and height >= 20 and not cut_off]
    height = min(map(len, alike), default=height)
    block: _Block = {name: [_cell(value)] * height for name, value in constants.items()}
    if (interval := longest.properties.get("wf_increment")) is not None:
        start = _start(longest)
        first = 0.0 if start is None else (start - origin) / np.timedelta64(1, "s")
        first += longest.properties.get("wf_start_offset", 0.0)
        block[f"{CLOCK} [s]"] = (first + interval * np.arange(height)).tolist()
    for channel in channels:
        unit = str(channel.properties.get("unit_string", "")).strip()
        cells = _cells(channel[:height])
        column: list[Cell] = [""] * height
        if cut_off:
            column = [*cells[: height - 1], *[CUT_OFF] * max(1, height - len(cells))]
        else:  # A slower channel has empty cells between its readings.
            for index, cell in enumerate(cells):
                column[index * height // len(cells)] = cell
        block[f"{channel.name} [{unit}]" if unit else channel.name] = column
    return block


def _start(channel: Any) -> Any:
    start = channel.properties.get("wf_start_time")
    return start if isinstance(start, np.datetime64) and start > _LABVIEW_EPOCH else None


def _cells(values: Any) -> list[Cell]:
    if values.dtype.kind in "iuf":
        return [value if value == value else "NaN" for value in values.astype(float).tolist()]
    return list(map(_cell, values))


def _cell(value: Any) -> Cell:
    if isinstance(value, np.datetime64):
        moment = value.astype("datetime64[us]").item()
        return moment if isinstance(moment, datetime.date) else ""
    return float(value) if isinstance(value, int | float | np.number) else str(value)


def _is_cut_off(data: bytes) -> bool:
    """Each segment states its length. npTDMS reads a file that ends early as far as it goes."""
    position = 0
    while position + _LEAD_IN <= len(data):
        big_endian = data[position + 4] & 0x40
        position += _LEAD_IN + struct.unpack_from(">Q" if big_endian else "<Q", data, position + 12)[0]
    return position != len(data)
