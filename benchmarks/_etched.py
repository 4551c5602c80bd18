"""A second kind of synthetic micrograph, unlike the demo's: etched grains under a modelled camera.

The surface is drawn in its own units and then imaged, so that a change of magnification leaves
the lens blur and the sensor noise as they are, as on a microscope.
"""

import cv2
import numpy as np
from scipy.spatial import KDTree

_OVERSAMPLING = 2


def draw_etched(damage, rng, *, magnification=1.0, defocus=0.0, shape=(384, 512)):
    """Grains, boundaries, pits and polishing scratches, with cracks in all directions."""
    zoom = magnification * _OVERSAMPLING
    height, width = (side * _OVERSAMPLING for side in shape)
    area = height * width / zoom**2

    def places(density):
        return rng.uniform(0, 1, (rng.poisson(density * area), 2)) * (width, height)

    def stroke(canvas, points, thickness):
        path = [np.rint(points * 16).astype(np.int32)]
        cv2.polylines(canvas, path, False, 255, max(1, round(thickness * zoom)), cv2.LINE_AA, 4)

    seeds = places(1 / 14**2)
    pixels = np.indices((width, height)).T.reshape(-1, 2)
    grains = KDTree(seeds).query(pixels)[1].reshape(height, width).astype(np.float32)
    surface = rng.normal(1, 0.07, len(seeds))[grains.astype(int)]
    boundaries = cv2.morphologyEx(grains, cv2.MORPH_GRADIENT, np.ones((2, 2))) > 0
    surface *= 1 - 0.2 * magnification * boundaries

    scratches, pits, cracks = np.zeros((3, height, width), np.uint8)
    for middle in places(1 / 900):
        angle = rng.normal(0.4, 0.05)
        reach = rng.uniform(20, 90) * zoom * np.array([np.cos(angle), np.sin(angle)])
        stroke(scratches, np.array([middle - reach, middle + reach]), 1)
    for middle in places(1 / 1500):
        stroke(pits, np.array([middle, middle]), rng.uniform(1, 4))
    for middle in places(damage / 1500):
        heading = rng.uniform(0, np.pi) + rng.normal(0, 0.5, rng.integers(3, 10))
        path = np.cumsum(8 * zoom * np.column_stack([np.cos(heading), np.sin(heading)]), axis=0)
        stroke(cracks, middle + path - path.mean(axis=0), rng.uniform(1, 2 + 3 * damage))
    for marks, depth in ((scratches, 0.05), (pits, 0.4), (cracks, 0.8)):
        surface *= 1 - depth * marks / 255

    blurred = cv2.GaussianBlur(surface, (0, 0), np.hypot(0.6, defocus) * _OVERSAMPLING)
    light = cv2.resize(blurred, shape[::-1], interpolation=cv2.INTER_AREA) * rng.normal(1, 0.02)
    electrons = rng.poisson(4000 * light)
    return np.clip(np.rint(electrons * 175 / 4000), 0, 255).astype(np.uint8)
