"""How often 90 % intervals hold the truth, on simulated campaigns with known consumed shares."""

import itertools
import warnings

import numpy as np
import pandas as pd
from _common import QUICK

import cracklife as cl

A, B, VIEWS = 0.10, 0.13, 10
# Standard deviations: of S between specimens; of ln(S − A) between specimens, and between
# amplitudes; of S between views; of ln α between amplitudes.
SCATTERS = {
    "constant": (0.004, 0.0, 0.0, 0.0, 0.0),
    "growing": (0.001, 0.20, 0.0, 0.0, 0.0),
    "views": (0.0005, 0.0, 0.0, 0.012, 0.0),
    "amplitudes": (0.001, 0.05, 0.25, 0.0, 0.0),
    "all sources": (0.0015, 0.12, 0.15, 0.005, 0.15),
}
# Amplitudes, and the shares of life at which specimens are stopped at each.
SIZES = {
    "10 specimens": (3, [0.33, 0.5, 0.75]),
    "16 specimens": (5, [0.33, 0.5, 0.75]),
    "49 specimens": (8, [0.2, 0.35, 0.5, 0.6, 0.7, 0.8]),
}
EXPONENTS = (1.5, 2.1, 3.0)


def one_amplitude(rng, shares, alpha, scatter):
    """The views of specimens that were tested at one amplitude."""
    constant, growing, shared, between_views, exponent = scatter
    scale, alpha = B * rng.lognormal(0, shared), alpha * rng.lognormal(0, exponent)
    areas = (A + scale * x**alpha * rng.lognormal(0, growing) for x in shares)
    return [area + rng.normal(0, constant) + rng.normal(0, between_views, VIEWS) for area in areas]


def trial(rng, size, alpha, scatter):
    """Calibrate once, then predict three specimens, each at an amplitude of its own."""
    amplitudes, shares = size
    rows = [(1, 0.0, *one_amplitude(rng, [0.0], alpha, scatter))]
    for amplitude in range(1, amplitudes + 1):
        drawn = one_amplitude(rng, shares, alpha, scatter)
        rows += [(amplitude, x, views) for x, views in zip(shares, drawn, strict=True)]
    table = pd.DataFrame(
        (amplitude, 1000 * x, 1000, views.mean(), VIEWS, views.std(ddof=1))
        for amplitude, x, views in rows
    ).set_axis(["amplitude", "cycles", "life", "crack_area", "views", "sd"], axis="columns")
    try:
        calibration = cl.calibrate(table)
    except cl.errors.FitError:
        return []
    found = []
    for share in rng.uniform(0.2, 0.75, 3):
        (views,) = one_amplitude(rng, [share], alpha, scatter)
        consumed = cl.predict_life(calibration, crack_area=views).consumed
        found.append((consumed.low <= share <= consumed.high, share > consumed.high))
    return found


def main():
    warnings.simplefilter("ignore", cl.CracklifeWarning)
    rng, campaigns = np.random.default_rng(0), 1 if QUICK else 100
    records, refused = [], 0
    for scatter, size, alpha in itertools.product(SCATTERS, SIZES, EXPONENTS):
        for _ in range(campaigns):
            found = trial(rng, SIZES[size], alpha, SCATTERS[scatter])
            refused += not found
            records += [(scatter, size, alpha, *one) for one in found]
    frame = pd.DataFrame(records, columns=["scatter", "size", "alpha", "held", "unsafe"])
    print(f"Synthetic campaigns: {campaigns} for each scatter, size and alpha; {refused} refused.")
    for column in ("size", "alpha"):
        held = 100 * frame.pivot_table("held", "scatter", column, sort=False)
        print(f"\nHeld, in percent, by {column}:\n{held.round(1)}")
    print(f"\nAll: {frame['held'].mean():.1%} held; {frame['unsafe'].mean():.1%} had less life.")


if __name__ == "__main__":
    main()
