"""pydiffsol's process: it can be lost or stopped, and it starts from anywhere."""

import subprocess
import sys

import numpy as np
import psutil
import pytest
import sympy as sp

from tbnb import Flow, Model, solve, solve_many, summarise_many
from tbnb.numerics.engines import diffsol, sidecar, taylor
from tbnb.numerics.engines.base import Batch
from tbnb.numerics.engines.lsoda import Lsoda
from tests.by_hand import PAPERS

pytest.importorskip("pydiffsol")
X, Y, k = sp.symbols("X Y k")
# X and Y circle (2, 2), and k is their angular speed.
SPINNING = Model([X, Y], [Flow(None, X, k * (2 - Y)), Flow(None, Y, k * (X - 2))], [])
VALUES = {"X_init": 3, "Y_init": 2, "k": 1, "t_end": 1}

# With no guard on __main__, and with heyoka absent.
SCRIPT = """
import multiprocessing, os, sys
sys.modules["heyoka"] = None
import tbnb
from tbnb.numerics.engines import sidecar
from tbnb.numerics.engines.base import engines_used
from tbnb.papers.seitr import paper

def work(omega):
    members = {"omega": [omega] * 600}
    runs = tbnb.solve_many(paper.readings["as_described"], paper.published, members, [0, 1], 2)
    return runs.y[-1, -1].tolist(), engines_used(), [process.pid for process in sidecar._idle]

print("started")
here, engines, own = work(0.5)
if hasattr(os, "fork"):
    with multiprocessing.get_context("fork").Pool(1) as daemons:
        there, _, theirs = daemons.apply(work, [0.5])
    assert there == here and theirs and not set(theirs) & set(own)
assert work(0.5)[0] == here
print(*engines, *own)
"""


def test_an_endless_member_is_stopped_and_spares_the_others(monkeypatch):
    monkeypatch.setattr(taylor, "heyoka", None)
    monkeypatch.setattr(diffsol, "SECONDS", 0.5)
    monkeypatch.setattr(
        "tbnb.numerics.dispatch.ENGINES", [diffsol.Diffsol(10**4), Lsoda(1e-9, 999)]
    )
    runs = solve_many(SPINNING, VALUES, {"k": [1, 1e12, 2]}, [0, 1])
    assert list(runs.failures) == [1]
    assert "gave up" in runs.failures[1]
    assert runs["X"][[0, 2], -1] == pytest.approx(2 + np.cos([1, 2]))


def test_scipy_spends_less_on_each_member_that_gives_up():
    times = np.tile([[0.0], [1.0]], 4)
    batch = Batch(SPINNING, np.tile([[3.0], [2.0]], 4), np.array([[1e9, 1e9, 1e9, 1]]), times)
    failures = Lsoda(1e-9, 30_000).run_many(batch, batch.blank())
    assert [why.split()[-2] for why in failures.values()] == ["30,000", "10,000", "10,000"]


def test_a_process_that_was_killed_is_replaced():
    assert solve(SPINNING, VALUES).engine == "pydiffsol"
    for process in sidecar._idle:
        process.kill()
        process.wait()
    assert solve(SPINNING, VALUES).engine == "pydiffsol"


def test_scipy_takes_over_where_no_process_can_start(monkeypatch):
    monkeypatch.setattr(sidecar, "_idle", [])
    monkeypatch.setattr(sys, "executable", "no-such-python")
    run = solve(SPINNING, VALUES)
    assert (run.engine, run["X"].end) == ("scipy", pytest.approx(2 + np.cos(1)))


def test_an_unguarded_script_and_its_forks_each_have_their_own_and_leave_none(tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT)
    printed = subprocess.check_output([sys.executable, "script.py"], text=True, timeout=300)
    started, engine, *pids = printed.split()
    assert (started, engine) == ("started", "pydiffsol")
    assert pids
    assert not any(psutil.pid_exists(int(pid)) for pid in pids)


def test_a_last_step_that_ends_a_hair_early_does_not_end_the_process(monkeypatch):
    """Closing in on a peak takes spans of a step or two, where that happens to one in a hundred."""
    monkeypatch.setattr(taylor, "heyoka", None)
    monkeypatch.setattr(sidecar, "Lost", None)  # So that losing it is an error here.
    paper, random = PAPERS["svei"], np.random.default_rng(0)
    values = paper.published
    members = {k: values[k] * random.uniform(0.8, 1.2, 256) for k in paper.varied(values)}
    table = summarise_many(paper.readings["as_described"], values, members, paper.cases)
    assert table["peak_I"].to_numpy() == pytest.approx(members["I_init_high"])
