from pathlib import Path

import numpy as np
import pytest

from cracklife.curves import BasquinCurve


@pytest.fixture
def damage(cli):
    """The command, in a folder with a curve, a history of two cycles of ±300, and blocks."""
    BasquinCurve(900, -0.1).save("curve.json")
    Path("history.csv").write_text("time,load\n0,3\n1,-3\n2,3\n3,-3\n")
    Path("blocks.csv").write_text("level,cycles\n45,10000\n30,\n")
    return lambda line: cli("damage", *line.split())


def test_a_history_with_a_time_base(damage):
    options = "--scale 100 --consumed 0.5 --report r.html --json"
    result = damage(f"--curve curve.json --history history.csv {options}").json
    life = 3**10 / 2
    names = ("damage", "repeats_to_failure", "remaining_cycles", "hours_to_failure")
    expected = [0.5 + 2 / life, life / 4, life / 2 - 2, life / 3600]
    assert [result[name] for name in names] == pytest.approx(expected)
    assert "Failure after 7,381 repeats" in Path("r.html").read_text(encoding="utf-8")


def test_the_cycles_remaining_after_blocks(damage):
    result = damage("--curve petg-published --blocks blocks.csv --rule kim-zhang --json").json
    assert result["remaining_cycles"] == pytest.approx(97810 - 10**4.015, rel=1e-3)


def test_constants_and_the_past_level(damage):
    line = "--curve curve.json --history history.csv --scale 100 --rule manson-halford --json"
    result = damage(f"{line} --set exponent=0.1 --consumed 0.25 --past-level 600").json
    assert result["cycles_to_failure"] == pytest.approx((1 - 0.25**0.5) * 3**10 / 2)


def test_an_unbounded_life_is_null(damage):
    np.save("flat.npy", np.ones(5))
    result = damage("--curve curve.json --history flat.npy --json").json
    assert (result["damage"], result["repeats_to_failure"]) == (0, None)
    assert "no cycles" in result["warnings"][0]


def test_a_notch_takes_nominal_stress(damage):
    # Neuber's rule gives a strain of 0.005 where (kt·S)² = E·σ·ε, with σ = 359.2.
    scale = (210000 * 359.2 * 0.005) ** 0.5 / 3 / 3
    line = f"--curve bs080a42 --history history.csv --kt 3 --scale {scale} --model morrow --json"
    assert damage(line).json["cycles_to_failure"] == pytest.approx(10469, rel=1e-3)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--curve petg", "either --history or --blocks"),
        ("--curve petg --blocks blocks.csv --history history.csv", "either --history or --blocks"),
        ("--curve petg --blocks blocks.csv --scale 2", "act on a history"),
        ("--curve petg --blocks blocks.csv --report blocks.csv", "is an input"),
        ("--curve petg --history history.csv --use level=2", "--column"),
        ("--curve petg --blocks blocks.csv --rule corten-dolan --set d=x", "must be a number"),
        ("--curve steel --blocks blocks.csv", "petg"),
    ],
)
def test_bad_input(damage, line, message):
    run = damage(line)
    assert run.status == 2
    assert message in run.err
