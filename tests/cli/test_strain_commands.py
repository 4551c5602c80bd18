import pytest

# Cycles to failure of BS 080A42 at a strain amplitude of 0.005; the first three at 100 MPa mean.
CASES = [
    ("coffin-manson", 0.008695, 10469),
    ("morrow", 0.008695, 9736),
    ("swt", 0.008695, 6140),
    ("esd", 0.005, 5274),
]
PREDICT = "predict", "--calibration", "hrb335", "--crack-area", 0.129, "--cycles", 2995
LOAD = "--curve", "bs080a42", "--history", "load.txt"


@pytest.mark.parametrize(("model", "peak", "life"), CASES)
def test_every_model_in_damage_and_predict(cli, tmp_path, model, peak, life):
    (tmp_path / "load.txt").write_text(f"{peak}\n{peak - 0.01}\n" * 10)
    found = cli("damage", *LOAD, "--model", model, "--json").json
    assert found["repeats_to_failure"] == pytest.approx(life / 10, rel=1e-3)
    found = cli(*PREDICT, *LOAD, "--model", model, "--json").json
    left = 1 - found["consumed"]["estimate"]
    assert found["remaining_repeats"]["estimate"] == pytest.approx(left * life / 10, rel=1e-3)


@pytest.mark.parametrize("command", [("damage",), PREDICT])
@pytest.mark.parametrize("model", ["coffin-manson", "esd"])
def test_percent_gets_a_message_and_scale_cures_it(cli, tmp_path, command, model):
    (tmp_path / "load.txt").write_text("0.5\n-0.5\n")
    run = cli(*command, *LOAD, "--model", model)
    assert (run.status, "--scale 0.01" in run.err) == (2, True)
    assert cli(*command, *LOAD, "--model", model, "--scale", 0.01).status == 0


def test_kt(cli, tmp_path):
    nominal = (359.19 * 0.005 * 210000) ** 0.5 / 3  # Neuber, for a notch strain of 0.005
    (tmp_path / "load.txt").write_text(f"{nominal}\n{-nominal}\n")
    found = cli("damage", *LOAD, "--model", "esd", "--kt", 3, "--json").json
    assert found["repeats_to_failure"] == pytest.approx(5274, rel=1e-3)
