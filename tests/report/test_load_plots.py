import numpy as np
import pytest

import cracklife as cl
from cracklife.damage import strain_cycles, strain_path
from cracklife.errors import InputError

EXAMPLE = np.array([-2, 1, -3, 5, -1, 3, -4, 4, -2])


def lines(result, **options):
    ax = cl.plot(result, **options)
    ax.figure.draw_without_rendering()
    return {line.get_label(): line.get_xydata() for line in ax.lines}


def test_history_marks_the_turning_points():
    for result in (cl.rainflow(EXAMPLE, gate=5), cl.loads.turning_points(EXAMPLE, gate=5)):
        marked = lines(result, kind="history")["7 turning points"]
        assert marked.tolist() == [[i, EXAMPLE[i]] for i in (0, 1, 2, 3, 6, 7, 8)]


def test_a_long_history_is_thinned_but_keeps_its_extremes():
    signal = np.random.default_rng(0).normal(size=300_007)
    signal[[12345, -3]] = 9, -9
    drawn = lines(cl.rainflow(signal), kind="history")["History"]
    assert len(drawn) < 5000
    assert {(12345, 9), (300_004, -9)} <= set(map(tuple, drawn))


def test_exceedance_and_matrices():
    cycles = cl.rainflow(EXAMPLE)
    assert lines(cycles, label="rig")["rig"][1:-1, 0].tolist() == [0.5, 1.5, 2, 3.5, 4]
    for kind, label in (("range-mean", "Range"), ("from-to", "From")):
        ax = cl.plot(cycles, kind=kind, bins=8)
        assert (ax.collections[0].get_array().sum(), ax.get_ylabel()) == (4, label)


def test_cycles_from_chunks_have_no_history():
    with pytest.raises(InputError, match="keeps no history"):
        cl.plot(cl.loads.RainflowCounter().finish(), kind="history")


@pytest.mark.parametrize("repeating", [False, True])
def test_the_loops_run_through_the_path(repeating):
    path = strain_path("bs080a42", EXAMPLE * 50, kt=2, repeating=repeating)
    drawn = lines(path)["Path"]
    for point in zip(path.strain, path.stress, strict=True):
        assert np.isclose(drawn, point).all(axis=1).any()


def test_the_opening_stress_is_drawn_over_the_history():
    history = [0.002, -0.002] * 20 + [0.005, -0.005] + [0.002, -0.002] * 20
    cycles = strain_cycles("bs080a42", history, model="esd", repeating=False)
    drawn = lines(cycles)
    assert np.array_equal(drawn["Opening stress"][:-1, 1], cycles.opening_stress)
    assert drawn["Local stress"][:, 1].max() == pytest.approx(359.2, abs=0.05)
    assert drawn["Its steady value"][0, 1] == pytest.approx(-167.7, abs=0.1)


@pytest.mark.parametrize("curve", ["bs080a42", "hrb335-strain-life"])
def test_comparison(curve):
    comparison = cl.compare_models(curve, EXAMPLE / 1000)
    widths = [bar.get_width() for bar in cl.plot(comparison).patches]
    assert widths == list(comparison.repeats_to_failure.values())
    ends = {model: xy[-1, 1] for model, xy in lines(comparison, kind="damage").items()}
    assert ends == comparison.damage
    assert lines(comparison.cycles["coffin-manson"])


@pytest.mark.parametrize("history", [[0], [0.001, 0.001]])
def test_nothing_to_draw(history, tmp_path):
    for result in (
        cl.rainflow(history),
        cl.rainflow(history).matrix(),
        cl.loads.turning_points(history),
        strain_path("bs080a42", history, repeating=True),
        strain_cycles("bs080a42", history, model="esd"),
        cl.compare_models("bs080a42", history),
    ):
        assert cl.plot(result).get_xlabel()
    page = cl.write_report(cl.rainflow(history), tmp_path / "count.html")
    assert "No cycles" in page.read_text(encoding="utf-8")


@pytest.mark.parametrize(("scale", "label"), [(1, "Strain [%]"), (0.01, "Strain")])
def test_a_history_is_labelled_with_its_present_unit(tmp_path, scale, label):
    path = tmp_path / "history.csv"
    path.write_text("Strain [%]\n0.1\n-0.2\n0.3\n-0.1\n")
    cycles = cl.rainflow(cl.read_history(path, scale=scale))
    assert cl.plot(cycles, kind="history").get_ylabel() == label


def test_a_history_plots_against_time():
    (line,) = cl.plot(cl.read_history([1, -2, 3], sample_rate=2)).lines
    assert line.get_xydata().tolist() == [[0, 1], [0.5, -2], [1, 3]]
