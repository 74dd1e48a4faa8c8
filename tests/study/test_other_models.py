import numpy as np
import pytest
from scipy.integrate import solve_ivp

from tbnb import Paper, Parameter, Study, Undefined, algebra, equilibria, r0, solve
from tbnb.claims import Check, evaluate
from tests.by_hand import error
from tests.commands import read_json
from tests.other_models import OTHERS


def test_relapse_multiplies_r0_by_the_number_of_episodes():
    model, values = OTHERS["latency_and_relapse"]
    falls_ill = 0.1 * 1.5 / 1.52 + 0.9 * 0.003 / 0.023
    episodes = 1 / (1 - (1 / 1.02) * (0.01 / 0.03))
    expected = 9 * falls_ill * episodes / 1.02
    assert r0(model, values) == pytest.approx(expected)
    assert evaluate(algebra.r0(model), values) == pytest.approx(expected)


def test_reinfection_keeps_an_endemic_state_below_one():
    model, values = OTHERS["reinfection"]
    assert r0(model, values) == pytest.approx(9 * 0.002 / 0.022 / 1.02)
    assert r0(model, values) < 1
    found = sorted(equilibria(model, values), key=lambda equilibrium: equilibrium.state["I"])
    assert [state.stability for state in found] == ["stable", "unstable", "stable"]
    outbreak = values | {"S_init": 2000, "E_init": 6000, "I_init": 2000, "t_end": 3000}
    assert solve(model, outbreak)["I"].end == pytest.approx(found[2].state["I"])
    with pytest.raises(Undefined, match="no short closed form"):
        algebra.endemic(model)


def test_of_two_strains_the_fitter_one_is_stable():
    model, values = OTHERS["two_strains"]
    assert r0(model, values) == pytest.approx(1.5 / 0.52)
    assert evaluate(algebra.r0(model), values) == pytest.approx(1.5 / 0.52)
    found = {(e.state["I"] > 0, e.state["J"] > 0): e.stability for e in equilibria(model, values)}
    assert found == {(False, False): "unstable", (True, False): "unstable", (False, True): "stable"}


def test_a_seasonal_model_is_solved_but_has_no_r0():
    model, values = OTHERS["seasonal"]

    def slopes(t, y):
        infection = 2 * (1 + 0.5 * np.cos(2 * np.pi * t)) * y[0] * y[1] / 1e4
        return np.array([200 - infection, infection - y[1], y[1]]) - 0.02 * y

    table = solve(model, values).frame().set_index("t")
    expected = solve_ivp(slopes, (0, 40), [9900, 100, 0], "DOP853", table.index, rtol=1e-11)
    assert error(table, expected.y.T) < 1e-6
    with pytest.raises(Undefined, match="rates change with time"):
        r0(model, values)


@pytest.mark.parametrize("name", OTHERS)
def test_each_gets_a_whole_study(name, tmp_path, monkeypatch):
    model, values = OTHERS[name]
    parameters = [
        Parameter(k, values[k], k, "", "Table 1") for k in [*model.inputs(values), "t_end"]
    ]
    monkeypatch.setenv("TBNB_OUTPUT", str(tmp_path))
    study = Study(Paper(name, name, {"only": model}, parameters), {"members": 16})
    study.describe()
    study.analyse()
    study.claim("few", "§1", "Few are ill", lambda solve: Check(solve()["I"].end < 9000, "", ""))
    study.sliders()
    study.compare_readings()
    study.robustness()
    study.sensitivity()
    study.finish("Done.")
    assert read_json("claims.json")["claims"][0]["robustness"] == 1
    assert (read_json("summary.json")["r0"] is None) == model.depends_on_time
    drawn = {path.stem for path in tmp_path.glob("figures/*.png")}
    assert drawn == {"diagram", "sliders", "bands", "sensitivity"}
