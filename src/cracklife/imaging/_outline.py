"""From where cracks are to which pixels they cover."""

import cv2
import numpy as np

from cracklife.imaging._filters import Field, blur, disc, highest, pieces, shrink, stretch
from cracklife.imaging._pixels import Mask

_SURFACE_REACH = 8  # pixels
_FR = 0.6
_PC = 0.8
_PS = 1.9
_RR = 0.5
_BE = 5
_HS = 3
_LB = 0.4
_GH = 0.25
_DR = 3
_MAJ = 2
_SLENDERNESS = 3.5  # length over width below which a piece is a pit or a pore


def outline(level: Field, floors: Mask, beside: Field, gaps: Mask) -> Mask:
    """The valleys out to about half their depth. ``beside`` is as `find_valleys` gives it."""
    if not floors.any():
        return floors
    darkness = _surface(level, floors | gaps)
    np.subtract(level, darkness, out=darkness)
    darkness = 1 - cv2.exp(darkness, darkness)  # the share of the light that is missing
    edge = blur(darkness, _PS)
    inside = (beside > 0) & (edge > _GH * beside)
    edge = highest(edge, _DR)
    edge *= _PC
    np.minimum(edge, _FR * highest(darkness, _DR), out=edge)
    np.maximum(edge, _RR * beside, out=edge)
    inside &= darkness > _LB * edge
    # Sharpening narrows a crack and lights its banks. Their light gives the width back.
    edge -= _BE * blur(np.maximum(-darkness, 0), _HS)
    inside &= darkness > edge
    del darkness, edge
    labels, extent, _ = pieces(inside)
    inside[inside.copy()] = np.bincount(labels[floors], minlength=extent.size)[labels[inside]] > 0
    return inside


def fill_pinholes(mask: Mask) -> Mask:
    """Add the pixels that cracks mostly surround."""
    return mask | (blur(mask.astype(np.float32), _MAJ) > 0.6)


def slender(mask: Mask, min_length: float) -> Mask:
    """The pieces that are long enough, and several times longer than wide."""
    if not mask.any():
        return mask
    labels, extent, area = pieces(mask)
    labels = labels[mask]
    inward = cv2.distanceTransform(mask.view(np.uint8), cv2.DIST_L2, 3)[mask]
    # The pixels of a ribbon lie, on average, a quarter of its width from its edge.
    width = 4 * (np.bincount(labels, inward, extent.size) / np.maximum(area, 1) - 0.5)
    kept = np.zeros_like(mask)
    kept[mask] = ((extent >= min_length) & (area >= _SLENDERNESS * width**2))[labels]
    return kept


def _surface(level: Field, cracks: Mask) -> Field:
    """The mean level of the nearby surface without its cracks."""
    weight = np.float32(1.0001) - cv2.dilate(cracks.view(np.uint8), disc(2))
    sums = []
    for field in (shrink(weight * level, 4), shrink(weight, 4)):
        sums.append(blur(field, _SURFACE_REACH / 4) + 0.02 * blur(field, _SURFACE_REACH))
    return stretch(sums[0] / sums[1], level.shape)
