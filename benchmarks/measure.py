"""`cracklife measure` as a whole process: against a serial OpenCV script, and as folders grow.

    python benchmarks/measure.py [png|tif|jpg ...] [scaling]

The views are synthetic. Those of one format take up to 1.5 GB in the temporary folder.
"""

import csv
import shutil
import statistics
import sys
import tempfile
from pathlib import Path

import cv2
import numpy as np
from _common import QUICK, compare, process


def draw_views(folder, count, shape, suffix):
    """Specimens of ten views: shifted copies of one noisy surface with dark lines."""
    rng = np.random.default_rng(0)
    height, width = shape
    surface = cv2.GaussianBlur(rng.normal(150, 120, shape), (0, 0), 2) + rng.normal(0, 4, shape)
    for x, y in rng.uniform(0, 1, (height * width // 5000, 2)) * (width, height):
        end = np.array([x, y]) + rng.normal(0, (6, 40))
        cv2.line(surface, (int(x), int(y)), end.astype(int).tolist(), 40, 3)
    surface = surface.clip(0, 255).astype(np.uint8)
    options = [cv2.IMWRITE_TIFF_COMPRESSION, 1] if suffix == "tif" else []
    for i in range(count):
        path = folder / f"specimen_{i // 10}" / f"view_{i % 10}.{suffix}"
        path.parent.mkdir(parents=True, exist_ok=True)
        view = np.roll(surface, (i // width + i % height, i), axis=(0, 1))
        cv2.imencode(path.suffix, view, options)[1].tofile(path)


def opencv_script(folder, output):
    """The peer: OpenCV's nearest recipe, with the same tables and 1-bit masks."""
    clahe, line = cv2.createCLAHE(3.56, (8, 8)), np.ones((11, 1), np.uint8)
    views, specimens = [], []
    for specimen in sorted(folder.iterdir()):
        (output / "masks" / specimen.name).mkdir(parents=True)
        areas = []
        for path in sorted(specimen.iterdir()):
            gray = cv2.imread(str(path), cv2.IMREAD_GRAYSCALE)
            white = cv2.threshold(clahe.apply(gray), 0, 255, cv2.THRESH_OTSU)[1]
            mask = cv2.bitwise_not(cv2.dilate(white, line))
            areas.append(cv2.countNonZero(mask) / mask.size)
            name = output / "masks" / specimen.name / f"{path.name}.mask.png"
            cv2.imwrite(str(name), mask, [cv2.IMWRITE_PNG_BILEVEL, 1])
            views.append((path.name, specimen.name, areas[-1], *gray.shape[::-1]))
        mean, sd = statistics.mean(areas), statistics.stdev(areas)
        half = 1.833 * sd / len(areas) ** 0.5  # Student's t of ten views
        specimens.append((specimen.name, len(areas), mean, sd, mean - half, mean + half))
    for name, rows in (("views", views), ("specimens", specimens)):
        with (output / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)


def run(arguments, output):
    """Seconds and peak megabytes of a Python process with a fresh output."""
    shutil.rmtree(output, ignore_errors=True)
    return process(*arguments, output)


def ours(folder, *options):
    return ["-m", "cracklife", "measure", folder, *options, "-o"]


def against_opencv(root, suffix):
    count, shape = (10, (150, 200)) if QUICK else (500, (1500, 2000))
    folder, output = root / suffix, root / "output"
    draw_views(folder, count, shape, suffix)
    compare(
        f"measure --no-report, {count} {suffix} files of {np.prod(shape) / 1e6:g} megapixels",
        lambda: run(ours(folder, "--no-report"), output),
        "serial OpenCV script",
        lambda: run([__file__, "peer", folder], output),
        rounds=3,
    )
    shutil.rmtree(folder)


def scaling(root):
    output, previous = root / "output", None
    for count in (10,) if QUICK else (100, 1000, 10_000):
        folder = root / str(count)
        draw_views(folder, count, (300, 400), "png")
        seconds, megabytes = run(ours(folder, "--no-report"), output)
        growth = f" ({seconds / previous:.1f} times as long)" if previous else ""
        print(f"{count} files of 0.12 megapixels: {seconds:.3g} s{growth}, {megabytes:.0f} MB")
        previous = seconds
    seconds, megabytes = run(ours(folder), output)
    size = (output / "report.html").stat().st_size / 1e6
    print(f"With a report of {size:.1f} MB: {seconds:.3g} s, {megabytes:.0f} MB")


if __name__ == "__main__":
    if sys.argv[1:2] == ["peer"]:
        opencv_script(*map(Path, sys.argv[2:]))
    else:
        for part in sys.argv[1:] or (
            ["png", "scaling"] if QUICK else ["png", "tif", "jpg", "scaling"]
        ):
            with tempfile.TemporaryDirectory() as scratch:
                scaling(Path(scratch)) if part == "scaling" else against_opencv(Path(scratch), part)
