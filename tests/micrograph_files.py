"""Synthetic pictures, data bars and folders for the tests of reading and measuring."""

import cv2
import numpy as np


def surface(seed=0, shape=(120, 160), cracks=12):
    """A grey, grainy surface with dark lines."""
    rng = np.random.default_rng(seed)
    picture = cv2.GaussianBlur(rng.normal(150, 60, shape), (0, 0), 1) + rng.normal(0, 3, shape)
    for x, y in (rng.uniform(0, 1, (cracks, 2)) * shape[::-1]).astype(int).tolist():
        cv2.line(picture, (x, y), (x + int(rng.integers(-5, 6)), y + 40), 40, 3)
    return picture.clip(0, 255).astype(np.uint8)


def bar(width, rows, background=0, ink=255, *, framed=False, lines=2):
    """A data bar with lettering and a scale bar."""
    strip = np.full((rows, width), background, np.uint8)
    size = min(rows / (lines * 48), width / 900)
    for line, text in enumerate(
        ["HV 15.0 kV  WD 9.8 mm  x250", "SE  2024/03/17  Mag 1.2k"][:lines]
    ):
        origin = (width // 40, int(rows * (line + 0.75) / lines))
        cv2.putText(strip, text, origin, cv2.FONT_HERSHEY_SIMPLEX, size, ink, 1, cv2.LINE_AA)
    strip[rows // 3 : rows // 3 + max(2, rows // 10), width * 3 // 4 : width * 9 // 10] = ink
    if framed:
        strip[[0, -1]] = strip[:, [0, -1]] = ink
    return strip


def save(path, pixels, *options):
    """Save grey or RGB pixels by the path's suffix, and return the path."""
    path.parent.mkdir(parents=True, exist_ok=True)
    stored = pixels[..., ::-1] if pixels.ndim == 3 else pixels
    path.write_bytes(cv2.imencode(path.suffix.lower(), stored, list(options))[1].tobytes())
    return path


def specimen(folder, views=3, seed=0, shape=(120, 160)):
    """A folder of view_1.png, view_2.png and so on."""
    for i in range(1, views + 1):
        save(folder / f"view_{i}.png", surface(seed + i, shape))
    return folder


def files_in(folder):
    """The content of every file under a folder, by its relative path."""
    paths = sorted(path for path in folder.rglob("*") if path.is_file())
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in paths}
