import subprocess
import sys
import warnings

import pytest

import cracklife as cl
from cracklife._warn import collect, warn

PACKAGES = ("curves", "damage", "imaging", "io", "life", "loads", "multiaxial", "report")


@pytest.mark.parametrize(
    "code", ["import cracklife", "from cracklife.cli._app import run; run([])"]
)
def test_starting_loads_no_heavy_library(code):
    heavy = "{'numpy', 'pandas', 'scipy', 'numba', 'cv2', 'matplotlib'} & set(sys.modules)"
    script = f"import sys; {code}; assert not {heavy}, {heavy}"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).stderr == b""


@pytest.mark.parametrize("package", [cl, *(getattr(cl, name) for name in PACKAGES)])
def test_every_public_name_exists_and_is_documented(package):
    assert package.__all__
    assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []


def test_a_warning_is_issued_once_and_kept_by_every_open_block():
    with warnings.catch_warnings(record=True) as issued, collect() as outer:
        warnings.simplefilter("always")
        with collect() as inner:
            warn("a")
            warn("a")
        with collect(silent=True) as hidden:
            warn("b")
    assert (outer, inner, hidden) == (["a"], ["a"], ["b"])
    assert [(str(w.message), w.filename) for w in issued] == [("a", __file__)]
