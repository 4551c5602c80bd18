"""The published recipe in plain NumPy, written for clarity and sharing no code with the package."""

import math
from decimal import ROUND_HALF_UP, Decimal

import numpy as np


def nearest(value):
    return int(Decimal(value).to_integral_value(ROUND_HALF_UP))


def gray(rgb):
    red, green, blue = np.moveaxis(rgb.astype(float), -1, 0)
    level = 0.298936021293775 * red + 0.587043074451121 * green + 0.114020904255103 * blue
    return np.floor(level + 0.5).astype(rgb.dtype)


def bins(image):
    values = image.astype(np.int64)
    return values if image.dtype == np.uint8 else (values + 128) // 257


def limited(counts, ceiling):
    excess = np.maximum(counts - ceiling, 0).sum()
    result = np.minimum(counts + excess // 256, ceiling)
    sweep = 0
    while left := counts.sum() - result.sum():
        visited = np.arange(sweep % 256, 256, max(1, 256 // left))
        result[visited[result[visited] < ceiling][:left]] += 1
        sweep += 1
    return result


def equalize(image, tiles=(8, 8), clip_limit=0.01):
    white = np.iinfo(image.dtype).max
    th, tw = (2 * math.ceil(side / (2 * n)) for side, n in zip(image.shape, tiles, strict=True))
    extra = (tiles[0] * th - image.shape[0], tiles[1] * tw - image.shape[1])
    padded = np.pad(bins(image), [(p // 2, p - p // 2) for p in extra], "symmetric")
    size = th * tw
    floor = math.ceil(size / 256)
    ceiling = floor + nearest(clip_limit * (size - floor))
    tables = np.zeros((*tiles, 256), np.int64)
    for i, j in np.ndindex(*tiles):
        tile = padded[i * th : (i + 1) * th, j * tw : (j + 1) * tw]
        total = limited(np.bincount(tile.ravel(), minlength=256), ceiling).cumsum()
        tables[i, j] = np.floor(white * (np.minimum(total * (white / size), white) / white) + 0.5)
    rows, columns = np.indices(padded.shape)
    (zr, fr), (zc, fc) = divmod(rows + th // 2, th), divmod(columns + tw // 2, tw)
    total = sum(
        row_weight * column_weight * tables[i, j, padded]
        for i, row_weight in ((np.maximum(zr - 1, 0), th - fr), (np.minimum(zr, tiles[0] - 1), fr))
        for j, column_weight in (
            (np.maximum(zc - 1, 0), tw - fc),
            (np.minimum(zc, tiles[1] - 1), fc),
        )
    )
    out = ((2 * total + size) // (2 * size))[extra[0] // 2 :, extra[1] // 2 :]
    return out[: image.shape[0], : image.shape[1]].astype(image.dtype)


def otsu(image):
    weight, moment, sums = 0.0, 0.0, []
    for k, count in enumerate(np.bincount(bins(image).ravel(), minlength=256).tolist()):
        weight += count / image.size
        moment += count / image.size * (k + 1)
        sums.append((weight, moment))
    scores = {}
    for k, (w, m) in enumerate(sums):
        gap = moment * w - m
        if w * (1 - w) != 0:
            scores[k] = gap * gap / (w * (1 - w))
        elif gap != 0:
            return 0.0
    best = max(scores.values(), default=None)
    tied = [k for k, score in scores.items() if score == best]
    return sum(tied) / len(tied) / 255 if tied else 0.0


def line_offsets(length, angle):
    """The set (row, column) offsets."""
    a, r = angle * math.pi / 180, (length - 1) / 2
    x, y = nearest(r * math.cos(a)), -nearest(r * math.sin(a))
    if x == y == 0:
        return {(0, 0)}
    u, v = (x, y) if abs(x) >= abs(y) else (y, x)
    u, v = (-u, -v) if u < 0 else (u, v)
    points = [(k - u, nearest(-v + (v / u) * k)) for k in range(2 * u + 1)]
    return {(other, long) if abs(x) >= abs(y) else (long, other) for long, other in points}


def dilate(mask, offsets):
    out = np.zeros(mask.shape, bool)
    for offset in offsets:
        moved = np.argwhere(mask) + offset
        out[tuple(moved[((moved >= 0) & (moved < mask.shape)).all(axis=1)].T)] = True
    return out


def area(mask):
    framed = np.pad(mask, 1).astype(int)
    a, b, c, d = framed[:-1, :-1], framed[:-1, 1:], framed[1:, :-1], framed[1:, 1:]
    count = a + b + c + d
    eighths = np.where((count == 2) & (a == d), 6, np.array([0, 2, 4, 7, 8])[count])
    return eighths.sum() / 8


def measure(image, tiles=(8, 8), clip_limit=0.01, line_length=11, line_angle=90, polarity="dark"):
    """The crack mask and S."""
    white = np.iinfo(image.dtype).max
    image = gray(image) if image.ndim == 3 else image
    equalized = equalize(white - image if polarity == "bright" else image, tiles, clip_limit)
    binary = equalized.astype(float) > white * otsu(equalized)
    mask = ~dilate(binary, line_offsets(line_length, line_angle))
    return mask, area(mask) / mask.size
