"""Seconds in which each rule answers a synthetic history that repeats a billion times."""

import numpy as np
from _common import QUICK, medians

import cracklife as cl

RULES = [
    *map(cl.damage.make_rule, ("miner", "manson-halford")),
    cl.damage.make_rule("kim-zhang", {"n": 10}),
    cl.damage.make_rule("chaboche", {"fatigue_limit": 0}),
    cl.damage.make_rule("corten-dolan", {"d": 4}),
    cl.damage.make_rule("crack-area", {"slope": -1.5}),
]


def time_rule(rule, history):
    def repeats(sigma_f):
        curve = cl.curves.BasquinCurve(sigma_f, -0.2, ultimate=700)
        result = cl.assess_damage(curve, history=history, rule=rule)
        return result.repeats_to_failure

    sigma_f = 1e5
    for _ in range(0 if QUICK else 5):  # the curve on which this rule gives 1e9 repeats
        sigma_f *= (1e9 / repeats(sigma_f)) ** 0.2
    (seconds,) = medians(lambda: repeats(sigma_f), rounds=3)
    work = f"{len(history) // 2} cycles, {rule.name}"
    print(f"{work}: {repeats(sigma_f):.2g} repeats in {seconds:.3f} s")


for cycles in (100,) if QUICK else (10_000, 100_000):
    size = np.random.default_rng(0).uniform(30, 300, cycles)
    for rule in RULES:
        time_rule(rule, np.column_stack([size, -size]).ravel())
