"""A synthetic, road-like signal."""

import numpy as np


def road_signal(seed, samples=23_000, rate=500):
    """Twelve decaying bursts of 3 to 25 Hz over a low, coloured background."""
    rng = np.random.default_rng(seed)
    signal = np.convolve(rng.normal(0, 0.25, samples), np.hanning(12) / 5.5, "same")
    for start in rng.integers(0, samples, 12):
        t = np.arange(samples - start) / rate
        wave = np.sin(2 * np.pi * rng.uniform(3, 25) * t) * np.exp(-t / rng.uniform(0.2, 0.8))
        signal[start:] += rng.uniform(1, 3) * wave
    return signal
