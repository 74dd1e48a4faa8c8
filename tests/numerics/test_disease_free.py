"""R₀ of textbook models, each worked by hand."""

import numpy as np
import pytest
import sympy as sp

from tbnb import Flow, Model, Undefined, algebra, deaths, equilibria, r0, solve, summarise_many
from tbnb.claims import evaluate
from tbnb.numerics.disease_free import usual_state_note
from tbnb.numerics.sensitivity import elasticity
from tests.other_models import ageing

S, I, R, V, D, C, W, X, Y, Z = sp.symbols("S I R V D C W X Y Z")
beta, gamma, mu, b, v, w, c, p = sp.symbols("beta gamma mu b v w c p")
VALUES = {f"{name}_init": 0 for name in "VDCWXYZ"} | {"S_init": 890, "I_init": 10, "R_init": 100}
VALUES |= {"beta": 0.5, "gamma": 0.2, "mu": 0.05, "b": 0.05, "v": 0.1, "w": 0.3, "c": 5, "p": 1}
VALUES |= {"t_end": 100}
N = S + I + R
RECOVERY = Flow(I, R, gamma * I)
TURNOVER = [Flow(None, S, mu * N), *deaths(mu, S, I, R)]


def infection(rate, source=S, target=I):
    return Flow(source, target, rate, infection=True)


def model_of(*flows, infected=(I,)):
    used = sp.Tuple(*(part for f in flows for part in (f.source or 0, f.target or 0, f.rate)))
    return Model([x for x in (S, I, R, V, D, C, W, X, Y, Z) if used.has(x)], flows, infected)


MASS_ACTION = infection(beta * S * I / 1000)
WITH_V = infection(beta * S * I / (N + V))
# The model, the values that differ, and R₀.
CLOSED = {
    "sir": (model_of(infection(beta * S * I / N), RECOVERY), {}, 2.5),
    "mass action": (model_of(MASS_ACTION, RECOVERY), {}, 2.5),
    "vaccinated stay so": (model_of(WITH_V, RECOVERY), {"V_init": 250}, 2),
    "leaky vaccine": (
        model_of(WITH_V, infection(beta * V * I / (N + V) / 2, V), RECOVERY),
        {"V_init": 250},
        2.25,
    ),
    "waning vaccine": (model_of(WITH_V, RECOVERY, Flow(S, V, v * S), Flow(V, S, w * V)), {}, 1.875),
    "vaccination off": (model_of(WITH_V, RECOVERY, Flow(S, V, v * S)), {"v": 0}, 2.5),
    "reinfection": (model_of(MASS_ACTION, infection(beta * R * I / 5000, R), RECOVERY), {}, 2.5),
    "the dead stay so": (model_of(MASS_ACTION, RECOVERY, Flow(I, D, mu * I)), {"D_init": 70}, 2),
    "dead by any name": (
        model_of(infection(beta * S * I / (N + 1000)), RECOVERY, Flow(I, X, mu * I)),
        {"X_init": 70},
        1,
    ),
    "counter": (model_of(MASS_ACTION, RECOVERY, Flow(None, C, beta * S * I)), {"C_init": 10}, 2.5),
    "water": (
        model_of(
            infection(beta * S * W / 1000),
            *(RECOVERY, Flow(None, W, I), Flow(W, None, 2 * W)),
            infected=[I, W],
        ),
        {"W_init": 1e6},
        1.25,
    ),
    "two groups": (
        model_of(
            *(infection(beta * S * (I + Y) / 1000), RECOVERY),
            *(infection(beta * X * (I + Y) / 1000, X, Y), Flow(Y, Z, 2 * gamma * Y)),
            infected=[I, Y],
        ),
        {"X_init": 300, "Y_init": 50, "Z_init": 50},
        3,
    ),
}
OPEN = {
    "births equal deaths": (
        model_of(MASS_ACTION, RECOVERY, Flow(None, S, b * N), *deaths(mu, S, I, R)),
        {},
        2,
    ),
    "deaths are counted": (
        model_of(MASS_ACTION, RECOVERY, Flow(None, S, 25), *(Flow(x, D, mu * x) for x in N.args)),
        {},
        1,
    ),
    "logistic births": (
        model_of(MASS_ACTION, Flow(I, None, gamma * I), Flow(None, S, b * S * (1 - S / 4000))),
        {},
        10,
    ),
}


