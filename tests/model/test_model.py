import pickle

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from tbnb import Flow, InputError, Model, Paper, Parameter, Undefined, r0, solve, summarise_many
from tbnb.papers import age_seirs
from tests.by_hand import PAPERS, READINGS, SLOPES, start

S, I, R, beta, gamma = sp.symbols("S I R beta gamma")
INFECTION = Flow(S, I, beta * S * I, infection=True)


@pytest.mark.parametrize(("name", "reading"), READINGS)
@given(seed=st.integers(0, 2**32 - 1))
def test_flows_give_the_equations_typed_by_hand(name, reading, seed):
    paper, random = PAPERS[name], np.random.default_rng(seed)
    model, values = paper.readings[reading], paper.values(reading=reading)
    for key in paper.varied(values):
        values[key] = random.uniform(0.01, 2, np.shape(values[key])).tolist()
    state, parameters = model.bind(values)
    slope = model.scale * np.array(model.derivative(0, state, parameters))
    assert slope == pytest.approx(SLOPES[name](start(name, values), **values), rel=1e-10, abs=1e-12)


@pytest.mark.parametrize("size", [1, 2, 7])
def test_the_age_model_takes_any_number_of_groups(size):
    random = np.random.default_rng(size)
    values = PAPERS["age_seirs"].published | {"beta": random.random((size, size)).tolist()}
    values |= {k: random.random(size).tolist() for k in ["mu", "d", *(f"{c}_init" for c in "SEIR")]}
    model = age_seirs.build("as_printed", size)
    expected = SLOPES["age_seirs"](start("age_seirs", values), **values)
    assert model.derivative(0, *model.bind(values)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([S, I], [INFECTION, Flow(I, R, gamma * I)], [I]), "not among the compartments: R"),
        (([S, I], [Flow(S, I, beta * S * I)], [I]), "no flow is marked"),
        (([S, I, R], [INFECTION], [R]), "leads to I"),
        (([S, I], [INFECTION, Flow(I, S, sp.Symbol("I", real=True))], [I]), "share a name: I"),
    ],
)
def test_a_faulty_declaration_says_what_is_wrong(arguments, cause):
    with pytest.raises(InputError, match=cause):
        Model(*arguments)


def test_a_model_with_no_infection_solves_but_has_no_r0():
    model = Model([I, R], [Flow(I, R, gamma * I)], [])
    values = {"I_init": 1, "R_init": 0, "gamma": 2, "t_end": 1}
    assert solve(model, values)["I"].end == pytest.approx(np.exp(-2))
    row = summarise_many(model, values, {"gamma": [3]}).iloc[0]
    assert (row.final_I, row.r0) == pytest.approx((np.exp(-3), np.nan), nan_ok=True)
    with pytest.raises(Undefined, match="R₀ is undefined: the model has no infection"):
        r0(model, values)


def test_a_paper_names_the_values_that_its_model_lacks():
    with pytest.raises(InputError, match="needs a value for S_init, I_init, beta"):
        Paper("x", "X", {"only": Model([S, I], [INFECTION], [I])}, [Parameter("t_end", 1, "End")])


def test_a_parameter_may_be_called_lambda_and_the_model_still_travels():
    model = Model([S, I], [Flow(S, I, sp.Symbol("lambda") * S, infection=True)], [I])
    values = {"S_init": 1, "I_init": 0, "lambda": 2, "t_end": 1}
    solve(model, values)
    assert solve(pickle.loads(pickle.dumps(model)), values)["S"].end == pytest.approx(np.exp(-2))


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("seir", {"beta": -1}, "beta must be at least 0"),
        ("seir", {"beta": float("nan")}, "beta must be a finite number"),
        ("seir", {"beta": "0,25"}, "beta must be a number, not the text"),
        ("seir", {"beta": True}, "beta must be a number"),
        ("seir", {"beta": [1]}, "beta must be a number"),
        ("seir", {"beta_values": []}, "beta_values must be a list"),
        ("seir", {"betta": 1}, "did you mean beta"),
        ("seir", {"reading": "corected"}, "did you mean corrected"),
        ("seir", {"t_end": 0}, "t_end must be above 0"),
        ("seir", {"mu": -1, "gamma": -1}, "mu must.*\ngamma must"),
        ("seir", {f"{c}_init": 0 for c in "SEIR"}, "nobody to model"),
        ("svei", {"dt": 1e-12}, "dt is too small"),
        ("age_seirs", {"beta": [[1, 2], [3, 4]]}, "beta must be a matrix of 4 × 4"),
        ("age_seirs", {"mu": [1, 2, -3, 4]}, "mu must be at least 0"),
    ],
)
def test_a_bad_value_is_refused_by_name(name, changes, cause):
    with pytest.raises(InputError, match=cause):
        PAPERS[name].values(**changes)


def test_what_papermill_hands_over_as_text_is_read():
    values = PAPERS["seir"].values(mu="1e-3", beta_values="[0.1,0.2]")
    assert (values["mu"], values["beta_values"]) == (0.001, [0.1, 0.2])
