"""The compiled loops of rainflow counting."""

import numpy as np
from numpy.typing import NDArray

from cracklife._compiled import kernel

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
# Range, mean, count, start, end, rising.
Columns = tuple[Floats, Floats, Floats, Indices, Indices, NDArray[np.bool_]]

# Reversals are found and counted a block at a time, so that they never leave the cache.
_BLOCK = 2048
LARGEST = float(np.finfo(float).max) / 2


def empty_columns(size: int) -> Columns:
    """Room for ``size`` cycles."""
    return (
        np.empty(size),
        np.empty(size),
        np.empty(size),
        np.empty(size, np.int64),
        np.empty(size, np.int64),
        np.empty(size, np.bool_),
    )


@kernel()
def survey(values: Floats) -> tuple[int, int]:
    """An upper bound on the number of reversals, and the number of unusable samples."""
    turns = unusable = 0
    for i in range(len(values) - 2):
        turns += (values[i + 1] > values[i]) != (values[i + 2] > values[i + 1])
        unusable += not abs(values[i]) <= LARGEST
    for value in values[-2:]:
        unusable += not abs(value) <= LARGEST
    return turns + 3, unusable


@kernel(inline="always")
def _record(out: Columns, row: int, level: Floats, place: Indices, i: int, count: float) -> None:
    out[0][row] = abs(level[i + 1] - level[i])
    out[1][row] = 0.5 * (level[i] + level[i + 1])
    out[2][row] = count
    out[3][row] = place[i]
    out[4][row] = place[i + 1]
    out[5][row] = level[i + 1] > level[i]


@kernel()
def record_halves(out: Columns, row: int, level: Floats, place: Indices, halves: int) -> int:
    """Write the first ranges of the stack as half cycles, and return the next free row."""
    for i in range(halves):
        _record(out, row + i, level, place, i, 0.5)
    return row + halves


@kernel()
def push(
    reversals: Floats,
    positions: Indices,
    level: Floats,
    place: Indices,
    depth: int,
    out: Columns,
    row: int,
    gate: float,
    release: float,
) -> tuple[int, int]:
    """Put reversals on the stack (``level``, ``place``); return its depth and the next free row.

    Cycles close by the four-point rule. Once a range of ``release`` or more outgrows the start
    of the stack, that start leaves as half cycles: at 0 this is ASTM E1049, at infinity the pure
    four-point rule, and at the gate it is ASTM E1049 on the filtered signal.
    """
    for k in range(len(reversals)):
        new = reversals[k]
        while depth >= 2:
            inner = abs(level[depth - 1] - level[depth - 2])
            latest = abs(new - level[depth - 1])
            if latest < inner:
                break
            if depth >= 3 and inner <= abs(level[depth - 2] - level[depth - 3]):
                depth -= 2
                _record(out, row, level, place, depth, 1.0)
                row += inner >= gate
                continue
            if latest >= release:
                row = record_halves(out, row, level, place, depth - 1)
                level[0], place[0], depth = level[depth - 1], place[depth - 1], 1
            break
        level[depth], place[depth] = new, positions[k]
        depth += 1
    return depth, row


@kernel()
def count(
    values: Floats,
    offset: int,
    last: float,
    rising: bool,
    level: Floats,
    place: Indices,
    depth: int,
    out: Columns,
    gate: float,
    release: float,
) -> tuple[bool, int, int]:
    """Count samples that follow ``last``; return the direction, the depth and the rows written."""
    reversals = np.empty(_BLOCK)
    positions = np.empty(_BLOCK, np.int64)
    row = 0
    for first in range(0, len(values), _BLOCK):
        block = values[first : first + _BLOCK]
        before = offset + first - 1
        found = np.uint64(0)
        for i in range(len(block)):
            # Written without a branch: on noise, none could be predicted.
            value = block[i]
            reversals[found], positions[found] = last, before + i
            now = (value > last) | (rising & (value >= last))
            found += np.uint64(now != rising)
            last, rising = value, now
        depth, row = push(
            reversals[:found], positions, level, place, depth, out, row, gate, release
        )
    return rising, depth, row
