from functools import cache

import numpy as np
import pandas as pd
import pytest
import sympy as sp

from tbnb import Flow, InputError, Model, r0, solve, solve_many, summarise_many
from tbnb.numerics.engines import taylor
from tbnb.numerics.engines.diffsol import Diffsol
from tests.by_hand import PAPERS, READINGS, error, reference
from tests.other_models import OTHERS

SEITR = PAPERS["seitr"].readings["as_described"], PAPERS["seitr"].published


def drawn(count, values=SEITR[1], names=("beta", "epsilon", "omega", "I_init")):
    random = np.random.default_rng(0)
    return pd.DataFrame({k: values[k] * random.uniform(0.5, 1.5, count) for k in names})


@cache
def by_radau(member):
    values = SEITR[1] | drawn(19).iloc[member].to_dict()
    return reference("seitr", values)(np.linspace(0, 100, 101))


def test_members_agree_with_a_second_solver(engines):
    runs = solve_many(*SEITR, drawn(19), np.linspace(0, 100, 101))
    assert all(error(runs.y[i], by_radau(i)) < 1e-6 for i in (0, 15, 18))


def assert_summaries_match(model, values, members, cases="I"):
    table = summarise_many(model, values, members, cases)
    for row, changes in zip(table.itertuples(), members.to_dict("records"), strict=True):
        curve = solve(model, values | changes)[cases]
        assert row.status == "ok"
        found = row.t_peak_I, row.peak_I, row.final_I
        assert found == pytest.approx((*curve.peak, curve.end), rel=1e-5, abs=1e-25)
        assert row.r_initial == pytest.approx(r0(model, values | changes, initial=True))


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_summaries_match_single_runs(engines, name, reading):
    paper = PAPERS[name]
    values = paper.values(reading=reading)
    members = drawn(2, values, ["t_end", "sigma" if name == "age_seirs" else "epsilon"])
    assert_summaries_match(paper.readings[reading], values, members, paper.cases)


@pytest.mark.parametrize("name", OTHERS)
def test_so_do_those_of_other_models(engines, name):
    model, values = OTHERS[name]
    assert_summaries_match(model, values, drawn(2, values, ["beta", "I_init"]))


def test_an_outbreak_from_a_faint_seed_is_on_time(engines):
    values = PAPERS["seir"].values(reading="corrected", E_init=0, beta=1, t_end=400)
    members = pd.DataFrame({"I_init": [1e-20, 1e-8, 0]})
    assert_summaries_match(PAPERS["seir"].readings["corrected"], values, members)


def test_repeated_outbreaks_stay_on_time(engines):
    model, values = OTHERS["two_strains"]
    values = values | {"beta": 400, "gamma": 40, "S_init": 1.5e5, "R_init": 8.5e5, "J_init": 0}
    times = np.linspace(0, 40, 101)
    expected = solve(model, values).frame(times).to_numpy()[:, 2]
    found = solve_many(model, values, {"mu": [0.02]}, times)["I"][0]
    assert abs(found - expected).max() < 1e-6 * expected.max()


def test_cumulative_cases_obey_the_final_size_relation(engines):
    model, values = OTHERS["campaign"]
    total = summarise_many(model, values, {"a": [1e3]})["cumulative_I"][0]
    assert np.log(9900 / (9900 - total)) == pytest.approx(2 * (total + 100) / 1e4)


def test_results_do_not_depend_on_the_number_of_threads(engines):
    members = drawn({"no heyoka": 600, "neither": 40}.get(engines, 2100))
    one, three = (summarise_many(*SEITR, members, threads=n) for n in (1, 3))
    pd.testing.assert_frame_equal(one, three, check_exact=True)


def test_only_a_stiff_member_goes_to_the_stiff_solver_and_after_few_steps(monkeypatch):
    pytest.importorskip("heyoka")
    handed_over, budgets, run_many, attempt = [], [], Diffsol.run_many, taylor.Lanes._attempt

    def spy(self, batch, y):
        handed_over.extend(batch.parameters.max(axis=0))
        return run_many(self, batch, y)

    def count(self, *arguments):
        budgets.append(self.steps)
        return attempt(self, *arguments)

    monkeypatch.setattr(Diffsol, "run_many", spy)
    monkeypatch.setattr(taylor.Lanes, "_attempt", count)
    times, deltas = np.linspace(0, 100, 11), [0.91] * 14 + [1e7, 0.91, 1e8, 100]
    runs = solve_many(*SEITR, {"delta": deltas}, times)
    assert handed_over == [1e7, 1e8]
    assert budgets == [taylor.PROBE, taylor.PROBE, taylor.BUDGET]
    for i in (14, 17):
        assert error(runs.y[i], reference("seitr", SEITR[1] | {"delta": deltas[i]})(times)) < 1e-6


def test_a_member_that_fails_is_reported_and_spares_the_others(engines):
    I, k = sp.symbols("I k")
    model, values = Model([I], [Flow(None, I, k * I**2, infection=True)], [I]), {"I_init": 1}
    runs = solve_many(model, values, {"k": [0.5, 2, 0.1]}, [0, 0.25, 1])
    assert list(runs.failures) == [1]
    assert np.isnan(runs.y[1]).all()
    assert runs["I"][[0, 2], -1] == pytest.approx([1 / 0.5, 1 / 0.9])
    table = summarise_many(model, values | {"t_end": 1}, {"k": [0.5, 2]})
    assert [status[:7] for status in table["status"]] == ["ok", "failed:"]
    assert table["peak_I"].tolist() == pytest.approx([2, np.nan], nan_ok=True)


@pytest.mark.parametrize(
    ("members", "times", "cause"),
    [
        ({"betta": [1]}, [0, 1], "did you mean beta"),
        ({"beta": [1, np.nan]}, [0, 1], "beta must be finite"),
        ({"S_init": [-1]}, [0, 1], "S_init must be finite, and not negative"),
        ({"beta": ["1"]}, [0, 1], "column of numbers"),
        ({"beta": [1], "mu": [1, 2]}, [0, 1], "all of one length"),
        ({"beta": [1]}, [1, 2], "start at 0"),
        ({"beta": np.ones(10**6)}, np.arange(100), "summarise_many"),
    ],
)
def test_bad_members_are_refused(members, times, cause):
    with pytest.raises(InputError, match=cause):
        solve_many(*SEITR, members, times)


@pytest.mark.parametrize(("folder", "bars"), [("", 1), ("results", 0)])
def test_a_slow_ensemble_shows_a_bar_in_a_notebook_but_not_in_a_batch(monkeypatch, folder, bars):
    shown = []
    monkeypatch.setenv("TBNB_OUTPUT", folder)
    pytest.importorskip("ipykernel")  # Its being loaded is the sign of a notebook.
    monkeypatch.setattr("tbnb.progress.QUIET_SECONDS", -1)
    monkeypatch.setattr("tbnb.progress.show_widget", shown.append)
    monkeypatch.setattr(taylor, "heyoka", None)
    solve_many(*SEITR, drawn(300), [0, 1])
    assert [bar.value for bar in shown] == [300] * bars
