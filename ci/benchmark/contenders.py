"""Other ways to solve many runs. Each takes a tolerance, and gives a Solver."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import heyoka
import numpy as np
import pandas as pd
import pydiffsol
import roadrunner
import sympy as sp
from scipy.integrate import odeint, solve_ivp
from summer2 import CompartmentalModel
from summer2.parameters import CompartmentValues, Function, Parameter

from tbnb.model import Model
from tbnb.model.sbml import to_sbml
from tbnb.numerics.engines import diffsl, taylor

# From a number of members to their people, by member, time and compartment.
Solver = Callable[[int], np.ndarray]


@dataclass
class Workload:
    model: Model
    values: dict[str, Any]
    members: pd.DataFrame
    times: np.ndarray

    @cached_property
    def inputs(self) -> tuple[np.ndarray, np.ndarray]:
        """The initial states and the parameters, a row per member."""
        rows = self.members.to_dict("records")
        states, parameters = zip(*(self.model.bind(self.values | row) for row in rows), strict=True)
        return np.array(states), np.array(parameters)


def _scipy_loop(work: Workload, solve: Callable[..., np.ndarray]) -> Solver:
    def slopes(t: float, y: np.ndarray, parameters: list[float]) -> Any:
        return work.model.derivative(t, y.tolist(), parameters)

    def loop(count: int) -> np.ndarray:
        pairs = zip(*(rows[:count].tolist() for rows in work.inputs), strict=True)
        return work.model.scale * np.array([solve(slopes, y, (p,)) for y, p in pairs])

    return loop


def with_solve_ivp(work: Workload, tolerance: float) -> Solver:
    options = {"t_eval": work.times, "rtol": tolerance, "atol": tolerance, "method": "LSODA"}
    span = work.times[[0, -1]]
    return _scipy_loop(work, lambda f, y, p: solve_ivp(f, span, y, args=p, **options).y.T)


def with_odeint(work: Workload, tolerance: float) -> Solver:
    options = {"rtol": tolerance, "atol": tolerance, "tfirst": True, "mxstep": 10**5}
    return _scipy_loop(work, lambda f, y, p: odeint(f, y, work.times, p, **options))


def with_roadrunner(work: Workload, tolerance: float) -> Solver:
    roadrunner.Logger.disableLogging()
    runner = roadrunner.RoadRunner(to_sbml(work.model, work.values, "benchmark", ""))
    runner.integrator.relative_tolerance = runner.integrator.absolute_tolerance = tolerance
    runner.timeCourseSelections = work.model.names
    compiled: Any = runner.model

    def one(state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        compiled.setFloatingSpeciesAmounts(state * work.model.scale)
        compiled.setGlobalParameterValues(parameters)
        try:
            return np.array(runner.simulate(0, work.times[-1], len(work.times)))
        except RuntimeError:  # It gives up on a few very stiff members, which count as done.
            return np.full((len(work.times), len(state)), np.nan)

    return lambda count: np.array(list(map(one, *(rows[:count] for rows in work.inputs))))


def with_summer2(work: Workload, tolerance: float) -> Solver:
    """Its flows are per head, so each rate is divided by its source and compiled for JAX."""
    model, (states, parameters) = work.model, work.inputs
    names = [symbol.name for symbol in model.parameters]
    infected = [compartment.name for compartment in model.infected]
    own = CompartmentalModel(work.times[[0, -1]], model.names, infected, timestep=work.times[1])
    own.set_initial_population(dict(zip(model.names, states[0].tolist(), strict=True)))
    for i, flow in enumerate(model.flows):
        per_head = sp.lambdify(
            [model.compartments, *model.parameters], flow.rate / (flow.source or 1)
        )
        rate = Function(per_head, [CompartmentValues, *map(Parameter, names)])
        if flow.source is None:
            own.add_importation_flow(f"f{i}", rate, str(flow.target), split_imports=False)
        elif flow.target is None:
            own.add_death_flow(f"f{i}", rate, str(flow.source))
        else:
            own.add_transition_flow(f"f{i}", rate, str(flow.source), str(flow.target))
    rows = [dict(zip(names, row, strict=True)) for row in parameters.tolist()]
    runner = own.get_runner(
        rows[0], solver="odeint", solver_args={"rtol": tolerance, "atol": tolerance}
    )

    def one(row: dict[str, float]) -> np.ndarray:
        runner.run(row)
        return np.array(own.outputs)

    return lambda count: model.scale * np.array(list(map(one, rows[:count])))


def with_bare_heyoka(work: Workload, tolerance: float) -> Solver:
    """At the batch size that heyoka recommends, with no checks and no fallback."""
    lanes, size = heyoka.recommended_simd_size(), len(work.model.names)
    integrator = heyoka.taylor_adaptive_batch(
        taylor.system(work.model), np.zeros((size, lanes)), tol=tolerance
    )
    grid, (states, parameters) = np.repeat(work.times[:, None], lanes, axis=1), work.inputs

    def loop(count: int) -> np.ndarray:
        y = np.empty((count, len(grid), size))
        for first in range(0, count, lanes):
            batch = slice(first, first + lanes)
            integrator.set_time(0.0)
            integrator.state[:], integrator.pars[:] = states[batch].T, parameters[batch].T
            y[batch] = integrator.propagate_grid(grid)[1].transpose(2, 0, 1)
        y *= work.model.scale
        return y

    return loop


def with_bare_pydiffsol(method: str, work: Workload, tolerance: float) -> Solver:
    """One compiled model, in this process, with no checks and no fallback."""
    model = work.model
    names = {c: f"y{i}" for i, c in enumerate(model.compartments)}
    names |= {symbol: f"p{i}" for i, symbol in enumerate(model.parameters)}
    states = [names[c] for c in model.compartments]
    inputs = [*(f"{y}first" for y in states), *(names[p] for p in model.parameters)]
    code = f"""
        in_i {{ {", ".join(f"{name} = 0" for name in inputs)} }}
        u_i {{ {", ".join(f"{y} = {y}first" for y in states)} }}
        F_i {{ {", ".join(diffsl.text(slope, names) for slope in model.rhs)} }}
    """
    ode = pydiffsol.Ode(code, ode_solver=getattr(pydiffsol, method))
    ode.rtol = ode.atol = tolerance
    rows = np.hstack(work.inputs)

    def loop(count: int) -> np.ndarray:
        return model.scale * np.array([ode.solve_dense(x, work.times).ys.T for x in rows[:count]])

    return loop
