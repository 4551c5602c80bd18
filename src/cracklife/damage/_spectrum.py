"""A load as a curve sees it: levels in the curve's convention, their lives and their counts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from cracklife._arrays import Floats
from cracklife._result import figure
from cracklife.curves._curve import Curve, stress_ratio_of
from cracklife.curves._load import load_curve
from cracklife.curves._sn import SNCurve
from cracklife.curves._strain_life import StrainLifeCurve
from cracklife.damage._conversion import Conversion
from cracklife.damage._strain_models import reversed_lives, strain_cycles
from cracklife.damage._tally import Tally, median_ratio
from cracklife.damage._units import check_strain, check_unit
from cracklife.errors import InputError
from cracklife.io._history import History, HistorySource, read_history
from cracklife.io._output import PathLike
from cracklife.loads._counter import stream_cycles

_ROWS = ("level", "life", "count", "amplitude", "mean", "peak", "start")
# A level that was rounded on its way through a file is still the level that was tested.
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Spectrum:
    """One pass of a load, in order: a row for each counted cycle, or for each block.

    Attributes
    ----------
    level, life, count
        The level in the curve's convention, the life there, and the cycles applied.
    amplitude
        In the curve's quantity, before any mean-stress correction.
    mean, peak
        Stresses where ``in_stress``; else strains, as the curve gives no stresses.
    start
        The sample at which a cycle starts, or the number of a block.
    duration_s, samples
        Of one pass of a history; the duration is ``None`` without a time base.
    model
        The strain-life model that gave the lives, if one was chosen.
    """

    curve: Curve
    level: Floats
    life: Floats
    count: Floats
    amplitude: Floats
    mean: Floats
    peak: Floats
    start: NDArray[np.int64]
    in_stress: bool
    duration_s: float | None = None
    samples: int = 1
    model: str | None = None

    @property
    def shares(self) -> Floats:
        """Each row's Miner damage."""
        return self.count / self.life

    @property
    def damage(self) -> float:
        """Miner's sum of one pass."""
        return float(self.shares.sum())

    @property
    def outside(self) -> NDArray[np.bool_]:
        """Which rows lie outside the levels that the curve was fitted on."""
        low, high = self.curve.fitted_levels or (0, np.inf)
        return (self.level < low * (1 - _ROUNDING)) | (self.level > high * (1 + _ROUNDING))

    @property
    def extrapolated_share(self) -> float:
        """The share of Miner's sum that comes from outside the fitted levels."""
        return float(self.shares[self.outside].sum() / (self.damage or 1))

    @property
    def _curve_with_ratio(self) -> Curve:
        """The curve, with this load's stress ratio if it is of peaks and records none."""
        if isinstance(self.curve, SNCurve) and stress_ratio_of(self.curve) is None:
            return replace(self.curve, stress_ratio=median_ratio(self))
        return self.curve

    def _rows(self, chosen: slice | NDArray[np.intp]) -> Spectrum:
        """Some of the rows."""
        return replace(self, **{name: getattr(self, name)[chosen] for name in _ROWS})

    def _then(self, *later: Spectrum) -> Spectrum:
        """These rows, followed by those of ``later``."""
        parts = (self, *later)
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(p, name) for p in parts]) for name in _ROWS
        }
        return replace(parts[-1], **columns)


def at_levels(
    curve: Curve, level: ArrayLike, count: ArrayLike, model: str | None = None
) -> Spectrum:
    """Blocks of cycles like those that the curve was tested with, perhaps under a strain model.

    Where a curve of peak levels records no stress ratio, amplitude and mean are NaN.
    """
    level, count = np.asarray(level, dtype=float), np.asarray(count, dtype=float)
    ratio = stress_ratio_of(curve)
    amplitude_per_peak = np.nan if ratio is None else (1 - ratio) / 2
    if curve.measure == "peak":
        peak, amplitude = level, level * amplitude_per_peak
    else:
        amplitude = level / 2 if curve.measure == "range" else level
        peak = amplitude / amplitude_per_peak
    life, order = lives(curve, level), np.arange(len(level))
    mean, in_stress = peak - amplitude, curve.quantity == "stress"
    if not isinstance(curve, StrainLifeCurve):
        refuse_strain_options(curve, model, None)
    else:
        if model is not None:
            life = whole_cycles(curve, level, reversed_lives(curve, level, count, model))
        if curve.modulus is not None:
            peak, in_stress = curve.stress(level), True
    return Spectrum(curve, level, life, count, amplitude, mean, peak, order, in_stress, model=model)


