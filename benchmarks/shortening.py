"""How far `shorten` cuts the sampled histories and a synthetic road signal."""

import sys
import time
from pathlib import Path

from _common import QUICK, data_folder

import cracklife as cl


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
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    from road_signal import road_signal

    show("synthetic road", road_signal(0))
    if not QUICK:
        cuts = [cl.shorten(road_signal(seed), tolerance=None).length_ratio for seed in range(20)]
        print(f"20 synthetic roads, tolerance None: length {min(cuts):.1%} to {max(cuts):.1%}")
        for name in ("wafo_sea.dat", "rfcnt_long_series.csv", "pyfatigue_strain_signal.txt"):
            show(name, cl.read_history(data_folder() / "histories" / name))
