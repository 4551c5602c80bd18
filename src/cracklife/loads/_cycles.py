"""Counted cycles."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cracklife._result import Result
from cracklife.loads._matrix import CycleMatrix, bin_cycles
from cracklife.loads._totals import Totals, equivalent_range

if TYPE_CHECKING:
    import pandas as pd

    from cracklife.io._history import History

COLUMNS = ("range", "mean", "count", "start", "end")


@dataclass(frozen=True, eq=False)
class Cycles(Result):
    """The cycles of a history, in the order in which they were counted.

    Attributes
    ----------
    range, mean
        In the unit of the history.
    count
        1 for a full cycle, 0.5 for a half cycle.
    start, end
        Positions of the two reversals, from 0. With ``residue="repeat"``, a cycle that reaches
        into the next pass has ``end < start``.
    rising
        Whether the load goes up from ``start`` to ``end``.
    samples, duration_s, unit
        Of the history; the last two are ``None`` where unknown.
    history
        What was counted; ``None`` where it came in chunks.
    """

    range: NDArray[np.float64]
    mean: NDArray[np.float64]
    count: NDArray[np.float64]
    start: NDArray[np.int64]
    end: NDArray[np.int64]
    rising: NDArray[np.bool_]
    samples: int
    duration_s: float | None
    unit: str | None
    gate: float
    residue: str
    history: History | None = field(default=None, repr=False)
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.range)

    @property
    def amplitude(self) -> NDArray[np.float64]:
        """Half the range."""
        return self.range / 2

    @property
    def full_cycles(self) -> int:
        """The number of full cycles."""
        return int(np.count_nonzero(self.count == 1))

    @property
    def half_cycles(self) -> int:
        """The number of half cycles."""
        return len(self) - self.full_cycles

    @property
    def max_range(self) -> float:
        """The largest range; 0 where there are no cycles."""
        return float(self.range.max(initial=0.0))

    @property
    def reversals(self) -> NDArray[np.int64]:
        """The positions at which a cycle starts or ends, in order."""
        turns = np.zeros(self.samples, dtype=bool)
        turns[self.start] = turns[self.end] = True
        return np.flatnonzero(turns)

    def equivalent_range(self, slope: float, *, cycles: float) -> float:
        """The damage-equivalent load: (Σ count·range^slope / cycles)^(1/slope).

        Applied ``cycles`` times, this range does the Miner damage of the counted cycles on an
        S-N curve N ∝ range^−slope. ``cycles=duration_s`` gives the 1 Hz equivalent load.
        """
        return equivalent_range(self.range, self.count, slope, cycles)

    def exceedance(self) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        """The distinct ranges, largest first, and the number of cycles that reach each."""
        ranges, which = np.unique(self.range, return_inverse=True)
        return ranges[::-1], np.cumsum(np.bincount(which, self.count)[::-1], dtype=float)

    def matrix(
        self, kind: str = "range-mean", *, bins: int = 32, limits: tuple[float, float] | None = None
    ) -> CycleMatrix:
        """Bin the cycles by ``"range-mean"`` or ``"from-to"``, with ``bins`` bins on each axis.

        ``limits`` are the lowest and the highest load, by default those of the cycles. Ranges
        run from 0 to their difference. Limits that would leave a cycle out are refused.
        """
        return bin_cycles(self, kind, bins, limits)

    def summary(self) -> str:
        return Totals().plus(self).summary()

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame({name: getattr(self, name) for name in COLUMNS})
