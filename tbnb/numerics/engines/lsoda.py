"""SciPy's LSODA, which copes with stiffness and solves any model."""

import threading
import warnings

import numpy as np
from scipy.integrate import odeint

from tbnb.errors import SolveError
from tbnb.model.paper import MAX_STEPS
from tbnb.numerics.engines.base import Problem, Span
from tbnb.numerics.engines.stepping import Derivative, Nodes, Stepper, adaptive_steps

# With next to no absolute tolerance, an outbreak that regrows from a deep trough is on time.
ATOL = 1e-40
_one_at_a_time = threading.Lock()  # LSODA is not re-entrant in every SciPy.


class Lsoda(Stepper):
    def __init__(self, rtol: float, most_evaluations: int = MAX_STEPS) -> None:
        self.rtol, self.most_evaluations = rtol, most_evaluations

    def advance(self, derivative: Derivative, span: Span, state: np.ndarray) -> Nodes:
        first = _first_step(0, span[1] - span[0])
        t, y = adaptive_steps(
            derivative, span, state, method="LSODA", rtol=self.rtol, atol=ATOL, first_step=first
        )
        y[(y < 0) & (y > -1e6 * ATOL)] = 0
        return t, y

    def people_at(self, problem: Problem, times: np.ndarray) -> np.ndarray:
        """By LSODA's own loop, which is quicker than stepping it from Python."""
        derivative, state = Derivative(problem, self.most_evaluations), problem.state
        states = np.tile(state, (len(times), 1))
        with _one_at_a_time, np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            for start, end in problem.spans():
                later = times > start * (1 + 1e-13)
                inside = later & (times < end)
                y = self._at(derivative, state, [start, *times[inside], end])
                states[later] = state = y[-1]
                states[inside] = y[1:-1]
        return states * problem.model.scale

    def _at(self, derivative: Derivative, state: np.ndarray, times: list[float]) -> np.ndarray:
        y, report = odeint(
            derivative,
            state,
            times,
            tfirst=True,
            full_output=True,
            rtol=self.rtol,
            atol=ATOL,
            mxstep=self.most_evaluations,
            tcrit=[times[-1]],
            h0=_first_step(times[0], times[-1]),
        )
        if report["message"] != "Integration successful.":
            raise SolveError(f"the solver failed: {report['message']}")
        return y


def _first_step(start: float, end: float) -> float:
    """Left to choose, LSODA starts an empty compartment with a step too short to move t."""
    return min(max(1e-14 * end, 1e-12 * start), end - start)
