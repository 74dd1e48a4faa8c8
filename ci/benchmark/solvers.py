"""`solve_many` and `solve` against other solvers, at equal accuracy."""

from collections.abc import Callable
from contextlib import nullcontext, suppress
from functools import partial
from importlib import import_module
from typing import Any
from unittest.mock import patch

import numpy as np
import pandas as pd
from scipy.integrate import solve_ivp

from ci.benchmark import contenders
from ci.benchmark.contenders import Solver, Workload
from ci.benchmark.measure import against, cpu_time, race, show
from tbnb import solve, solve_many
from tbnb.model import entries
from tbnb.numerics.engines import lsoda, taylor

MEMBERS, CHECKED, ACCURACY, ROUNDS = 2048, 32, 1e-6, 5
# Each contender is timed on as many members as take about this long.
SECONDS = 0.15
CASES: dict[str, tuple[str, dict[str, Any]]] = {
    "`seitr`": ("seitr", {"phi": 0.05}),
    "`seir`": ("seir", {}),
    "`seitr` at 280 million": ("seitr", {"reading": "as_printed", "S_init": 280_000_000}),
    "`svei`": ("svei", {}),
    "`age_seirs`": ("age_seirs", {}),
}
IVP, RUNNER, HEYOKA, BDF, TSIT = "`solve_ivp`", "libRoadRunner", "heyoka", "BDF", "Tsit45"
OURS, ABSENT = "`solve_many`", "Without heyoka"
OTHERS: dict[str, Callable[[Workload, float], Solver]] = {
    IVP: contenders.with_solve_ivp,
    "`odeint`": contenders.with_odeint,
    "summer2": contenders.with_summer2,
    RUNNER: contenders.with_roadrunner,
    HEYOKA: contenders.with_bare_heyoka,
    BDF: partial(contenders.with_bare_pydiffsol, "bdf"),
    TSIT: partial(contenders.with_bare_pydiffsol, "tsit45"),
}
# An explicit method would take minutes over each of its members, and summer2 is slow to build.
LEFT_OUT = {
    "`seitr` at 280 million": {HEYOKA, TSIT, "summer2"},
    **{case: {"summer2"} for case in ("`seir`", "`svei`", "`age_seirs`")},
}


def workload(case: str, count: int = MEMBERS) -> Workload:
    """Each rate is from 0.5 to 1.5 times its published value."""
    name, changes = CASES[case]
    paper, random = import_module(f"tbnb.papers.{name}").paper, np.random.default_rng(0)
    values = paper.values(**changes)
    model, flat = paper.readings[values["reading"]], entries(values)
    rates = {p.name: flat[p.name] * random.uniform(0.5, 1.5, count) for p in model.parameters}
    return Workload(model, values, pd.DataFrame(rates), np.linspace(0, values["t_end"], 101))


def ours(work: Workload, count: int, threads: int = 1, heyoka: bool = True) -> np.ndarray:
    with nullcontext() if heyoka else patch.object(taylor, "heyoka", None):
        return solve_many(work.model, work.values, work.members[:count], work.times, threads).y


def error(found: np.ndarray, reference: np.ndarray) -> float:
    """The largest, as a share of each compartment's peak."""
    return float((abs(found - reference).max(axis=-2) / reference.max(axis=-2)).max())


def loosest(
    build: Callable[[Workload, float], Solver], work: Workload, reference: np.ndarray
) -> Solver:
    """At the loosest power of ten at which it is accurate enough."""
    for power in range(5, 15):
        solver = build(work, 10.0**-power)
        with suppress(RuntimeError):
            if error(solver(CHECKED), reference) <= ACCURACY:
                return solver
    raise SystemExit(f"{build} is never accurate enough")


