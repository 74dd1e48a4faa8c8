"""`solve_many` against other solvers, each at the loosest tolerance that is accurate enough."""

import subprocess
import sys
from collections.abc import Callable
from functools import partial
from importlib import import_module

import numpy as np
import pandas as pd

from ci.benchmark import contenders
from ci.benchmark.contenders import Solver, Workload
from ci.benchmark.measure import against, race, show
from tbnb import solve_many
from tbnb.model import entries

MEMBERS, CHECKED, ACCURACY = 4096, 128, 1e-6
# With how many members each is timed. The slow ones would take minutes over all of them.
OTHERS: dict[str, tuple[Callable[[Workload, float], Solver], int]] = {
    "`solve_ivp` LSODA": (contenders.with_solve_ivp, 128),
    "`odeint`": (contenders.with_odeint, 128),
    "summer2": (contenders.with_summer2, 128),
    "libRoadRunner": (contenders.with_roadrunner, 512),
    "bare heyoka": (contenders.with_bare_heyoka, MEMBERS),
}
FIRST_RESULT = """
import time
start = time.perf_counter()
from tbnb import solve_many
from tbnb.papers.seitr import paper
import heyoka
heyoka.llvm_state.set_diskcache_enabled(False)
ready = time.perf_counter()
solve_many(paper.readings["as_described"], paper.published, {"beta": [0.15] * 4096}, range(101))
print(ready - start, time.perf_counter() - ready)
"""


def workload(name: str, count: int = MEMBERS) -> Workload:
    """The default reading, with each rate from 0.5 to 1.5 times its published value."""
    paper, random = import_module(f"tbnb.papers.{name}").paper, np.random.default_rng(0)
    values = paper.values(**{"phi": 0.05} if name == "seitr" else {})
    model, flat = paper.readings[values["reading"]], entries(values)
    rates = {p.name: flat[p.name] * random.uniform(0.5, 1.5, count) for p in model.parameters}
    return Workload(model, values, pd.DataFrame(rates), np.linspace(0, values["t_end"], 101))


def ours(work: Workload, count: int, threads: int = 1) -> np.ndarray:
    return solve_many(work.model, work.values, work.members[:count], work.times, threads).y


def compare(name: str, rounds: int, share: int = 1) -> dict[str, float]:
    """Microseconds per solve, on one thread. Only 1 in `share` members are timed."""
    work = workload(name)
    reference = contenders.with_solve_ivp(work, 1e-13)(CHECKED)

    def error(solver: Solver) -> float:
        return float((abs(solver(CHECKED) - reference).max(1) / reference.max(1)).max())

    entrants: dict[str, tuple[Solver, int, str]] = {}
    for label, (build, count) in OTHERS.items():
        for power in range(5, 16):
            if error(solver := build(work, 10.0**-power)) <= ACCURACY:
                break
        entrants[label] = solver, count // share, f"1e-{power}"
    entrants["`solve_many`"] = partial(ours, work), MEMBERS // share, "its own"
    errors = {label: error(solver) for label, (solver, _, _) in entrants.items()}
    seconds = race({k: partial(solver, n) for k, (solver, n, _) in entrants.items()}, rounds)
    each = {label: 1e6 * seconds[label] / count for label, (_, count, _) in entrants.items()}
    rows = [[k, entrants[k][2], f"{errors[k]:.0e}", each[k]] for k in entrants]
    show([f"`{name}`", "Tolerance", "Error", "µs per solve"], rows)
    return each


def main() -> None:
    ivp, _, _, runner, bare, own = compare("seitr", rounds=15).values()
    work = workload("seitr", 10 * MEMBERS)
    sizes = {"one": (MEMBERS, 1), "two": (MEMBERS, 2), "tenfold": (10 * MEMBERS, 1)}
    one, two, tenfold = race({k: partial(ours, work, *v) for k, v in sizes.items()}, 15).values()
    first = subprocess.check_output([sys.executable, "-c", FIRST_RESULT]).split()
    rows: list[list[str | float]] = [
        ["`solve_ivp` loop / `solve_many`", against(ivp / own, least=200)],
        ["libRoadRunner / `solve_many`", against(runner / own, least=10)],
        ["`solve_many` / bare heyoka", against(own / bare, most=1.25)],
        ["One thread / two", against(one / two, least=1.6)],
        ["Ten times the members / one time", against(tenfold / one, most=11)],
        ["Seconds of imports, in a new process", float(first[0])],
        ["Seconds from there to a first result, compilation included", float(first[1])],
    ]
    show(["`seitr`", "Measured"], rows)
    compare("seir", share=4, rounds=3)
    compare("age_seirs", share=2, rounds=5)
