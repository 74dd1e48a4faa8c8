import numpy as np
import pytest

from tbnb import shapes
from tbnb.numerics.trajectory import Curve

T = np.linspace(0, 1, 201)


@pytest.mark.parametrize(
    ("shape", "fits", "does_not"),
    [
        (shapes.rises, T, np.sin(2.5 * T)),
        (shapes.falls, 1 - T, 0 * T),
        (shapes.flat, 0.01 * T, 0.1 * T),
        (shapes.levels_off, 1 - np.exp(-9 * T), T),
        (shapes.humps, np.sin(3 * T), T),
        (shapes.drops_sharply, np.exp(-20 * T), np.exp(-2 * T)),
        (shapes.peaks_late, T, np.sin(3 * T)),
        (shapes.straight, 1 - T, T**2),
        (shapes.curved, T**2, T),
        (shapes.exponential, np.exp(-5 * T), 1.01 - T),
    ],
)
def test_each_shape_can_hold_and_can_fail(shape, fits, does_not):
    found = [shape(Curve("I", T, y, np.gradient(y, T)), 1).holds for y in (fits, does_not)]
    assert found == [True, False]
