"""The damage rules that work on any curve, and the choice of a rule by name."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from cracklife._arrays import Floats
from cracklife._checks import choice
from cracklife._warn import warn
from cracklife.damage._conversion import CORRECTION_CONSTANTS, named_constants
from cracklife.damage._rule import (
    Bounds,
    MissingInputError,
    Ranges,
    Rule,
    power_steps,
    remaining_after,
)
from cracklife.damage._sequence import Steps
from cracklife.damage._spectrum import Spectrum
from cracklife.damage._stress_rules import Chaboche, KimZhang
from cracklife.errors import InputError

if TYPE_CHECKING:
    from cracklife.damage._calibration import Calibration
    from cracklife.io._output import PathLike


@dataclass(frozen=True)
class Miner(Rule):
    """Shares of life add up."""

    name: ClassVar[str] = "miner"

    @property
    def _needs_past_level(self) -> bool:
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
        return power_steps(load, self.exponent * np.log(np.minimum(load.life, 1e300)))

    def _search_ranges(self, load: Spectrum) -> Ranges:
        return {"exponent": (-2, 2)}


@dataclass(frozen=True)
class CortenDolan(Rule):
    """Miner's rule on a line of slope ``d`` through the life at the highest level."""

    name: ClassVar[str] = "corten-dolan"
    _bounds: ClassVar[Bounds] = {"d": {"above": 0}}

    d: float | None = None

    def _steps(self, load: Spectrum) -> Steps:
        acting = (load.count > 0) & np.isfinite(load.life)
        top = np.where(acting, load.level, -1).argmax(0, keepdims=True) if acting.any() else None
        return self._below(load, None if top is None else load._rows(top))

    def _remaining(self, first: Spectrum, second: Spectrum) -> Floats:
        tests = np.arange(len(first.level))
        top = first._then(second)._rows(tests + len(tests) * (second.level > first.level))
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
    def _needs_past_level(self) -> bool:
        return self.slope is not None or not self.calibration or len(self.calibration.groups) > 1

    def _steps(self, load: Spectrum) -> Steps:
        if self.slope is not None:
            # At one stress ratio, which peak levels have, amplitudes are in proportion to them.
            size = load.level if load.curve.measure == "peak" else load.amplitude
            return power_steps(load, self.slope * np.log(np.maximum(size, 1e-300)))
        if self.calibration is None:
            raise MissingInputError(
                "The crack-area rule needs a calibration with a group for each amplitude. Give "
                "--calibration, or --set slope=VALUE."
            )
        if not self._needs_past_level:
            warn(
                "The calibration has one α for all amplitudes, so the crack-area rule is just "
                "Miner's. For sequence effects, calibrate with --by amplitude."
            )
            return Steps.linear(load.life, load.count)
        amplitude = self._known(load.amplitude)
        alpha = self.calibration.exponent(amplitude)
        acting = load.shares > 0
        if acting.any() and np.ptp(alpha[acting]) == 0 and np.ptp(amplitude[acting]) > 0:
            warn(
                f"All amplitudes (up to {amplitude.max():g}) lie on one side of the calibration's "
                "groups, so the crack-area rule is just Miner's. Check that both are in one unit."
            )
        return power_steps(load, np.log(alpha))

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
            raise InputError(
                f"The {rule.name} rule takes {takes}, not {name}; the mean-stress corrections take "
                f"{', '.join(sorted(CORRECTION_CONSTANTS))}. Correct the name, or leave it out."
            )
    if calibration is not None and isinstance(rule, CrackArea):
        from cracklife.damage._calibration import load_calibration

        changes["calibration"] = load_calibration(calibration)
    return replace(rule, **changes)
