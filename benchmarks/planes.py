"""Speed and memory of the critical-plane search. With --accuracy, its error against brute force."""

import sys
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
from _common import QUICK, medians

import cracklife as cl

CRITERIA = {"findley": 0.2, "matake": 0.27, "normal-stress": None}


def search(stresses, name, **options):
    return cl.critical_plane(stresses, name, k=CRITERIA[name], limit=200, **options)


def speed():
    nodes = 200 if QUICK else 100_000
    rng = np.random.default_rng(0)
    uniaxial = np.zeros((nodes, 4, 6))
    uniaxial[..., 0] = rng.uniform(50, 200, (nodes, 1)) * [0, 1, 0, -1]
    cases = {"random": rng.normal(0, 100, (nodes, 4, 6)), "uniaxial": uniaxial}
    for case, stresses in cases.items():
        for name in CRITERIA:
            (seconds,) = medians(partial(search, stresses, name, components="vtk"), rounds=3)
            print(f"{name}, {nodes:,} nodes × 4 steps of {case} full tensors: {seconds:.3g} s")
    for resolution in (3, 31):
        tracemalloc.start()
        search(cases["random"][:2000], "matake", components="vtk", resolution=resolution)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(f"Peak memory at resolution {resolution}: {peak / 1e6:.2f} MB")


def accuracy():
    sys.path.append(str(Path(__file__).resolve().parents[1] / "tests"))
    from planes_reference import brute_force, random_tensors

    nodes, rng = 1 if QUICK else 200, np.random.default_rng(1)
    for name, k in CRITERIA.items():
        errors = []
        for steps in (2, 3, 4, 6, 8):
            tensors = random_tensors(rng, nodes, steps) + random_tensors(rng, nodes, 1)
            expected = [brute_force(node, name, k or 0) / 200 for node in tensors]
            errors.extend(search(tensors, name).usage / expected - 1)
        print(
            f"{name}, {len(errors)} random histories: error {min(errors):.1e} to {max(errors):.1e}"
        )


if __name__ == "__main__":
    accuracy() if "--accuracy" in sys.argv else speed()
