"""What the engines that step in Python share: the right-hand side, and the loop over spans."""

import warnings
from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy.integrate import solve_ivp

from tbnb.errors import SolveError
from tbnb.model.paper import MAX_STEPS
from tbnb.numerics.engines.base import Engine, Nodes, Problem, Span
from tbnb.numerics.equations import equations
from tbnb.numerics.trajectory import Trajectory


class GaveUp(SolveError):
    """The run used up its evaluations."""


class Derivative:
    """The right-hand side as solvers call it, counted so that no run goes on for ever."""

    def __init__(self, problem: Problem, limit: int) -> None:
        self.limit, self.calls = limit, 0
        self.equations, self.empty = equations(problem.model), problem.empty()
        self.function = self.equations.function
        self.inputs: list[float] = []

    def enter(self, span: Span) -> None:
        self.inputs = span.inputs.tolist()

    def __call__(self, t: float, y: np.ndarray) -> Any:
        self.calls += 1
        if self.calls > self.limit:
            raise GaveUp(f"the solver gave up at t = {t:.3g}, after {self.limit:,} evaluations")
        state = y.tolist()  # Python's floats are several times quicker than NumPy's, one at a time.
        for i in self.empty:
            state[i] = 0.0
        try:
            slope = self.function(t, state, self.inputs)
            if -1e300 < float(sum(slope)) < 1e300:
                return slope
        except (ArithmeticError, TypeError):
            pass
        return self._with_care(t, np.array(state))

    def _with_care(self, t: float, state: np.ndarray) -> np.ndarray:
        """NumPy's floats survive a fault in a branch that is not taken, as Python's do not."""
        # A trial step may go just below zero, where a power such as I**0.9 has no value.
        for trial in (state, np.maximum(state, 0)):
            slope = np.array(self.function(np.float64(t), trial, np.array(self.inputs)))
            if np.isrealobj(slope) and abs(slope).sum() < 1e300:
                return slope
        if abs(state).max() < 1e100:
            raise SolveError(f"a rate is undefined at t = {t:.3g}")
        raise SolveError(f"the solution diverges at t = {t:.3g}")


class Stepper(Engine, ABC):
    """An engine that calls the model's equations in Python, and restarts at each cut."""

    most_evaluations = MAX_STEPS

    @abstractmethod
    def advance(self, derivative: Derivative, span: Span, state: np.ndarray) -> Nodes:
        """The times and states of its steps across one smooth span."""

    def spans(self, problem: Problem) -> list[Span]:
        return problem.spans()

    def run(self, problem: Problem) -> Trajectory:
        derivative = Derivative(problem, self.most_evaluations)
        spans, state, steps = self.spans(problem), problem.state, []
        with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            for span in spans:
                derivative.enter(span)
                t, y = self.advance(derivative, span, state)
                y[:, derivative.empty] = 0
                steps.append((t, y))
                state = y[-1]
        return self.joined(problem.model, spans, steps, derivative.calls)


def adaptive_steps(derivative: Derivative, span: Span, state: np.ndarray, **options: Any) -> Nodes:
    """Across one span by SciPy's `solve_ivp`, which takes the options."""
    start, end, _ = span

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
