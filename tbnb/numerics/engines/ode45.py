"""MATLAB's ode45, which is SciPy's RK45 at MATLAB's default tolerances."""

import numpy as np

from tbnb.numerics.engines.base import Nodes, Span
from tbnb.numerics.engines.stepping import Derivative, Stepper, adaptive_steps


class Ode45(Stepper):
    name = "ode45"

    def advance(self, derivative: Derivative, span: Span, state: np.ndarray) -> Nodes:
        return adaptive_steps(derivative, span, state, method="RK45", rtol=1e-3, atol=1e-6)