def refuse_strain_options(curve: Curve, model: str | None, kt: float | None) -> None:
    """Basquin's line in strain is a Coffin–Manson law; no other S-N curve serves a model."""
    power_law = (curve.model, curve.quantity, model) == ("basquin", "strain", "coffin-manson")
    if kt is not None or not (model is None or power_law):
        raise InputError(
            f"--model and --kt need a strain-life curve, and this one is {curve.model}. Leave "
            "them out; --scale applies a notch factor to a stress history."
        )


def of_cycles(
    conversion: Conversion, amplitude: Floats, mean: Floats, count: Floats, start: NDArray[np.int64]
) -> Spectrum:
    """Cycles given by amplitude and mean, in the curve's quantity."""
    curve, level = conversion.curve, conversion.level(amplitude, mean)
    life, in_stress = lives(curve, level), curve.quantity == "stress"
    return Spectrum(curve, level, life, count, amplitude, mean, mean + amplitude, start, in_stress)


def lives(curve: Curve, level: Floats) -> Floats:
    """The life at each level; a level of 0 does no damage."""
    acting = level > 0
    if acting.all() and len(level):
        return whole_cycles(curve, level, curve.life(level))
    life = np.full(len(level), np.inf)
    if acting.any():
        life[acting] = lives(curve, level[acting])
    return life


def whole_cycles(curve: Curve, level: Floats, life: Floats) -> Floats:
    """``life``, if the part outlasts one cycle at every level."""
    if (life < 1).any():
        tested = curve.fitted_levels
        span = f" (fitted from {tested[0]:g} to {tested[1]:g})" if tested else ""
        raise InputError(
            f"At a {curve.level_name} of {figure(level[life.argmin()])} the curve{span} gives a "
            "life under one cycle. Check the unit of the load; --scale converts a history."
        )
    return life


def spectrum_of(
    curve: Curve | PathLike,
    history: HistorySource,
    *,
    mean_stress: str | None = None,
    model: str | None = None,
    kt: float | None = None,
    gate: float = 0.0,
    constants: Mapping[str, Any] | None = None,
) -> Spectrum:
    """Count one pass of a repeating history, and give each cycle its life on a curve.

    The options are those of `assess_damage`. The cycles are sorted by their start.
    """
    conversion = Conversion.of(load_curve(curve), mean_stress, constants)
    spectrum = counted(conversion, read_history(history), model=model, kt=kt, gate=gate)
    tally = Tally(conversion)
    tally.add(spectrum)
    tally.review()
    return spectrum


def counted(
    conversion: Conversion, history: History, *, model: str | None, kt: float | None, gate: float
) -> Spectrum:
    """The cycles of a whole history, in order."""
    curve = conversion.curve
    if not isinstance(curve, StrainLifeCurve):
        refuse_strain_options(curve, model, kt)
        first, *others = counted_in_parts(conversion, [history], gate)
        whole = first._then(*others)
        return whole._rows(np.argsort(whole.start, kind="stable"))
    cycles = strain_cycles(curve, history, model=model or "coffin-manson", kt=kt, gate=gate)
    level, life = cycles.level, whole_cycles(curve, cycles.level, cycles.life)
    mean, peak = cycles.mean_stress, cycles.peak_stress
    in_stress = mean is not None
    if mean is None or peak is None:
        mean = (history.values[cycles.start] + history.values[cycles.end]) / 2
        peak = mean + level
    conversion.check_peaks(peak)
    rows = level, life, cycles.count, level, mean, peak, cycles.start
    return Spectrum(curve, *rows, in_stress, history.duration_s, len(history.values), model)


def counted_in_parts(
    conversion: Conversion, pieces: Iterable[History], gate: float
) -> Iterator[Spectrum]:
    """The cycles of a history as they close. The last part has the duration of the whole."""
    curve = conversion.curve
    for cycles in stream_cycles(pieces, gate=gate, residue="repeat"):
        if curve.quantity == "strain":
            check_strain(curve, cycles)
        else:
            check_unit(curve, cycles.unit)
        part = of_cycles(conversion, cycles.amplitude, cycles.mean, cycles.count, cycles.start)
        yield replace(part, duration_s=cycles.duration_s, samples=cycles.samples)
