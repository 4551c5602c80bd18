"""Whole-process start-up times, beside those of a bare Python and of importing NumPy."""

from functools import partial

from _common import medians, process

ARGUMENTS = {
    "bare Python": ["-c", "pass"],
    "import numpy": ["-c", "import numpy"],
    "import cracklife": ["-c", "import cracklife"],
    "cracklife --help": ["-m", "cracklife", "--help"],
}

if __name__ == "__main__":
    seconds = medians(*(partial(process, *each) for each in ARGUMENTS.values()), rounds=15)
    for name, time in zip(ARGUMENTS, seconds, strict=True):
        print(f"{name}: {time:.3f} s, {time / seconds[0]:.1f} times a bare Python")
