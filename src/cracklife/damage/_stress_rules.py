"""The damage rules that rest on peak stresses and the ultimate strength."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from cracklife._arrays import Floats
from cracklife._warn import warn
from cracklife.curves._kim_zhang import LOG_OFFSET
from cracklife.damage._rule import (
    Bounds,
    MissingInputError,
    Ranges,
    Rule,
    power_steps,
)
from cracklife.damage._sequence import Steps
from cracklife.damage._spectrum import Spectrum, at_levels
from cracklife.damage._tally import RatioCheck, percent
from cracklife.errors import InputError


@dataclass(frozen=True)
class KimZhang(Rule):
    """D = (1 − peak/ultimate) · [(log N + 0.3)/(log life + 0.3)]^n."""

    name: ClassVar[str] = "kim-zhang"
    _bounds: ClassVar[Bounds] = {"n": {"at_least": 0.1}, "ultimate": {"above": 0}}

    n: float | None = None
    ultimate: float | None = None

    def _steps(self, load: Spectrum) -> Steps:
        if load.curve.quantity != "stress":
            raise MissingInputError(
                "The kim-zhang rule needs a curve of stress, such as one from fit-curve --model "
                "kim-zhang. This one is of strain."
            )
        ultimate = _ultimate(self, self.ultimate, load)
        n = self.n or getattr(load.curve, "n", None)
        if n is None:
            raise self._missing("n", "the exponent of its damage function")
        # The state is D^(1/n).
        span = np.log(np.minimum(load.life, 1e300)) + LOG_OFFSET * math.log(10)
        rate = span / (1 - load.peak / ultimate) ** (1 / n)
        return Steps(load.life, load.count, rate, -span, floor=0.0)

    def _review(self, load: Spectrum, what: str) -> None:
        if load.curve.measure != "peak":  # a peak curve checks its cycles under every rule
            check = RatioCheck(load.curve)
            check.add(load)
            check.review()

    def _search_ranges(self, load: Spectrum) -> Ranges:
        return {"n": (0.5, 1000)}


@dataclass(frozen=True)
class Chaboche(Rule):
    """D follows x^(1/(1 − α)), with 1 − α in proportion to (peak − limit)/(ultimate − peak).

    The limit is the peak stress at the fatigue limit for the cycle's mean, by Goodman's line
    from the fully reversed amplitude ``fatigue_limit``. The factor of proportion cancels.
    """

    name: ClassVar[str] = "chaboche"
    _bounds: ClassVar[Bounds] = {"fatigue_limit": {"at_least": 0}, "ultimate": {"above": 0}}
    # At the limit the rule is singular, so a cycle counts as at least this share above it.
    _margin: ClassVar[float] = 0.01

    fatigue_limit: float | None = None
    ultimate: float | None = None

    def _steps(self, load: Spectrum) -> Steps:
        ultimate = _ultimate(self, self.ultimate, load)
        amplitude = self._known(load.peak - load.mean)
        limit = self._limit(load, ultimate) * (1 - load.mean / ultimate)
        excess = np.maximum(amplitude - limit, np.maximum(self._margin * limit, 1e-300))
        return power_steps(load, np.log(ultimate - load.peak) - np.log(excess))

    def _review(self, load: Spectrum, what: str) -> None:
        ultimate = _ultimate(self, self.ultimate, load)
        limit = self._limit(load, ultimate)
        if below := float(load.shares @ (_reversed(load, ultimate) <= limit)):
            warn(
                f"{percent(below / load.damage)} of Miner's sum of {what} comes from cycles below "
                "the chaboche rule's fatigue_limit, where the curve still gives a finite life. "
                "They count as 1 % above the limit, and the result is sensitive to that."
            )

    def _limit(self, load: Spectrum, ultimate: float) -> float:
        limit, knee = self.fatigue_limit, getattr(load.curve, "endurance_limit", None)
        if limit is None and knee:
            limit = float(_reversed(at_levels(load.curve, [knee], [1]), ultimate)[0])
        if limit is None:
            raise self._missing(
                "fatigue_limit", "the fully reversed amplitude at the fatigue limit"
            )
        if limit >= ultimate:
            raise InputError(f"fatigue_limit ({limit:g}) must lie below ultimate ({ultimate:g}).")
        return limit

    def _search_ranges(self, load: Spectrum) -> Ranges:
        self._known(load.mean)
        ultimate = self.ultimate or (load.in_stress and getattr(load.curve, "ultimate", None))
        top = float(load.peak.max())
        highest = 10 * top if load.in_stress else min(10 * top, 1.0)
        lowest_amplitude = float(_reversed(load, ultimate or highest).min())
        ranges = {"fatigue_limit": (0.0, lowest_amplitude / (1 + self._margin))}
        return ranges if ultimate else {**ranges, "ultimate": (1.01 * top, highest)}


def _ultimate(rule: Rule, given: float | None, load: Spectrum) -> float:
    if not load.in_stress and (given is None or given > 1):
        raise MissingInputError(
            f"The {rule.name} rule needs stresses, and this curve gives strains only. Use a curve "
            "with stresses, or give ultimate and fatigue_limit as strains with --set."
        )
    ultimate = given or getattr(load.curve, "ultimate", None)
    if ultimate is None:
        raise rule._missing("ultimate", "the ultimate strength")
    if (peak := load.peak.max(initial=0)) >= ultimate:
        raise InputError(
            f"A peak of {peak:g} is not below the ultimate strength of {ultimate:g}. Check that "
            "both are in the same unit."
        )
    return float(ultimate)


def _reversed(load: Spectrum, ultimate: float) -> Floats:
    """The fully reversed amplitudes on Goodman's line."""
    return (load.peak - load.mean) / (1 - load.mean / ultimate)
