"""The damage rules."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from cracklife._arrays import Floats
from cracklife._checks import choice
from cracklife._warn import warn
from cracklife.curves._kim_zhang import LOG_OFFSET
from cracklife.damage._conversion import CORRECTION_CONSTANTS, named_constants
from cracklife.damage._rule import MissingInputError, Rule, remaining_after
from cracklife.damage._sequence import Steps
from cracklife.damage._spectrum import Spectrum, at_levels
from cracklife.damage._tally import RatioCheck, percent
from cracklife.errors import InputError

if TYPE_CHECKING:
    from cracklife.damage._calibration import Calibration
    from cracklife.io._output import PathLike

Bounds = dict[str, dict[str, float]]
Ranges = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class Miner(Rule):
    """Shares of life add up."""

    name: ClassVar[str] = "miner"

    @property
    def needs_past_level(self) -> bool:
        return False

    def _steps(self, load: Spectrum) -> Steps:
        return Steps.linear(load.life, load.count)


@dataclass(frozen=True)
class MansonHalford(Rule):
    """D = x^q, with q in proportion to life^exponent."""

    name: ClassVar[str] = "manson-halford"
    _bounds: ClassVar[Bounds] = {"exponent": {"at_least": -2, "at_most": 2}}

    exponent: float = 0.4

    def _steps(self, load: Spectrum) -> Steps:
        return _power_steps(load, self.exponent * np.log(np.minimum(load.life, 1e300)))

    def _search_ranges(self, load: Spectrum) -> Ranges:
        return {"exponent": (-2, 2)}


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
        amplitude = _known(self, load.peak - load.mean)
        limit = self._limit(load, ultimate) * (1 - load.mean / ultimate)
        excess = np.maximum(amplitude - limit, np.maximum(self._margin * limit, 1e-300))
        return _power_steps(load, np.log(ultimate - load.peak) - np.log(excess))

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
        _known(self, load.mean)
        ultimate = self.ultimate or (load.in_stress and getattr(load.curve, "ultimate", None))
        top = float(load.peak.max())
        highest = 10 * top if load.in_stress else min(10 * top, 1.0)
        lowest_amplitude = float(_reversed(load, ultimate or highest).min())
        ranges = {"fatigue_limit": (0.0, lowest_amplitude / (1 + self._margin))}
        return ranges if ultimate else {**ranges, "ultimate": (1.01 * top, highest)}


@dataclass(frozen=True)
class CortenDolan(Rule):
    """Miner's rule on a line of slope ``d`` through the life at the highest level."""

    name: ClassVar[str] = "corten-dolan"
    _bounds: ClassVar[Bounds] = {"d": {"above": 0}}

    d: float | None = None

    def _steps(self, load: Spectrum) -> Steps:
        acting = (load.count > 0) & np.isfinite(load.life)
        top = np.where(acting, load.level, -1).argmax(0, keepdims=True) if acting.any() else None
        return self._below(load, None if top is None else load.rows(top))

    def _remaining(self, first: Spectrum, second: Spectrum) -> Floats:
        tests = np.arange(len(first.level))
        top = first.then(second).rows(tests + len(tests) * (second.level > first.level))
        return remaining_after(self._below(first, top), self._below(second, top))

    def _below(self, load: Spectrum, top: Spectrum | None) -> Steps:
        if self.d is None:
            raise self._missing("d", "the slope of its line (often near 0.85 times the curve's)")
        if top is None:
            return Steps.linear(load.life, load.count)
        with np.errstate(divide="ignore", over="ignore"):
            return Steps.linear(top.life * (top.level / load.level) ** self.d, load.count)

    def _search_ranges(self, load: Spectrum) -> Ranges:
        return {"d": (0.1, 50)}


