import numpy as np
import pandas as pd
import pytest
import rainflow
from road_signal import road_signal

import cracklife as cl

SIGNAL = road_signal(0, 6000) * 1e-3


@pytest.fixture(autouse=True)
def _history(tmp_path):
    frame = pd.DataFrame({"time": np.arange(6000) / 500, "strain": SIGNAL})
    frame.to_csv(tmp_path / "road.csv", index=False)


def written(path):
    return pd.read_csv(path).iloc[:, -1].to_numpy()


def test_ratios_are_those_of_the_written_signal(cli, tmp_path):
    options = ("--slope", 4, "--tolerance", "none", "--groups", "1-3,4,5-6", "--scale", 1000)
    outputs = ("-o", "m.csv", "--segments", "s.csv", "--report", "r.html", "--json")
    result = cli("shorten", "road.csv", *options, *outputs).json
    signals = written("m.csv"), SIGNAL * 1000
    after, before = (sum(n * r**4 for r, n in rainflow.count_cycles(each)) for each in signals)
    assert result["damage_ratio"] == pytest.approx(after / before)
    assert result["rms_ratio"] == pytest.approx(signals[0].std() / signals[1].std())
    assert result["length_ratio"] == len(signals[0]) / 6000 < 0.8
    assert result["stopped_by"] == ["min-damage"]
    assert [group["levels"] for group in result["groups"]] == [[1, 2, 3], [4], [5, 6], []]
    assert pd.read_csv("s.csv").start.tolist() == [row["start"] for row in result["segments"]]
    assert "lower damage limit" in (tmp_path / "r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("model", ["coffin-manson", "swt", "esd"])
def test_damage_by_curve_and_model(cli, model):
    curve = ("--curve", "bs080a42", "--model", model, "--json")
    result = cli("shorten", "road.csv", "-o", "m.csv", "--tolerance", "none", *curve).json
    after, before = (
        cli("damage", "--history", name, *curve).json["damage"] for name in ("m.csv", "road.csv")
    )
    assert result["damage_ratio"] == pytest.approx(after / before)
    assert 0.95 <= after / before <= 1.05
    assert result["length_ratio"] < 0.9


@pytest.mark.parametrize(
    ("header", "scaled"),
    [("strain [µm/m]", "strain"), ("gauge_1_ue", "gauge_1"), ("microstrain", "signal")],
)
def test_the_header_states_a_unit_only_while_it_is_true(cli, header, scaled):
    pd.DataFrame({header: SIGNAL * 1e6}).to_csv("micro.csv", index=False)
    cli("shorten", "micro.csv", "-o", "m.csv")
    assert list(pd.read_csv("m.csv")) == [header]
    cli("shorten", "micro.csv", "-o", "m.csv", "--scale", 1e-6)
    assert list(pd.read_csv("m.csv")) == [scaled]
    assert cli("damage", "--history", "m.csv", "--curve", "bs080a42").status == 0


def test_says_so_when_nothing_can_be_cut(cli):
    run = cli("shorten", "road.csv", "-o", "m.csv", "--tolerance", 0)
    assert run.status == 0
    assert "Nothing can be cut within the limits: stopped by the RMS limit" in run.out
    np.testing.assert_allclose(written("m.csv"), SIGNAL)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (("-o", "road.csv"), "is an input"),
        (("-o", "m.csv", "--segments", "m.csv"), "same file"),
        (("--model", "swt"), "need a curve"),
        (("--curve", "bs080a42", "--slope", 5), "not from both"),
        (("--groups", "3-1"), "--groups"),
        (("--groups", "1,,2"), "--groups"),
        (("--tolerance", "10%"), "--tolerance"),
        (("--min-damage", 95), "at most 1"),
    ],
)
def test_bad_input(cli, options, cause):
    run = cli("shorten", "road.csv", *options)
    assert (run.status, run.out, run.err.count("\n")) == (2, "", 1)
    assert cause in run.err


def test_plot_shows_original_bumps_and_mission_with_their_extremes():
    mission = cl.shorten(road_signal(0), tolerance=None)
    ax = cl.plot(mission)
    assert [text.get_text() for text in ax.texts] == ["Original", "Bumps", "Mission"]
    for line in ax.lines:
        drawn = line.get_ydata()
        assert np.nanmax(drawn) - np.nanmin(drawn) == pytest.approx(np.ptp(mission.values))
    assert ax.lines[2].get_xdata()[-1] == pytest.approx(mission.values.size, abs=10)
