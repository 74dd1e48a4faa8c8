import math

import libsbml
import pandas as pd
import pytest
import roadrunner
import sympy as sp

from tbnb import Flow, Model, Undefined, solve
from tbnb.model.sbml import to_sbml
from tests.by_hand import PAPERS, READINGS, error
from tests.other_models import OTHERS


def errors_in(xml):
    document = libsbml.readSBMLFromString(xml)
    document.checkConsistency()
    faults = [document.getError(i) for i in range(document.getNumErrors())]
    assert document.getLevel() == 3
    return [fault.getMessage() for fault in faults if fault.isError() or fault.isFatal()]


def assert_reproduces(xml, table):
    assert errors_in(xml) == []
    runner = roadrunner.RoadRunner(xml)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-14
    runner.timeCourseSelections = list(table.columns[1:])
    assert error(runner.simulate(times=table["t"].tolist()), table.to_numpy()[:, 1:]) < 1e-5


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_roadrunner_reproduces_every_reading(name, reading):
    model, values = PAPERS[name].readings[reading], PAPERS[name].values(reading=reading)
    xml = to_sbml(model, values, "<A & B>", PAPERS[name].time_unit)
    assert_reproduces(xml, solve(model, values).frame())


@pytest.mark.parametrize("name", OTHERS)
def test_roadrunner_reproduces_other_models(name):
    model, values = OTHERS[name]
    assert_reproduces(to_sbml(model, values, name, "years"), solve(model, values).frame())


@pytest.mark.parametrize("name", PAPERS)
def test_the_exported_file_matches_the_exported_trajectory(site, name):
    xml = (site / name / "model.xml").read_text("utf-8")
    assert_reproduces(xml, pd.read_csv(site / name / "trajectory.csv"))


S, I, t, a = sp.symbols("S I t a")
x = (t - 3) / 4  # From -0.75 to 0.75, and exactly 0 at one of the times tried.
SMOOTH = "sin cos tan asin acos atan sinh cosh tanh asinh atanh exp sec sech sinc acot"
BEYOND_ONE = "log sqrt cbrt acosh csc cot csch coth asec acsc acsch acoth"
CONDITIONS = [
    *(sp.Eq(t, 3), sp.Ne(t, 3), t < 3, t <= 3, t > 3, t >= 3),
    *(join(t > 2, 2 * t < S) for join in (sp.And, sp.Or, sp.Xor, sp.Nand, sp.Nor)),
    *(sp.Implies(t > 2, 2 * t < S), sp.Equivalent(t > 2, 2 * t < S)),
    *(sp.Not((t > 2) & (2 * t < S)), sp.ITE(t > 2, 2 * t < S, t < 1)),
]
RATES = [
    *(getattr(sp, name)(x) for name in SMOOTH.split()),
    *(getattr(sp, name)(x + 2) for name in BEYOND_ONE.split()),
    *(step(3 * x) for step in (sp.Abs, sp.sign, sp.floor, sp.ceiling, sp.frac, sp.Heaviside)),
    *(sp.Piecewise((1, condition), (2, True)) for condition in CONDITIONS),
    *(sp.Mod(t - 3, 2), sp.Mod(t, -2), sp.Heaviside(x, 1), sp.asech(x / 2 + 0.5)),
    *(sp.Min(t, a, S), sp.Max(t, a), sp.log(t + 1, 10), sp.atan2(x, t - 4), sp.atan2(t - 5, x)),
    *(-(x**2), (-x) ** 3, 2**-x, a ** (t**2), 1 / (a / (t + 1)), sp.E * sp.pi * sp.GoldenRatio),
    *(sp.Integer(10) ** 20, sp.Rational(1, 3 * 10**12), sp.Float(1e-7) * t),
]


def test_every_function_and_condition_keeps_its_value():
    model = Model([S, I], [Flow(S, I, rate, infection=True) for rate in RATES], [I])
    xml = to_sbml(model, {"S_init": 9, "I_init": 1, "a": 1.5}, "rates", "days")
    assert errors_in(xml) == []
    runner = roadrunner.RoadRunner(xml)
    for time in (0, 0.7, 2, 2.5, 3, 4, 4.75, 6):
        runner.model.setTime(time)
        exact = [float(rate.subs({t: sp.nsimplify(time), S: 9, a: 1.5})) for rate in RATES]
        assert list(runner.getReactionRates()) == pytest.approx(exact, rel=1e-12, abs=1e-15)


def test_names_that_mean_something_in_sbml_stay_parameters():
    names = "pi Pi pi_ exponentiale time Time avogadro true INF nan exp model _flow1 β γ 2x a-b"
    symbols = [sp.Symbol(name) for name in names.split()]
    flows = [Flow(S, I, p * sp.E * sp.cos(2 * sp.pi * t), infection=True) for p in symbols]
    values = {name: 10.0 + i for i, name in enumerate(names.split())}
    xml = to_sbml(Model([S, I], flows, [I]), values | {"S_init": 9, "I_init": 1}, "\x01", "days")
    assert errors_in(xml) == []
    runner = roadrunner.RoadRunner(xml)
    runner.model.setTime(0.5)
    expected = [-math.e * value for value in values.values()]
    assert list(runner.getReactionRates()) == pytest.approx(expected)


@pytest.mark.parametrize("function", [sp.erf, sp.gamma, sp.factorial, sp.LambertW, sp.DiracDelta])
def test_a_rate_with_no_exact_form_is_refused_by_name(function):
    model = Model([S, I], [Flow(S, I, function(t) * S, infection=True)], [I])
    with pytest.raises(Undefined, match=f"SBML has no form for {function.__name__}"):
        to_sbml(model, {"S_init": 9, "I_init": 1}, "", "days")