def compare(case: str) -> tuple[dict[str, float], list[str]]:
    """Microseconds of CPU per solve, on one thread, and our errors."""
    work = workload(case)
    reference = contenders.with_solve_ivp(work, 1e-12)(CHECKED)
    solvers = {
        label: loosest(build, work, reference)
        for label, build in OTHERS.items()
        if label not in LEFT_OUT.get(case, ())
    }
    solvers |= {OURS: partial(ours, work), ABSENT: partial(ours, work, heyoka=False)}
    errors = [f"{error(solvers[label](CHECKED), reference):.0e}" for label in (OURS, ABSENT)]
    trial = race({label: partial(solver, CHECKED) for label, solver in solvers.items()}, 1)
    counts = {}
    for label, spent in trial.items():
        counts[label] = min(MEMBERS, CHECKED * int(np.ceil(SECONDS / max(spent, 1e-3))))
    counts[OURS] = max(counts[OURS], 512)
    counts[ABSENT] = max(counts[ABSENT], 512)
    timed = {label: partial(solver, counts[label]) for label, solver in solvers.items()}
    seconds = race(timed, ROUNDS, cpu_time)
    return {label: 1e6 * seconds[label] / counts[label] for label in seconds}, errors


def ensembles() -> None:
    found = {case: compare(case) for case in CASES}
    rows: list[list[Any]] = [
        [label, *(times.get(label, "") for times, _ in found.values())]
        for label in [*OTHERS, OURS, ABSENT]
    ]
    rows.append(["Errors of those two", *(", ".join(errors) for _, errors in found.values())])
    show(["µs of CPU per solve", *CASES], rows)
    for own, engines in [(OURS, [HEYOKA, BDF, TSIT]), (ABSENT, [BDF, TSIT])]:
        rows = []
        for case, (times, _) in found.items():
            bare = min(times[engine] for engine in engines if engine in times)
            ratios = against(times[IVP] / times[own], least=8), times[RUNNER] / times[own]
            rows.append(
                [
                    case,
                    ratios[0],
                    against(ratios[1], least=1),
                    against(times[own] / bare, most=1.25),
                ]
            )
        show([own, f"{IVP} / ours", f"{RUNNER} / ours", "Ours / the best bare engine"], rows)


def single(case: str) -> list[Any]:
    """`solve_ivp` gets the tolerances that `solve` gives LSODA."""
    work = workload(case, 1)
    model, (state, parameters) = work.model, work.model.bind(work.values)

    def by_scipy(rtol: float) -> np.ndarray:
        def slopes(t: float, y: np.ndarray) -> Any:
            return model.derivative(t, y.tolist(), inputs)

        inputs, span = parameters.tolist(), work.times[[0, -1]]
        run = solve_ivp(slopes, span, state, "LSODA", work.times, rtol=rtol, atol=lsoda.ATOL)
        return run.y.T * model.scale

    found, reference = (
        solve(model, work.values).frame(work.times).to_numpy()[:, 1:],
        by_scipy(1e-13),
    )
    timed: dict[str, Any] = {
        IVP: partial(by_scipy, 1e-11),
        OURS: partial(solve, model, work.values),
    }
    theirs, own = race(timed, 3 * ROUNDS, cpu_time).values()
    errors = f"{error(by_scipy(1e-11), reference):.0e}, {error(found, reference):.0e}"
    return [case, 1e3 * theirs, 1e3 * own, errors, against(theirs / own, least=2)]


def two_cores(label: str, case: str, count: int, heyoka: bool) -> list[Any]:
    work = workload(case, count)
    timed = {str(threads): partial(ours, work, count, threads, heyoka) for threads in (1, 2)}
    timed["2"]()
    one, two = race(timed, ROUNDS).values()
    return [f"{label}: {count:,} of {case}", against(one / two, least=1.6)]


def main() -> None:
    ensembles()
    header = ["One run", f"{IVP}, ms of CPU", "`solve`, ms of CPU", "Their errors", "Ratio"]
    show(header, map(single, CASES))
    rows = [
        two_cores("heyoka", "`seitr`", 32768, heyoka=True),
        two_cores("pydiffsol", "`seitr`", 8192, heyoka=False),
        two_cores("Both", "`seitr` at 280 million", 4096, heyoka=True),
    ]
    show(["Engine", "Time on one core / on two"], rows)
