import numpy as np
import pytest
import sympy as sp

from tbnb import Study, Undefined, figures, plotted, shapes
from tbnb.claims import Check, rounds_to, run_test, same_formula, trend, verdict
from tbnb.text import number
from tbnb.trajectory import Curve
from tests.by_hand import PAPERS
from tests.commands import read_json

a, b = sp.symbols("a b")
T = np.linspace(0, 1, 201)


@pytest.mark.parametrize(
    ("parts", "expected"),
    [
        ([True, True], "holds"),
        ([True, False], "fails"),
        ([None, False], "fails"),
        ([True, None], "untestable"),
        ([], "untestable"),
    ],
)
def test_the_verdict_follows_from_the_parts(parts, expected):
    assert verdict([Check(part, "", "") for part in parts]) == expected


def test_what_cannot_be_measured_is_untestable_with_the_reason():
    def test(_):
        raise Undefined("no peak")

    assert run_test(test, None) == [Check(None, "as claimed", "cannot be measured: no peak")]


def test_formulas_are_compared_for_all_values_and_not_only_these():
    values = {"a": 2, "b": 2}
    assert same_formula((a**2 - b**2) / (a - b), a + b, values)[0].holds
    assert not same_formula(a * b, a + b, values)[0].holds


def test_only_the_wrong_entries_of_a_matrix_are_shown():
    (check,) = same_formula(sp.Matrix([[a, 0], [b, 1]]), sp.Matrix([[a, 0], [-b, 1]]), {"b": 3})
    assert check == Check(False, "$J_{21} = b$, which is 3", "$J_{21} = - b$, which is −3")


def test_a_printed_number_stands_for_all_that_rounds_to_it():
    assert [rounds_to(x, 2, 3, unit=1) for x in (1.4, 1.5, 3.4, 3.5)] == [False, True, True, False]


def test_a_trend_holds_in_one_direction_and_never_on_noise():
    study = Study(PAPERS["seitr"], {})

    def holds(name, rises):
        return trend(name, [0.5, 1], "", lambda run: run["I"].peak.value, rises)(study.solve).holds

    assert (holds("omega", False), holds("omega", True)) == (True, False)
    assert (holds("delta", False), holds("delta", True)) == (False, False)  # δ cannot affect I.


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


def test_the_numbers_beside_a_figure_come_from_what_it_draws():
    figure, ax = figures.panels()
    ax.plot([0.0, 1.0, 2.0], [1, 5, 3], label="I")
    assert plotted.digest(figure, 4).endswith("| I | 1 | 5 | 1 | 3 | 3.5 |")
    assert plotted.data(figure)["y"].tolist() == [1, 5, 3]


def test_robustness_is_the_share_of_draws_that_keep_the_verdict(tmp_path, monkeypatch):
    monkeypatch.setenv("TBNB_OUTPUT", str(tmp_path))
    study = Study(PAPERS["seitr"], {"members": 64})
    # I(0) is drawn evenly from 0.8 to 1.2 times 2,246, so three quarters are under 1.1 times it.
    study.claim("x", "", "", lambda solve: Check(solve()["I"].start < 1.1 * 2246, "", ""))
    study.claim("y", "", "", Check(True, "", ""))
    study.robustness()
    study.finish("")
    assert [claim["robustness"] for claim in read_json("claims.json")["claims"]] == [0.75, None]
