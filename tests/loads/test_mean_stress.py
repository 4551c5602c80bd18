import numpy as np
import pytest

from cracklife.errors import InputError
from cracklife.loads import equivalent_amplitude


# An amplitude of 100 at the means 0, 300, -75 and -300, worked by hand.
@pytest.mark.parametrize(
    ("method", "constants", "expected"),
    [
        ("goodman", {"ultimate": 600}, [100, 200, 800 / 9, 200 / 3]),
        ("gerber", {"ultimate": 600}, [100, 400 / 3, 100, 100]),
        ("soderberg", {"yield_strength": 400}, [100, 400, 100, 100]),
        ("morrow", {"sigma_f": 900}, [100, 150, 1200 / 13, 75]),
        ("SWT", {}, [100, 200, 50, 0]),
        ("walker", {"gamma": 0.75}, [100, 100 * 2**0.5, 100 / 2**0.5, 0]),
        ("walker", {"gamma": 1}, [100] * 4),
    ],
)
def test_corrections(method, constants, expected):
    means = [0, 300, -75, -300]
    assert equivalent_amplitude(100, means, method, **constants) == pytest.approx(expected)
    assert type(equivalent_amplitude(100, 300, method, **constants)) is float


@pytest.mark.parametrize(
    ("arguments", "constants", "message"),
    [
        ((100, 0, "goodman"), {}, "needs the constant ultimate"),
        ((100, 0, "swt"), {"gamma": 0.6}, "takes no constant"),
        ((100, 600, "gerber"), {"ultimate": 600}, "leaves no life"),
        ((100, 0, "morrow"), {"sigma_f": -1}, "sigma_f"),
        ((100, 0, "walker"), {"gamma": 1.2}, "gamma"),
        ((-1, 0, "swt"), {}, "negative"),
        ((1, np.nan, "swt"), {}, "finite"),
        (([1, 2], [1, 2, 3], "swt"), {}, "one length"),
        ((1, 0, "haigh"), {}, "goodman, gerber"),
    ],
)
def test_refusals(arguments, constants, message):
    with pytest.raises(InputError, match=message):
        equivalent_amplitude(*arguments, **constants)
