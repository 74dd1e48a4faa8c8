"""What the engines that step in Python share: the right-hand side, and the loop over spans."""

import warnings
from abc import ABC, abstractmethod
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import solve_ivp

from tbnb.errors import SolveError
from tbnb.model import Model
from tbnb.model.paper import MAX_STEPS
from tbnb.numerics.engines.base import Engine, Problem, Span
from tbnb.numerics.trajectory import Trajectory, trajectory

Nodes = tuple[np.ndarray, np.ndarray]


@lru_cache(maxsize=256)
def _never_filled(model: Model, zeros: tuple[bool, ...]) -> list[int]:
    """The compartments that stay empty, given which of them and of the parameters are zero."""
    symbols = [*model.compartments, *model.parameters]
    empty = {symbol: sp.S.Zero for symbol, zero in zip(symbols, zeros, strict=True) if zero}
    slopes = dict(zip(model.compartments, model.rhs, strict=True))
    while filled := [c for c in slopes if c in empty and slopes[c].xreplace(empty) != 0]:
        empty = {symbol: zero for symbol, zero in empty.items() if symbol not in filled}
    return [i for i, compartment in enumerate(model.compartments) if compartment in empty]


class Derivative:
    """The right-hand side as solvers call it, counted so that no run goes on for ever."""

    def __init__(self, problem: Problem, limit: int) -> None:
        self.limit = limit
        self.function, self.parameters = problem.model.derivative, problem.parameters.tolist()
        zeros = np.append(problem.state, problem.parameters) == 0
        self.empty = _never_filled(problem.model, tuple(zeros.tolist()))
        self.calls = 0

    def __call__(self, t: float, y: np.ndarray) -> Any:
        self.calls += 1
        if self.calls > self.limit:
            raise SolveError(f"the solver gave up at t = {t:.3g}, after {self.limit:,} evaluations")
        state = y.tolist()  # Python's floats are several times quicker than NumPy's, one at a time.
        for i in self.empty:
            state[i] = 0.0  # Or LSODA's round-off could seed an epidemic where there is no case.
        try:
            slope = self.function(t, state, self.parameters)
        except (ZeroDivisionError, OverflowError) as error:
            raise SolveError(f"a rate is undefined at t = {t:.3g}: {error}") from None
        if not abs(sum(slope)) < 1e300:
            raise SolveError(f"the solution diverges at t = {t:.3g}")
        return slope


class Stepper(Engine, ABC):
    """An engine that calls the model's equations in Python, and restarts where a rate jumps."""

    most_evaluations = MAX_STEPS

    @abstractmethod
    def advance(self, derivative: Derivative, span: Span, state: np.ndarray) -> Nodes:
        """The times and states of its steps across one smooth span."""

    def run(self, problem: Problem) -> Trajectory:
        derivative = Derivative(problem, self.most_evaluations)
        state, times, states = problem.state, [], []
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            for span in problem.spans():
                t, y = self.advance(derivative, span, state)
                times.append(t)
                states.append(y)
                state = y[-1]
        t, y = np.concatenate(times), np.concatenate(states)
        return trajectory(problem.model, problem.parameters, t, y, derivative.calls)


def adaptive_steps(derivative: Derivative, span: Span, state: np.ndarray, **options: Any) -> Nodes:
    """Across one span by SciPy's `solve_ivp`, which takes the options."""
    start, end = span

    # Timed from the span's start, where steps far shorter than t's own round-off may be needed.
    def slope(since: float, y: np.ndarray) -> Any:
        return derivative(min(start + since, end), y)

    run = solve_ivp(slope, (0, end - start), state, dense_output=True, **options)
    if not run.success:
        raise SolveError(f"the solver stopped at t = {start + run.t[-1]:.3g}: {run.message}")
    # Four nodes to a step, as ode45 reports, keep the cubics between them as good as the solver.
    since = np.interp(np.arange(4 * len(run.t) - 3) / 4, np.arange(len(run.t)), run.t)
    t, distinct = np.unique(np.minimum(start + since, end), return_index=True)
    y = run.sol(since[distinct]).T
    y[0], t[-1] = state, end
    return t, y
