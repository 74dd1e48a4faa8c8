import pytest
import sympy as sp

from tbnb import Study, Undefined
from tbnb.claims import Check, always_stable, either_way, rounds_to, same_formula, trend
from tbnb.claims.checks import run_test, verdict
from tests.by_hand import PAPERS

a, b = sp.symbols("a b")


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
        yield Check(True, "", "")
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
    ("senses", "expected"), [([True, True], True), ([False, False], False), ([True, False], None)]
)
def test_wording_with_two_senses_is_settled_only_if_they_agree(senses, expected):
    checks = {str(i): Check(holds, "", "") for i, holds in enumerate(senses)}
    assert either_way("", checks).holds is expected


@pytest.mark.parametrize(("entry", "stable"), [(-a, True), (a, False), (a - b, None)])
def test_stability_is_proved_for_all_positive_rates_or_left_open(entry, stable):
    assert always_stable(sp.Matrix([[entry, 1], [0, -b]]), "").holds is stable
