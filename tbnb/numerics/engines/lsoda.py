"""SciPy's LSODA, which copes with stiffness and solves any model."""

import threading
import warnings

import numpy as np
from scipy.integrate import odeint

from tbnb.errors import SolveError
from tbnb.model.paper import MAX_STEPS
from tbnb.numerics.engines.base import Batch, Nodes, Problem, Span
from tbnb.numerics.engines.stepping import Derivative, GaveUp, Stepper, adaptive_steps

# With next to no absolute tolerance, an outbreak that regrows from a deep trough is on time.
ATOL = 1e-40
# A share of the span. Left to choose, LSODA starts an empty compartment with far too short a step.
FIRST_STEP = 1e-14
FEWEST_EVALUATIONS = 10_000
_one_at_a_time = threading.Lock()  # LSODA is not re-entrant in every SciPy.


class Lsoda(Stepper):
    name = "scipy"

    def __init__(self, rtol: float, most_evaluations: int = MAX_STEPS) -> None:
        self.rtol, self.most_evaluations = rtol, most_evaluations

    def advance(self, derivative: Derivative, span: Span, state: np.ndarray) -> Nodes:
        first = FIRST_STEP * (span.end - span.start)
        atol = self._atol(derivative, span, state)
        t, y = adaptive_steps(
            derivative, span, state, method="LSODA", rtol=self.rtol, atol=atol, first_step=first
        )
        y[(y < 0) & (y > -1e6 * atol)] = 0
        return t, y

    def _atol(self, derivative: Derivative, span: Span, state: np.ndarray) -> np.ndarray:
        floor = derivative.equations.blur(span.start, span.end, state, span.inputs)
        return ATOL + np.where(floor > self.rtol * abs(state), floor, 0)

    def run_many(self, batch: Batch, y: np.ndarray) -> dict[int, str]:
        """After each member that uses up its evaluations, the next ones are allowed fewer."""
        failures, allowed = {}, self.most_evaluations
        for member, (problem, times) in enumerate(batch.problems()):
            try:
                y[member] = Lsoda(self.rtol, allowed).people_at(problem, times)
            except SolveError as reason:
                failures[member] = str(reason)
                if isinstance(reason, GaveUp):
                    allowed = max(allowed // 10, FEWEST_EVALUATIONS)
        return failures

    def people_at(self, problem: Problem, times: np.ndarray) -> np.ndarray:
        """By LSODA's own loop, which is quicker than stepping it from Python."""
        derivative, state = Derivative(problem, self.most_evaluations), problem.state
        states = np.tile(state, (len(times), 1))
        with _one_at_a_time, np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
            for span in problem.spans():
                derivative.enter(span)
                later = times > span.start
                inside = later & (times < span.end)
                y = self._at(derivative, state, span, times[inside])
                states[later] = state = y[-1]
                states[inside] = y[1:-1]
        states[:, derivative.empty] = 0
        self.note_use()
        return states * problem.model.scale

    def _at(
        self, derivative: Derivative, state: np.ndarray, span: Span, inside: np.ndarray
    ) -> np.ndarray:
        start, length = span.start, span.end - span.start
        y, report = odeint(
            (lambda since, y: derivative(start + since, y)) if start else derivative,
            state,
            [0, *(inside - start), length],
            tfirst=True,
            full_output=True,
            rtol=self.rtol,
            atol=self._atol(derivative, span, state),
            mxstep=self.most_evaluations,
            tcrit=[length],
            h0=FIRST_STEP * length,
        )
        if report["message"] != "Integration successful.":
            raise SolveError(f"the solver failed: {report['message']}")
        return y
