"""Measuring folders of views."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from cracklife._result import Result
from cracklife._warn import collect
from cracklife.imaging._discover import Paths, find_views
from cracklife.imaging._recipe import Recipe
from cracklife.io._image import read_image
from cracklife.io._output import PathLike


@dataclass(frozen=True, eq=False)
class Batch(Result):
    """The crack areas of views and of their specimens."""

    views: pd.DataFrame
    specimens: pd.DataFrame
    failed: pd.DataFrame
    recipe: Recipe
    roi: tuple[int, int, int, int] | None
    confidence: float
    warnings: tuple[str, ...]

    def summary(self) -> str:
        return f"{len(self.views)} views of {len(self.specimens)} specimens."

    def to_frame(self) -> pd.DataFrame:
        return self.specimens.copy()


def measure_folder(
    paths: Paths,
    *,
    recipe: str | PathLike | Recipe = "paper",
    roi: tuple[int, int, int, int] | None = None,
    output: PathLike | None = None,
    workers: int | None = None,
    executor: Executor | None = None,
    confidence: float = 0.9,
    progress: Callable[[int, int], None] | None = None,
    **read: Any,
) -> Batch:
    """Measure every image under ``paths``."""
    from scipy.special import stdtrit

    from cracklife.imaging._conditions import view_conditions
    from cracklife.imaging._recipes import load_recipe
    from cracklife.imaging._view import measure_image

    chosen, rows = load_recipe(recipe), []
    with collect() as notes:
        for found in find_views(paths):
            view = measure_image(read_image(found.path, **read), recipe=chosen, roi=roi)
            rows.append(
                {
                    "file": found.file,
                    "specimen": found.specimen,
                    "crack_area": view.crack_area,
                    "width": view.mask.shape[1],
                    "height": view.mask.shape[0],
                    "pixel_size_um": view.pixel_size_um or np.nan,
                    "bar_rows": 0,
                    "flags": "",
                    **view_conditions(view),
                    "path": str(found.path),
                }
            )
    views = pd.DataFrame(rows)
    areas = views.groupby("specimen", sort=False)["crack_area"]
    table = areas.agg(views="size", crack_area="mean", sd="std").reset_index()
    half = stdtrit(table.views - 1, (1 + confidence) / 2) * table.sd / np.sqrt(table.views)
    table = table.assign(low=table.crack_area - half, high=table.crack_area + half)
    failed = pd.DataFrame(columns=["file", "reason", "specimen", "path"])
    return Batch(views, table, failed, chosen, roi, confidence, tuple(notes))