@pytest.mark.parametrize("name", CLOSED | OPEN)
def test_r0_is_taken_at_the_usual_state_and_says_so(name):
    model, changes, expected = (CLOSED | OPEN)[name]
    values = VALUES | changes
    assert r0(model, values) == pytest.approx(expected)
    assert ("the usual one" in usual_state_note(model, values)) == (name in CLOSED)
    assert elasticity(model, values, ["beta"]) == pytest.approx(1)
    assert not next(equilibria(model, values)).endemic


@pytest.mark.parametrize("name", [name for name in CLOSED if name != "vaccination off"])
def test_the_formula_agrees(name):
    model, changes, expected = CLOSED[name]
    values = VALUES | changes
    sizes = {name: values[f"{name}_init"] for name in model.names}
    known = values | sizes | {"N": sum(sizes.values())}
    assert evaluate(algebra.r0(model), known) == pytest.approx(expected)


def test_a_closed_sir_model_has_the_textbook_formula_and_threshold():
    model = CLOSED["sir"][0]
    assert algebra.r0(model) == beta / gamma
    found = [[e.stability for e in equilibria(model, VALUES | {"beta": x})] for x in (0.1, 0.5)]
    assert found == [["stable"], ["unstable"]]


def test_each_member_gets_its_own_state():
    table = summarise_many(CLOSED["waning vaccine"][0], VALUES, {"v": [0, 0.1, 0], "w": [1, 1, 0]})
    assert table["r0"].tolist() == pytest.approx([2.5, 2.5 / 1.1, 2.5])


def test_a_counter_does_not_hide_the_endemic_state():
    model = model_of(MASS_ACTION, RECOVERY, *TURNOVER, Flow(None, C, MASS_ACTION.rate))
    state = list(equilibria(model, VALUES))[1].state
    assert state.tolist() == pytest.approx([500, 100, 400, np.nan], nan_ok=True)


@pytest.mark.parametrize("power", [sp.Rational(9, 10), p])
def test_a_power_below_one_has_no_r0_and_the_rest_works(power):
    model = model_of(infection(beta * S * I**power / N), RECOVERY, *TURNOVER)
    values = VALUES | {"p": 0.9, "t_end": 3000}
    with pytest.raises(Undefined, match="R₀ is undefined: a rate has no finite slope"):
        r0(model, values)
    with pytest.raises(Undefined):
        algebra.r0(model)
    healthy, endemic = equilibria(model, values)
    assert (healthy.stability, endemic.stability) == ("unstable", "stable")
    row = summarise_many(model, values, {"beta": [0.5]}).iloc[0]
    assert np.isnan(row.r0)
    assert [row.final_I, solve(model, values)["I"].end] == pytest.approx([endemic.state["I"]] * 2)


@pytest.mark.parametrize(
    "recovery",
    [
        abs(gamma) * I,
        abs(gamma * I),
        sp.Min(gamma * I, c),
        sp.Max(gamma, 0.1) * I,
        gamma * sp.Max(I, 0),
        sp.Piecewise((gamma * I, c > I), (gamma * c, True)),
        gamma * I**p,
    ],
)
def test_a_kink_or_cap_keeps_the_true_elasticity(recovery):
    model = model_of(MASS_ACTION, Flow(I, R, recovery), *TURNOVER)
    assert r0(model, VALUES) == pytest.approx(2)
    assert elasticity(model, VALUES, ["gamma"]) == pytest.approx(-0.8)
    if not recovery.has(p):
        assert evaluate(algebra.r0(model), VALUES | {"N": 1000}) == pytest.approx(2)


def test_a_large_model_gets_numbers_in_place_of_formulas():
    model, values = ageing(12)
    for formula in (algebra.disease_free, algebra.r0, algebra.endemic):
        with pytest.raises(Undefined, match="no short closed form"):
            formula(model)
    healthy, endemic = equilibria(model, values)
    without_cases = values | {"I_init": 0, "t_end": 5000}
    assert solve(model, without_cases).y[-1] == pytest.approx(healthy.state.to_numpy())
    assert solve(model, values | {"t_end": 5000}).y[-1] == pytest.approx(endemic.state.to_numpy())
    down, up = (r0(model, values | {"a_2": values["a_2"] * np.exp(h)}) for h in (-1e-3, 1e-3))
    assert elasticity(model, values, ["a_2"]) == pytest.approx(np.log(up / down) / 2e-3, rel=1e-4)
