import numpy as np
import pytest

from tbnb.text import number


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (-0.0, "0"),
        (98814.2, "98,814"),
        (0.215455, "0.2155"),
        (6.16333e-5, "6.163×10⁻⁵"),
        (-1e9, "−1×10⁹"),
        (np.nan, "undefined"),
    ],
)
def test_numbers_read_the_same_everywhere(value, text):
    assert number(value) == text
