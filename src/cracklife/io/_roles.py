"""The columns that several commands share, under the names that labs give them."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Literal

from cracklife.io._headers import Role, key, listed, split_unit, words
from cracklife.io._units import is_stress, strain_scale

if TYPE_CHECKING:
    from cracklife.io._table import Table

_COUNTS = listed(
    "cycle, load cycles, cycle count, cycle number, ncycles, cycs, cyc, kilocycles, kcycles,"
    "megacycles, mcycles, zyklen, lastwechsel, lastspiele, lastspielzahl, schwingspiele,"
    "schwingspielzahl, ciclos, cicli"
)
_LIVES = listed(
    "nf, lives, lifetime, fatigue life, cycles to failure, cycles at failure, failure cycles,"
    "cycles to fracture, cycles to rupture, n to failure, kilocycles to failure, n failure,"
    "n fail, endurance, lebensdauer, bruchlastspielzahl, bruchschwingspielzahl,"
    "cycles until failure, cycles before failure, cycles failure, zyklen bis bruch"
)
_REVERSALS = listed("2nf, reversals to failure")
_COUNTING = listed(
    "number, no, num, nr, total, fatigue, log, log10, lg, thousand, thousands, million, millions,"
    "test, tested, observed, actual"
)
_MEASURES = listed(
    "amplitude, amp, ampl, a, range, delta, max, maximum, peak, alternating, alt, level, nominal,"
    "axial, total, cyclic, engineering, true, stabilized, stabilised, half life, log, log10, lg,"
    "test, bending"
)
_STRESSES = listed(
    "sigma, sigma a, sigma max, sig, sig a, sa, smax, samp, delta s, ds, mpa, ksi, n/mm2, spannung,"
    "spannungsamplitude, oberspannung, contrainte"
)
_STRAINS = listed(
    "epsilon, eps, epsilon a, eps a, eps max, ea, eps at, eps ta, epsilon at, epsilon ta,"
    "microstrain, dehnung, dehnungsamplitude, deformation"
)
_AMPLITUDES = listed("amplitude, amp, ampl")
_LOADS = listed("load, force, last, kraft")

CYCLES = Role(
    "cycles",
    _COUNTS,
    "cycles",
    position=1,
    weak=("n", "life", *_LIVES, "reversals", "2n", *_REVERSALS, "count", "counts", "logn", "lgn"),
    qualifiers=(*_COUNTING, "elapsed", "completed"),
)
LIFE = Role(
    "life",
    _LIVES,
    "cycles",
    weak=(*_REVERSALS, "total cycles"),
    qualifiers=(*_COUNTING, "mean", "average", "cycles", "kilocycles", "reversals", "n"),
)
STRESS = Role("stress", (*_STRESSES, "s"), "level", weak=_LOADS, qualifiers=_MEASURES)
STRAIN = Role("strain", _STRAINS, "level", qualifiers=_MEASURES)
# A bare "S" is no amplitude: beside one, it is the crack area.
AMPLITUDE = Role(
    "amplitude",
    (*_AMPLITUDES, "strain", *_STRAINS),
    "level",
    weak=("stress", *_STRESSES, "level", *_LOADS),
    qualifiers=_MEASURES,
)
LEVEL = Role(
    "level",
    ("stress", *_STRESSES, "s", "strain", *_STRAINS, *_AMPLITUDES),
    "level",
    position=0,
    weak=(*_LOADS, "range"),
    qualifiers=_MEASURES,
)

Quantity = Literal["stress", "strain"]
Measure = Literal["amplitude", "range", "peak"]


def level_meaning(table: Table, role: Role) -> tuple[Quantity | None, Measure | None]:
    """What the header and the unit say that a level is. ``None`` is what they leave open."""
    header = table._find(role)
    if header is None:
        return None, None
    return _quantity(header, table._unit(role)), _measure(header)


def _quantity(header: str, unit: str | None) -> Quantity | None:
    name = key(split_unit(header)[0])
    if is_stress(unit) or re.search(r"stress|sigma|spannung|contrainte|^(sa|smax|samp)$", name):
        return "stress"
    if re.search(r"strain|epsilon|dehnung|deformation|^(delta)?eps|^ea$", name):
        return "strain"
    return "strain" if strain_scale(unit) else None


def _measure(header: str) -> Measure | None:
    parts, name = set(words(header)), key(split_unit(header)[0])
    if parts & {"range", "delta", "ds"} or name.startswith("delta"):
        return "amplitude" if re.search(r"/\s*2\b", header) or "amplitude" in parts else "range"
    if parts & {"max", "maximum", "peak", "oberspannung"} or name.endswith("max"):
        return "amplitude" if "amplitude" in parts else "peak"
    symbols = {"a", "sa", "ea", "at", "ta", "amp", "ampl", "samp", "alt", "alternating"}
    symbol = parts & symbols - {"at"} or re.fullmatch(r"(sigma|sig|epsilon|eps)(a|at|ta)", name)
    return "amplitude" if symbol or "amplitude" in name else None
