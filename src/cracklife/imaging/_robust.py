"""The `robust` recipe: cracks are long valleys that stand out from the surface's own texture."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar, Literal

import cv2
import numpy as np
from numpy.typing import NDArray

from cracklife._checks import choice
from cracklife.imaging._recipe import Recipe


@dataclass(frozen=True, kw_only=True)
class RobustRecipe(Recipe):
    """Finds long valleys in the logarithm of the brightness."""

    name: ClassVar[str] = "robust"
    polarity: Literal["dark", "bright"] = "dark"

    def __post_init__(self) -> None:
        object.__setattr__(self, "polarity", choice("polarity", self.polarity, ("dark", "bright")))

    def _apply(
        self, gray: NDArray[Any], pixel_size_um: float | None
    ) -> tuple[NDArray[np.bool_], float]:
        if self.polarity == "bright":
            gray = np.invert(gray)
        level = np.log(gray.astype(np.float32) + np.float32(0.1 * gray.mean() + 1))
        score = np.zeros_like(level)
        for sigma in (1.5, 3.0):
            smooth = cv2.GaussianBlur(level, (0, 0), sigma)
            xx, yy, xy = (cv2.Sobel(smooth, -1, *order) for order in ((2, 0), (0, 2), (1, 1)))
            noise = max(float(np.quantile(np.abs(xx + yy), 0.25)) * 2, 0.01 / sigma**2)
            score = np.maximum(score, np.hypot(xx - yy, 2 * xy) * (xx + yy > 0) / noise)
        count, labels, stats, _ = cv2.connectedComponentsWithStats((score > 3).view(np.uint8))
        keep = np.bincount(labels[score > 6], minlength=count) > 0
        mask = (keep & (stats[:, cv2.CC_STAT_AREA] > 40))[labels]
        return mask, float(mask.mean())
