import json
from pathlib import Path

import numpy as np
import pytest

from cracklife import fit_curve, load_curve
from cracklife.errors import FileError

SAVED = Path(__file__).parents[1] / "saved"
OPTIONS = {
    "basquin": {"survival": 0.9},
    "piecewise": {"below_knee": "haibach"},
    "kim-zhang": {"ultimate": 52, "stress_ratio": 0.4},
    "tabulated": {},
}


@pytest.mark.parametrize("model", OPTIONS)
def test_a_saved_curve_comes_back_whole(model, published, tmp_path):
    curve = fit_curve(published / "petg_sn.csv", model=model, **OPTIONS[model])
    curve.save(tmp_path / "curve.json")
    loaded = load_curve(tmp_path / "curve.json")
    level = np.array([25.0, 45.0])
    assert loaded.summary() == curve.summary()
    assert loaded.life(level).tolist() == curve.life(level).tolist()
    assert loaded._log_life_spread(level, level) == curve._log_life_spread(level, level)
    assert loaded.standard_errors == curve.standard_errors
    assert loaded.tests.cycles.tolist() == curve.tests.cycles.tolist()
    with pytest.raises(ValueError, match="read-only"):
        loaded.tests.level[0] = 1


@pytest.mark.parametrize(
    ("model", "level", "life"),
    [
        ("basquin", 300, 3**10 / 2),
        ("piecewise", 100, 5e4 * 2**9),
        ("kim-zhang", 30, 97810),
        ("tabulated", 200, 1e5),
    ],
)
def test_files_of_version_1_open(model, level, life):
    curve = load_curve(SAVED / f"curve-{model}-v1.json")
    assert (curve.model, curve.life(level)) == (model, pytest.approx(life, rel=1e-5))


@pytest.mark.parametrize(("name", "method"), [("petg", None), ("petg-published", "differences")])
def test_the_shipped_curves_are_the_fits_to_the_table(name, method, published):
    options = OPTIONS["kim-zhang"]
    fitted = fit_curve(published / "petg_sn.csv", model="kim-zhang", method=method, **options)
    shipped = load_curve(name)
    assert shipped.parameters == pytest.approx(fitted.parameters, rel=1e-5, abs=0)
    assert shipped.scatter == pytest.approx(fitted.scatter)
    assert shipped.tests.cycles.tolist() == fitted.tests.cycles.tolist()
    assert (shipped.ultimate, shipped.stress_ratio, shipped.level_name) == (52, 0.4, "peak stress")


@pytest.mark.parametrize(
    "change",
    [
        {"b": 0.1},
        {"b": None},
        {"sigma_f": "high"},
        {"measure": "mean"},
        {"model": "weibull"},
        {"scatter": -1},
        {"tests": {"level": [1, 2], "cycles": [3], "runout": [False]}},
    ],
)
def test_a_damaged_file_is_refused(change, tmp_path):
    content = json.loads((SAVED / "curve-basquin-v1.json").read_text(encoding="utf-8"))
    (tmp_path / "curve.json").write_text(json.dumps(content | change))
    with pytest.raises(FileError, match="damaged"):
        load_curve(tmp_path / "curve.json")
