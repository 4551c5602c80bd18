"""The scale, sharpness and exposure of a set of views, and whether another set's differ."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import cv2
import numpy as np

from cracklife.imaging._pixels import white_of
from cracklife.imaging._view import View

if TYPE_CHECKING:
    import pandas as pd

_TOLERANCES = {"pixel_size_um": 1.05, "brightness": 1.2, "sharpness": 1.15}


def view_conditions(view: View) -> dict[str, float]:
    """Numbers that tell how a view was taken, and depend little on its cracks."""
    patch = view.gray[:256, :256].astype(np.float32) / white_of(view.gray)
    fine, coarse = (cv2.GaussianBlur(patch, (0, 0), sigma) for sigma in (1, 3))
    detail = [float(np.median(np.abs(band))) + 1e-6 for band in (patch - fine, fine - coarse)]
    return {"brightness": float(np.median(patch)) + 1e-6, "sharpness": detail[0] / detail[1]}


@dataclass(frozen=True)
class Conditions:
    """How a set of views was taken."""

    medians: Mapping[str, float]

    @classmethod
    def of(cls, views: pd.DataFrame) -> Conditions:
        """The conditions of the rows of `Batch.views`."""
        return cls(views[list(_TOLERANCES)].astype(float).median().dropna().to_dict())

    def content(self) -> dict[str, Any]:
        """For a saved calibration."""
        return dict(self.medians)

    @classmethod
    def from_content(cls, content: Mapping[str, Any]) -> Conditions:
        """The reverse of `content`."""
        return cls({name: float(value) for name, value in content.items()})

    def differences(self, new: Conditions) -> list[str]:
        """A warning for each way in which ``new`` differs enough to matter."""
        return [
            f"The images' {name} is {new.medians[name]:.3g}, the calibration's {value:.3g}."
            for name, value in self.medians.items()
            if name in new.medians
            and abs(np.log(new.medians[name] / value)) > np.log(_TOLERANCES[name])
        ]
