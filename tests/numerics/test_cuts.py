"""No solver steps over a rate that jumps, repeats or pulses.

With nobody infected and a flow of h(t)·S from S to R, S ends at 990·exp(−∫h). Each integral
here is worked by hand.
"""

import math

import numpy as np
import pytest
import sympy as sp

from tbnb import Flow, Model, SolveError, solve, solve_many, summarise_many

S, I, R, beta, gamma, t, a, w = sp.symbols("S I R beta gamma t a w")
VALUES = {"S_init": 990, "I_init": 0, "R_init": 0, "beta": 0.5, "gamma": 0.2, "t_end": 100}
VALUES |= {"a": 60, "w": 1e-3}
x, ROOT_PI = (t - a) / w, math.sqrt(math.pi)


def during(condition, rate):
    return sp.Piecewise((rate, condition), (0, True))


HAZARDS = {
    "gaussian": (2 * sp.exp(-(((t - 60) / 0.25) ** 2)), ROOT_PI / 2),
    "narrow gaussian": (sp.exp(-((1e3 * x) ** 2)) * 1e3 / w, ROOT_PI),
    "multiplied out": (sp.exp(-100 * t**2 + 2000 * t - 10000), ROOT_PI / 10),
    "lorentzian": (1 / (1 + x**2) / w / 4, (math.atan(4e4) + math.atan(6e4)) / 4),
    "sech": (sp.sech(100 * x) ** 2 * 100 / w, 2),
    "slope of tanh": ((1 - sp.tanh(100 * x) ** 2) * 100 / w, 2),
    "two tanh": ((sp.tanh(x) - sp.tanh(x - 5)) / w / 10, 1),
    "two erf": ((sp.erf(x) - sp.erf(x - 5)) / w / 10, 1),
    "logistic": (1 / (1 + sp.exp(-x)) / 40, 1),
    "gamma": (t**30 * sp.exp(-t / w) / w**31 / math.factorial(30), 1),
    "lognormal": (sp.exp(-((sp.log((t + 1) / a) / w) ** 2)) / (t + 1) / w, ROOT_PI),
    "sine train": (sp.sin(sp.pi * t / 10) ** 400 / 4, 25 * math.comb(400, 200) / 2**400),
    "gaussian train": (sp.exp(-(((sp.Mod(t, 10) - 5) / w) ** 2)) / w / 10, ROOT_PI),
    "dose": (sp.Heaviside(t - a) * x * sp.exp(-x) / w, 1),
    "arch": (during((t > a) & (t < a + w), x * (1 - x) / w), 1 / 6),
    "triangle": (sp.Max(0, 1 - abs(x)) / w, 1),
    "yearly": (during(sp.Mod(t, 1) < 0.1, 0.1), 1),
    "before its start": (during(sp.Mod(t - 3, 20) >= 18, 0.1), 1),
    "top of a wave": (during(sp.cos(sp.pi * t / 10) > sp.cos(sp.pi * w), 10), 1),
    "near a time": (during((t - a) ** 2 < w**2, 1 / w), 2),
    "floor": (sp.floor(t) / 4950, 1),
    "ceiling": (sp.ceiling(t / 10) / 550, 1),
    "one year": (during(sp.Eq(sp.floor(t), 7), 1), 1),
    "sign": ((1 + sp.sign(t - a)) / 80, 1),
    "min": (sp.Min(t, a) / 4200, 1),
    "erf": (sp.erf(t) / 100, 1 - 1 / ROOT_PI / 100),
}


def vaccinating(hazard):
    infection = Flow(S, I, beta * S * I / (S + I + R), infection=True)
    return Model([S, I, R], [infection, Flow(I, R, gamma * I), Flow(S, R, hazard * S)], [I])


MODELS = {name: vaccinating(hazard) for name, (hazard, _) in HAZARDS.items()}


@pytest.mark.parametrize("name", HAZARDS)
@pytest.mark.parametrize("engines", ["all", "no heyoka", "neither"], indirect=True)
def test_every_engine_meets_the_integral(engines, name):
    expected = pytest.approx(990 * np.exp(-HAZARDS[name][1]), rel=2e-6)
    if engines != "no heyoka":  # A single run never uses it.
        assert solve(MODELS[name], VALUES)["S"].end == expected
    assert solve_many(MODELS[name], VALUES, {"beta": [0.5]}, [0, 100])["S"][0, -1] == expected


@pytest.mark.parametrize("name", ["gaussian", "narrow gaussian", "lorentzian", "dose", "yearly"])
@pytest.mark.parametrize("method", ["ode45", "rk6"])
def test_so_do_the_papers_solvers_roughly(name, method):
    found = solve(MODELS[name], VALUES | {"dt": 0.25}, method)["S"].end
    assert found == pytest.approx(990 * np.exp(-HAZARDS[name][1]), rel=2e-2)


def test_each_member_has_its_own_cuts_and_times(engines):
    model = vaccinating(during(sp.Mod(t, a) < w, 1))
    periods, widths = np.linspace(7, 40, 18), np.geomspace(1e-4, 0.5, 18)
    times = np.outer(np.linspace(50, 100, 18), np.linspace(0, 1, 11))
    runs = solve_many(model, VALUES, {"a": periods, "w": widths}, times)
    whole, part = np.divmod(times, periods[:, None])
    spent = whole * widths[:, None] + np.minimum(part, widths[:, None])
    assert runs["S"] == pytest.approx(990 * np.exp(-spent), rel=1e-6)


def test_a_summary_finds_a_peak_that_is_briefer_than_its_grid(engines):
    flows = [Flow(None, I, during((t > a) & (t < a + w), 5 / w)), Flow(I, None, I / w)]
    model = Model([I], flows, [])
    table = summarise_many(model, VALUES | {"I_init": 1}, {"a": [33.3333, 60]})
    assert table["peak_I"].tolist() == pytest.approx([5 * (1 - np.exp(-1))] * 2, rel=1e-5)
    assert table["t_peak_I"].tolist() == pytest.approx([33.3343, 60.001], abs=1e-7)
    assert table["cumulative_I"].tolist() == pytest.approx([5, 5], rel=1e-6)


def test_a_member_that_switches_too_often_fails_alone():
    model = vaccinating(during(sp.Mod(t, a) < a / 100, 1))
    table = summarise_many(model, VALUES, {"a": [10, 1e-9, 50]}, cases="R")
    assert table["final_I"][[0, 2]].tolist() == pytest.approx([990 * (1 - np.exp(-1))] * 2)
    assert table["status"][1].startswith("failed: a rate jumps or swings too often")
    with pytest.raises(SolveError, match="too often"):
        solve(model, VALUES | {"a": 1e-9})


@pytest.mark.parametrize(
    ("rate", "end"),
    [
        (sp.Min(S, 500), 500 * np.exp(0.98 - 2)),
        (sp.Piecewise((500, S > 500), (S, True)), 500 * np.exp(0.98 - 2)),
        (abs(S - 400), 400 + 590 * np.exp(-2)),
        (40 * sp.sqrt(S), 0),
    ],
)
def test_a_rate_may_switch_with_the_state(engines, rate, end):
    model, values = vaccinating(rate / S), VALUES | {"t_end": 2}
    assert solve(model, values)["S"].end == pytest.approx(end, abs=1e-6)
    found = summarise_many(model, values, {"beta": [1]}, cases="S").iloc[0]
    assert (found.status, found.final_I) == ("ok", pytest.approx(end, abs=1e-4))
