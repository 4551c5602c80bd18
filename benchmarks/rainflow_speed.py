"""Rainflow counting against pyLife's four-point detector, and how its time grows with length."""

from functools import partial

import numpy as np
from _common import QUICK, compare, medians
from pylife.stress.rainflow import FourPointDetector, FullRecorder
from scipy.signal import butter, sosfilt

import cracklife as cl

SAMPLES = 10**4 if QUICK else 10**7


def pylife(signal):
    return FourPointDetector(recorder=FullRecorder()).process(signal).recorder


def main():
    white = np.random.default_rng(1).standard_normal(SAMPLES)
    # About 20 samples a cycle.
    narrow = sosfilt(butter(4, (0.09, 0.11), "bandpass", output="sos"), white)
    for name, signal in (("white", white), ("narrow-band", narrow)):
        theirs = pylife(signal)
        closed = np.abs(theirs.values_to - theirs.values_from)
        if not np.array_equal(cl.rainflow(signal, residue="discard").range, closed):
            raise SystemExit(f"The closed cycles of the {name} signal differ from pyLife's.")
        ours = partial(cl.rainflow, signal)
        compare(f"rainflow, {SAMPLES:,} samples, {name}", ours, "pyLife", partial(pylife, signal))
        whole, tenth = medians(ours, partial(cl.rainflow, signal[: SAMPLES // 10]))
        print(f"  ten times the samples take {whole / tenth:.1f} times as long")


if __name__ == "__main__":
    main()
