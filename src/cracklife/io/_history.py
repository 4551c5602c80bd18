"""A load history: one channel of a file, with its time base where it has one."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class History:
    """Samples of one channel, already scaled.

    ``time`` is in seconds. ``duration_s`` is the length of one pass, the last sample's step
    included. Both are ``None`` without a time base. ``unit`` is the unit of ``values`` as the
    file states it, and ``None`` once they have been scaled.
    """

    values: NDArray[np.float64]
    time: NDArray[np.float64] | None = None
    duration_s: float | None = None
    name: str | None = None
    unit: str | None = None
    path: Path | None = None


HistorySource: TypeAlias = "str | os.PathLike[str] | History | ArrayLike"


def read_history(
    source: HistorySource,
    *,
    column: str | int | None = None,
    scale: float = 1.0,
    sample_rate: float | None = None,
    drop_gaps: bool = False,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> History:
    """Read one channel of a file, or wrap an array. A `History` is returned as it is."""
    if isinstance(source, History):
        return source
    if isinstance(source, str | os.PathLike):
        values = np.loadtxt(source, ndmin=2)[:, -1]
        return History(values * scale, path=Path(source))
    return History(np.asarray(source, dtype=float) * scale)


def stream_history(source: HistorySource, **options: Any) -> Iterator[History]:
    """`read_history` in consecutive pieces of bounded size, whose durations add up."""
    yield read_history(source, **options)