@dataclass(frozen=True)
class CrackArea(Rule):
    """D = x^α, with α by amplitude from a calibration, or in proportion to amplitude^slope."""

    name: ClassVar[str] = "crack-area"
    _bounds: ClassVar[Bounds] = {"slope": {"at_least": -10, "at_most": 10}}

    slope: float | None = None
    calibration: Calibration | None = field(default=None, repr=False, compare=False)

    @property
    def needs_past_level(self) -> bool:
        return self.slope is not None or not self.calibration or len(self.calibration.groups) > 1

    def _steps(self, load: Spectrum) -> Steps:
        if self.slope is not None:
            # At one stress ratio, which peak levels have, amplitudes are in proportion to them.
            size = load.level if load.curve.measure == "peak" else load.amplitude
            return _power_steps(load, self.slope * np.log(np.maximum(size, 1e-300)))
        if self.calibration is None:
            raise MissingInputError(
                "The crack-area rule needs a calibration with a group for each amplitude. Give "
                "--calibration, or --set slope=VALUE."
            )
        if not self.needs_past_level:
            warn(
                "The calibration has one α for all amplitudes, so the crack-area rule is just "
                "Miner's. For sequence effects, calibrate with --by amplitude."
            )
            return Steps.linear(load.life, load.count)
        amplitude = _known(self, load.amplitude)
        alpha = self.calibration.exponent(amplitude)
        acting = load.shares > 0
        if acting.any() and np.ptp(alpha[acting]) == 0 and np.ptp(amplitude[acting]) > 0:
            warn(
                f"All amplitudes (up to {amplitude.max():g}) lie on one side of the calibration's "
                "groups, so the crack-area rule is just Miner's. Check that both are in one unit."
            )
        return _power_steps(load, np.log(alpha))

    def _search_ranges(self, load: Spectrum) -> Ranges:
        return {"slope": (-10, 10)}


RULES: dict[str, type[Rule]] = {
    rule.name: rule for rule in (Miner, KimZhang, MansonHalford, Chaboche, CortenDolan, CrackArea)
}


def make_rule(
    rule: str | Rule = "miner",
    constants: Mapping[str, Any] | None = None,
    calibration: Calibration | PathLike | None = None,
) -> Rule:
    """A damage rule by name, with its constants. A rule gets them in place of its own.

    ============== ==============================================================
    miner          none
    kim-zhang      ``n``, ``ultimate`` (both default to the curve's)
    manson-halford ``exponent`` (0.4)
    chaboche       ``fatigue_limit``, ``ultimate`` (the curve's, where it has them)
    corten-dolan   ``d``
    crack-area     a ``calibration`` grouped by amplitude, or ``slope``
    ============== ==============================================================

    Examples
    --------
    >>> make_rule("corten-dolan", {"d": 5.8})
    CortenDolan(d=5.8)
    """
    if not isinstance(rule, Rule):
        rule = RULES[choice("rule", rule, RULES)]()
    changes: dict[str, Any] = {}
    for name, value in named_constants(constants).items():
        if name in rule._bounds:
            changes[name] = value
        elif name not in CORRECTION_CONSTANTS:  # those are checked along with the load
            takes = " and ".join(rule._bounds) or "no constant"
            raise InputError(f"The {rule.name} rule takes {takes}, not {name}. Leave it out.")
    if calibration is not None and isinstance(rule, CrackArea):
        from cracklife.damage._calibration import load_calibration

        changes["calibration"] = load_calibration(calibration)
    return replace(rule, **changes)


def _power_steps(load: Spectrum, log_exponent: Floats) -> Steps:
    """The steps of D = x^q, from ln q. Only ratios of q matter."""
    least = log_exponent[load.shares > 0].min(initial=np.inf)
    rate = np.exp(-np.clip(log_exponent - least, 0, 500))
    return Steps(load.life, load.count, rate, np.zeros(len(rate)))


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


def _known(rule: Rule, values: Floats) -> Floats:
    if np.isnan(values).any():
        raise MissingInputError(
            f"The {rule.name} rule needs the stress ratio of the curve. Fit it with --stress-ratio."
        )
    return values
