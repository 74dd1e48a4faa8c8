import numpy as np
import pytest
import sympy as sp

from tbnb import Flow, Model, solve, solve_many, summarise_many
from tbnb.numerics.negative import BelowZeroWarning, below_zero
from tests.by_hand import PAPERS

S, I, R, beta, gamma, doses, t = sp.symbols("S I R beta gamma doses t")
SIR = [Flow(S, I, beta * S * I / (S + I + R), infection=True), Flow(I, R, gamma * I)]
VALUES = {"S_init": 990, "I_init": 0, "R_init": 0, "beta": 0.5, "gamma": 0.2, "t_end": 100}
VALUES |= {"doses": 30}


@pytest.mark.parametrize(
    ("flow", "time"),
    [
        (Flow(S, R, doses), 33),
        (Flow(R, S, -doses), 33),
        (Flow(S, None, sp.Piecewise((1e5 * doses, abs(t - 50) < 1e-3), (0, True))), 49.99933),
    ],
)
def test_the_compartment_time_and_flow_are_named(flow, time):
    model = Model([S, I, R], [*SIR, flow], [I])
    with pytest.warns(BelowZeroWarning, match="S goes below zero at t = "):
        found = below_zero(solve(model, VALUES), VALUES)
    assert (found.compartment, found.time, found.flow) == ("S", pytest.approx(time), flow)


def test_ensembles_report_it_and_keep_the_numbers(engines):
    model, members = Model([S, I, R], [*SIR, Flow(S, R, doses)], [I]), {"doses": [1, 30]}
    table = summarise_many(model, VALUES, members, cases="S")
    assert table["status"][0] == "ok"
    assert table["status"][1].startswith("negative: S goes below zero at t = 33, ")
    assert "from S to R, at the rate doses" in table["status"][1]
    assert table["final_I"].tolist() == pytest.approx([890, -2010])
    with pytest.warns(BelowZeroWarning, match="member 1"):
        solve_many(model, VALUES, members, np.arange(101))


def test_a_rough_solvers_own_dip_is_not_blamed_on_a_flow():
    model, values = PAPERS["seir"].readings["as_described"], PAPERS["seir"].values(beta=5, t_end=2)
    run = solve(model, values, "ode45")
    assert run.y.min() < 0
    assert below_zero(run, values) is None
