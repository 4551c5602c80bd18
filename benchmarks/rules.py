"""Error factors of the damage rules on the PETG and Ti-6Al-4V two-level tests."""

import warnings

from _common import QUICK, data_folder

import cracklife as cl


def show(title, curve, table):
    comparison = cl.compare_rules(curve, table, fit=not QUICK)
    print(f"\n{title}")
    print(comparison.to_frame().to_string(index=False, float_format="%.2f", na_rep=""))
    for note in (*comparison.warnings, *comparison.skipped.values()):
        print(note)


warnings.simplefilter("ignore", cl.CracklifeWarning)
for name in ("petg-published", "petg"):
    show(f"PETG on the curve {name}", name, cl.io.published_table("petg_two_level"))
folder = data_folder() / "curves"
lives = cl.fit_curve(folder / "ti64_constant_amplitude.csv", model="tabulated")
show("Ti-6Al-4V on the geometric-mean lives", lives, folder / "ti64_two_level.csv")
