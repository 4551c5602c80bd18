"""The files of the demo: a synthetic campaign, one more specimen, and a load history."""

from collections.abc import Callable
from pathlib import Path

import cv2
import numpy as np
import pandas as pd

from cracklife.errors import FileError
from cracklife.imaging._synthetic import draw_micrograph
from cracklife.io._output import atomic, write_csv, write_text
from cracklife.io._saved import shipped_folder

PART_AMPLITUDE, PART_CYCLES = 0.005, 3000

_AMPLITUDES, _SHARES, _VIEWS = (0.004, 0.006, 0.008), (1 / 3, 1 / 2, 3 / 4), 6
_EXPONENT = 2.0  # the number of cracks rises with this power of the consumed share
_SPECIMEN_SCATTER = 0.08  # in the logarithm of the number of cracks
_TITLE = "Written by cracklife demo."
_README = f"""{_TITLE}

micrographs/      Synthetic views: one folder for each specimen of campaign.csv.
part/             Synthetic views of a specimen left out of the calibration, after
                  {PART_CYCLES} cycles at a strain amplitude of {PART_AMPLITUDE}.
history.csv       A synthetic strain history.
calibration.json  Fitted to the synthetic campaign. It holds for no real material.
curve.json        Fitted to the real lives in published/hrb335_lives.csv.
published/        Real tables from the papers that its README names.
"""


def write_campaign(root: Path, life_at: Callable[[float], float]) -> None:
    """Write the same files every time. ``life_at`` gives the life at a strain amplitude."""
    _claim(root)
    rng = np.random.default_rng(335)
    plan = [(_AMPLITUDES[0], 0.0), *((a, share) for a in _AMPLITUDES for share in _SHARES)]
    rows = []
    for number, (amplitude, share) in enumerate(plan, 1):
        name, life = f"synthetic_{number:02d}", round(life_at(amplitude))
        _write_views(root / "micrographs" / name, share, rng)
        rows.append((name, amplitude, round(share * life), life, f"micrographs/{name}"))
    columns = ["specimen", "amplitude", "cycles", "life", "folder"]
    write_csv(root / "campaign.csv", pd.DataFrame(rows, columns=columns))
    _write_views(root / "part", PART_CYCLES / life_at(PART_AMPLITUDE), rng)
    write_csv(root / "history.csv", _history(rng))
    for table in [*shipped_folder().glob("*.csv"), shipped_folder() / "README.md"]:
        write_text(root / "published" / table.name, table.read_text("utf-8"))


def _claim(root: Path) -> None:
    readme = root / "README.txt"
    ours = readme.is_file() and readme.read_bytes().startswith(_TITLE.encode())
    if not ours and root.exists() and (root.is_file() or any(root.iterdir())):
        raise FileError(f"{root} holds files that the demo might replace. Name a new folder.")
    write_text(readme, _README)


def _write_views(folder: Path, consumed: float, rng: np.random.Generator) -> None:
    damage = consumed**_EXPONENT * rng.lognormal(0, _SPECIMEN_SCATTER)
    for view in range(1, _VIEWS + 1):
        with atomic(folder / f"view_{view:02d}.png") as file:
            file.write(cv2.imencode(".png", draw_micrograph(damage, rng))[1].tobytes())


def _history(rng: np.random.Generator) -> pd.DataFrame:
    """Ten minutes of slow swells, sampled four times a second."""
    time = np.arange(2400) / 4
    frequencies = rng.integers(40, 90, 24) / 600
    phases = rng.uniform(0, 2 * np.pi, len(frequencies))
    strain = np.sin(2 * np.pi * np.outer(time, frequencies) + phases).sum(axis=1)
    return pd.DataFrame({"time": time, "strain": (0.008 * strain / np.abs(strain).max()).round(6)})
