"""Sums over cycles that need no more than one part of them at a time."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from cracklife._checks import number
from cracklife._result import figure

if TYPE_CHECKING:
    from cracklife.loads._cycles import Cycles


def equivalent_range(
    ranges: NDArray[np.float64], counts: NDArray[np.float64], slope: float, cycles: float
) -> float:
    """(Σ count·range^slope / cycles)^(1/slope), in any unit without overflow."""
    slope = number("slope (m in N ∝ range^-m)", slope, at_least=1)
    cycles = number("the number of equivalent cycles", cycles, above=0)
    largest = ranges.max(initial=0.0)
    if not largest:
        return 0.0
    return float(largest * (np.sum(counts * (ranges / largest) ** slope) / cycles) ** (1 / slope))


@dataclass(frozen=True)
class Totals:
    """What the parts of a count add up to.

    With a ``slope``, one cycle of ``single_range`` does the damage of them all.
    """

    slope: float | None = None
    samples: int = 0
    full_cycles: int = 0
    half_cycles: int = 0
    max_range: float = 0.0
    single_range: float = 0.0
    duration_s: float | None = None
    unit: str | None = None

    def plus(self, part: Cycles) -> Totals:
        """The totals with the next part of the same count."""
        single = 0.0
        if self.slope is not None:
            both = np.array([self.single_range, part.equivalent_range(self.slope, cycles=1)])
            single = equivalent_range(both, np.ones(2), self.slope, 1)
        return Totals(
            self.slope,
            part.samples,
            self.full_cycles + part.full_cycles,
            self.half_cycles + part.half_cycles,
            max(self.max_range, part.max_range),
            single,
            part.duration_s,
            part.unit,
        )

    def equivalent_range(self, cycles: float) -> float | None:
        """The damage-equivalent load for this many cycles; ``None`` without a slope."""
        if self.slope is None:
            return None
        return equivalent_range(np.array([self.single_range]), np.ones(1), self.slope, cycles)

    def summary(self) -> str:
        """The count, in words."""
        span = f"{self.samples:,} sample{'s' * (self.samples != 1)}"
        if self.duration_s is not None:
            span += f" ({figure(self.duration_s)} s)"
        if not self.full_cycles + self.half_cycles:
            return f"No cycles in {span}."
        largest = f"{figure(self.max_range)} {self.unit or ''}".rstrip()
        return (
            f"{self.full_cycles:,} full and {self.half_cycles:,} half cycles in {span}. "
            f"The largest range is {largest}."
        )
