"""Damage rules stepped cycle by cycle, straight from their published equations."""

import numba
import numpy as np


def stepped_repeats(spectrum, rule, constants):
    """Passes until a new part fails, the last one counted by its share of Miner's sum."""
    level, life, peak = spectrum.level, spectrum.life, spectrum.peak
    ultimate = spectrum.curve.ultimate
    if rule == "kim-zhang":
        return _kim_zhang(life, (1 - peak / ultimate) ** (1 / constants["n"]))
    exponent = np.ones(len(life))
    if rule == "corten-dolan":
        life = life.min() * (level.max() / level) ** constants["d"]
    elif rule == "manson-halford":
        exponent = life**0.4
    elif rule == "crack-area":
        exponent = level ** constants["slope"]
    elif rule == "chaboche":
        limit = spectrum.mean + constants["fatigue_limit"] * (1 - spectrum.mean / ultimate)
        exponent = (ultimate - peak) / (peak - limit)
    return _power(life, exponent)


@numba.njit
def _power(life, exponent):
    used, passes = 0.0, 0
    while True:
        for i in range(len(life)):
            used = used ** (exponent[i - 1] / exponent[i]) + 1 / life[i]
            if used >= 1:
                return passes + ((1 / life[: i + 1]).sum() - (used - 1)) / (1 / life).sum()
        passes += 1


@numba.njit
def _kim_zhang(life, root):
    span = np.log10(life) + 0.3
    d, passes = -np.inf, 0
    while True:
        for i in range(len(life)):
            cycles = 10 ** (d * root[i - 1] / root[i] * span[i] - 0.3) + 1
            if cycles >= life[i]:
                return passes + (1 / life[:i]).sum() / (1 / life).sum()
            d = (np.log10(cycles) + 0.3) / span[i]
        passes += 1
