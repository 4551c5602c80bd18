"""What the benchmarks share: timing in turn, and where the third-party data lies."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path

# Set by the test of the manual: tiny sizes, which show that a script runs and nothing more.
QUICK = bool(os.environ.get("CRACKLIFE_BENCH_QUICK"))


def data_folder():
    """The third-party data. Ends the script where it is absent."""
    default = Path(__file__).resolve().parents[2] / "shared" / "data"
    folder = Path(os.environ.get("CRACKLIFE_DATA", default))
    if not folder.is_dir():
        print("Skipped: third-party data not found; set CRACKLIFE_DATA to its folder.")
        raise SystemExit(0)
    return folder


def medians(*functions, rounds=7):
    """Median seconds of each function. They run in turn, after one untimed call each."""
    seconds = [[] for _ in functions]
    for _ in range(1 + (1 if QUICK else rounds)):
        for function, times in zip(functions, seconds, strict=True):
            start = time.perf_counter()
            function()
            times.append(time.perf_counter() - start)
    return [statistics.median(times[1:]) for times in seconds]


def compare(work, ours, peer_name, peer, rounds=7):
    """Print how many times faster we are than the peer."""
    our_time, peer_time = medians(ours, peer, rounds=rounds)
    print(
        f"{work}: {our_time:.4g} s; {peer_name}: {peer_time:.4g} s; "
        f"{peer_time / our_time:.2f} times as fast"
    )


def process(*arguments):
    """Seconds and peak megabytes (NaN on Windows) of a Python process."""
    start, megabytes = time.perf_counter(), float("nan")
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    with subprocess.Popen([sys.executable, *map(str, arguments)], **quiet) as child:
        if hasattr(os, "wait4"):
            _, status, usage = os.wait4(child.pid, 0)
            child.returncode = os.waitstatus_to_exitcode(status)
            megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    if child.returncode:
        raise SystemExit(f"Failed: {arguments}")
    return time.perf_counter() - start, megabytes
