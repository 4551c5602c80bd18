"""Time and peak memory of `count` and Miner `damage` on long files of synthetic white noise."""

import tempfile
from pathlib import Path

import numpy as np
from _common import QUICK, process

BLOCK = 1000 if QUICK else 1_000_000
COMMANDS = {"count": ["count"], "damage": ["damage", "--curve", "hrb335-strain-life", "--history"]}


def write(path, blocks):
    """One block of noise again and again, so that this process stays small."""
    block = np.random.default_rng(0).normal(0, 0.002, BLOCK).round(6)
    with path.open("wb") as file:
        content = block.tobytes()
        if path.suffix == ".npy":
            header = {"descr": block.dtype.str, "fortran_order": False, "shape": (blocks * BLOCK,)}
            np.lib.format.write_array_header_1_0(file, header)
        else:
            content = "".join(f"{value:.6f}\n" for value in block).encode()
        for _ in range(blocks):
            file.write(content)


def main():
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("npy", "txt"):
            path = Path(folder) / f"history.{kind}"
            for blocks in (1,) if QUICK else (10, 100):
                write(path, blocks)
                for name, command in COMMANDS.items():
                    seconds, megabytes = process("-m", "cracklife", *command, path)
                    size = f"{blocks * BLOCK:,} samples as {kind}"
                    print(f"{name}, {size}: {seconds:.3g} s, {megabytes:.0f} MB")
            path.unlink()


if __name__ == "__main__":
    main()
