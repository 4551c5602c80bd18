import pytest


@pytest.fixture
def petg(cli, published):
    table = published / "petg_two_level.csv"
    return lambda *more: cli("compare-rules", table, "--curve", "petg-published", *more)


def factors(done):
    """Of the rules that were not fitted."""
    plain = [score for score in done.json["scores"] if not score["fitted"]]
    return {s["rule"]: (s["rms_error_factor"], s["worst_error_factor"]) for s in plain}


def test_petg(petg, tmp_path):
    found = factors(petg("--report", "rules.html", "--json"))
    assert found["miner"] == pytest.approx((1.49, 2.38), abs=0.005)
    assert found["kim-zhang"] == pytest.approx((1.50, 2.37), abs=0.005)
    assert "Damage rules compared" in (tmp_path / "rules.html").read_text("utf-8")


def test_titanium_files_go_through_unedited(cli, data):
    lives, tests = (data / "curves" / f"ti64_{n}.csv" for n in ("constant_amplitude", "two_level"))
    assert cli("fit-curve", lives, "--model", "tabulated", "-o", "ti.json").status == 0
    done = cli("compare-rules", tests, "--curve", "ti.json", "--json")
    assert factors(done)["miner"][0] == pytest.approx(2.46, abs=0.005)
    assert factors(done)["manson-halford"][0] == pytest.approx(2.06, abs=0.005)
    words = cli("compare-rules", tests, "--curve", "ti.json", "--rule=miner", "--rule=corten-dolan")
    assert "factors of 2.46 to" in words.out and "miner least" in words.out.splitlines()[0]
    assert list(done.json["skipped"]) == ["kim-zhang"]


def test_a_given_constant_is_scored_and_then_fitted(petg):
    done = petg("--rule", "manson-halford", "--set", "exponent=0", "--json")
    given, fitted = done.json["scores"]
    assert given["rms_error_factor"] == pytest.approx(1.49, abs=0.005)  # that is Miner's rule
    assert fitted["fitted"] == ["exponent"]
    assert fitted["rms_error_factor"] < given["rms_error_factor"]


@pytest.mark.parametrize(
    ("options", "cause"),
    [(["--set", "d=5"], "one --rule"), (["--rule", "miner", "--set", "gamma=1"], "no constant")],
)
def test_a_constant_that_would_be_ignored_is_refused(petg, options, cause):
    done = petg(*options)
    assert done.status == 2 and cause in done.err
