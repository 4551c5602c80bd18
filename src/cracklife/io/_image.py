"""Reading a micrograph."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import cv2
import numpy as np
from numpy.typing import NDArray

from cracklife.errors import FileError
from cracklife.io._output import PathLike


@dataclass(frozen=True, eq=False)
class Image:
    """A micrograph without its data bar."""

    pixels: NDArray[Any]
    pixel_size_um: float | None = None
    bar_rows: int = 0
    path: Path | None = None
    warnings: tuple[str, ...] = ()


def read_image(
    source: PathLike | NDArray[Any],
    *,
    pixel_size_um: float | None = None,
    bar_rows: int | None = None,
    bit_depth: int | None = None,
    page: int | None = None,
    max_megapixels: float = 500,
) -> Image:
    """Read an image file, or take an array."""
    if isinstance(source, np.ndarray):
        return Image(source, pixel_size_um)
    pixels = cv2.imdecode(np.fromfile(source, np.uint8), cv2.IMREAD_ANYDEPTH | cv2.IMREAD_ANYCOLOR)
    if pixels is None:
        raise FileError(f"{source} is damaged.")
    if pixels.ndim == 3:
        pixels = cv2.cvtColor(pixels, cv2.COLOR_BGR2RGB)
    return Image(pixels, pixel_size_um, 0, Path(source))
