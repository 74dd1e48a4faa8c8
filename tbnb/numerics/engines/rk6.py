"""A Runge-Kutta method of order six, in fixed steps."""

from itertools import pairwise

import numpy as np

from tbnb.errors import SolveError
from tbnb.model.paper import MAX_STEPS
from tbnb.numerics.engines.base import Nodes, Problem, Span
from tbnb.numerics.engines.stepping import Derivative, Stepper

# Seven stages, order six: Butcher (1964), J. Austral. Math. Soc. 4, 179-194.
A = np.array(
    [
        [0, 0, 0, 0, 0, 0, 0],
        [1 / 3, 0, 0, 0, 0, 0, 0],
        [0, 2 / 3, 0, 0, 0, 0, 0],
        [1 / 12, 1 / 3, -1 / 12, 0, 0, 0, 0],
        [-1 / 16, 9 / 8, -3 / 16, -3 / 8, 0, 0, 0],
        [0, 9 / 8, -3 / 8, -3 / 4, 1 / 2, 0, 0],
        [9 / 44, -9 / 11, 63 / 44, 18 / 11, 0, -16 / 11, 0],
    ]
)
B = np.array([11 / 120, 0, 27 / 40, 27 / 40, -4 / 15, -4 / 15, 11 / 120])
C = A.sum(axis=1)


class Rk6(Stepper):
    name = "rk6"
    most_evaluations = 8 * MAX_STEPS

    def __init__(self, step: float) -> None:
        self.step = step

    def spans(self, problem: Problem) -> list[Span]:
        """Around a pulse that is briefer than the step, spans shrink towards it by halves."""
        spans = problem.spans()
        briefest = min(span.end - span.start for span in spans)
        if len(spans) == 1 or briefest >= self.step:
            return spans
        offsets = self.step / 2 ** np.arange(np.log2(self.step / briefest) + 3)
        graded = []
        for start, end, inputs in spans:
            near = offsets[offsets < (end - start) / 2]
            edges = np.unique([start, *(start + near), *(end - near), end]).tolist()
            graded += [Span(left, right, inputs) for left, right in pairwise(edges)]
        return graded

    def advance(self, derivative: Derivative, span: Span, state: np.ndarray) -> Nodes:
        start, end, _ = span
        count = max(1, np.ceil((end - start) / self.step - 1e-9))
        t = np.append(start + self.step * np.arange(count), end)
        y = np.empty((len(t), len(state)))
        y[0] = state
        stages = np.zeros((len(B), len(state)))
        for n, (now, then) in enumerate(pairwise(t.tolist())):
            h = then - now
            weights = h * A
            for i in range(len(B)):
                stages[i] = derivative(min(now + h * C[i], then), y[n] + weights[i] @ stages)
            y[n + 1] = y[n] + h * B @ stages
            # A true solution is never negative, so this is instability, well before it overflows.
            if not y[n + 1].min() >= -abs(y[n]).sum():
                raise SolveError(f"the fixed step of {self.step:g} diverges at t = {then:.3g}")
        return t, y
