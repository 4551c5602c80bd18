"""How far `shorten` cuts the sampled histories and a synthetic road signal."""

import time

import numpy as np
from _common import QUICK, data_folder

import cracklife as cl


def road_signal(seed, samples=23_000, rate=500):
    """Twelve decaying bursts of 3 to 25 Hz over a low, coloured background."""
    rng = np.random.default_rng(seed)
    signal = np.convolve(rng.normal(0, 0.25, samples), np.hanning(12) / 5.5, "same")
    for start in rng.integers(0, samples, 12):
        t = np.arange(samples - start) / rate
        wave = np.sin(2 * np.pi * rng.uniform(3, 25) * t) * np.exp(-t / rng.uniform(0.2, 0.8))
        signal[start:] += rng.uniform(1, 3) * wave
    return signal


def show(name, signal):
    for tolerance in (0.1, None):
        start = time.perf_counter()
        mission = cl.shorten(signal, tolerance=tolerance)
        print(
            f"{name}, tolerance {tolerance}: length {mission.length_ratio:.1%}, damage "
            f"{mission.damage_ratio:.1%}, RMS {mission.rms_ratio:.1%}, kurtosis "
            f"{mission.kurtosis_ratio:.1%}, {len(mission.segments)} segments, stopped by "
            f"{' and '.join(mission.stopped_by)}; {time.perf_counter() - start:.2f} s"
        )


if __name__ == "__main__":
    show("synthetic road", road_signal(0))
    if not QUICK:
        cuts = [cl.shorten(road_signal(seed), tolerance=None).length_ratio for seed in range(20)]
        print(f"20 synthetic roads, tolerance None: length {min(cuts):.1%} to {max(cuts):.1%}")
        for name in ("wafo_sea.dat", "rfcnt_long_series.csv", "pyfatigue_strain_signal.txt"):
            show(name, cl.read_history(data_folder() / "histories" / name))
