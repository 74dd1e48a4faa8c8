"""One trajectory: by the accurate solver, or by either of the papers' own."""

import warnings
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise
from typing import Any

import numpy as np
import sympy as sp
from scipy.integrate import odeint, solve_ivp

from tbnb.errors import InputError, SolveError
from tbnb.model import Model, Values
from tbnb.paper import MAX_STEPS
from tbnb.parameters import suggestion
from tbnb.trajectory import Trajectory

# With next to no absolute tolerance, an outbreak that regrows from a deep trough is on time.
ATOL = 1e-40
ADAPTIVE = {
    "accurate": {"method": "LSODA", "rtol": 1e-11, "atol": ATOL},
    "ode45": {"method": "RK45", "rtol": 1e-3, "atol": 1e-6},
}

# Seven stages, order six: Butcher (1964), J. Austral. Math. Soc. 4, 179-194.
RK6_A = np.array(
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
RK6_B = np.array([11 / 120, 0, 27 / 40, 27 / 40, -4 / 15, -4 / 15, 11 / 120])
RK6_C = RK6_A.sum(axis=1)


@lru_cache(maxsize=256)
def _never_filled(model: Model, zeros: tuple[bool, ...]) -> list[int]:
    """The compartments that stay empty, given which of them and of the parameters are zero."""
    symbols = [*model.compartments, *model.parameters]
    empty = {symbol: sp.S.Zero for symbol, zero in zip(symbols, zeros, strict=True) if zero}
    slopes = dict(zip(model.compartments, model.rhs, strict=True))
    while filled := [c for c in slopes if c in empty and slopes[c].xreplace(empty) != 0]:
        empty = {symbol: zero for symbol, zero in empty.items() if symbol not in filled}
    return [i for i, compartment in enumerate(model.compartments) if compartment in empty]


class _Derivative:
    """The right-hand side as solvers call it, counted so that no run goes on for ever."""

    def __init__(self, model: Model, state: np.ndarray, parameters: np.ndarray, limit: int) -> None:
        self.function, self.parameters, self.limit = model.derivative, parameters.tolist(), limit
        self.empty = _never_filled(model, tuple((np.append(state, parameters) == 0).tolist()))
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


def solve(model: Model, values: Values, method: str = "accurate") -> Trajectory:
    """The run from 0 to `values["t_end"]`.

    accurate:  LSODA, which copes with stiffness, to within 1e-6 of each compartment's peak.
    ode45:     RK45 at the default tolerances of MATLAB's ode45.
    rk6:       sixth-order Runge-Kutta, in fixed steps of `values["dt"]`.
    """
    if method not in (methods := [*ADAPTIVE, "rk6"]):
        raise InputError(f"unknown method {method}: {suggestion(method, methods)}")
    state, parameters = model.bind(values)
    if not (np.all(state >= 0) and np.isfinite([*state, *parameters]).all()):
        raise InputError("the initial state must not be negative, and every value must be finite")
    if not 0 < values.get("t_end", 0) < np.inf:
        raise InputError("t_end must be above 0")
    if method == "rk6" and not values["t_end"] <= MAX_STEPS * values.get("dt", 0):
        raise InputError(f"rk6 needs a dt that reaches t_end in at most {MAX_STEPS:,} steps")
    derivative = _Derivative(model, state, parameters, MAX_STEPS * (8 if method == "rk6" else 1))
    times, states = [], []
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        for span in smooth_spans(model, parameters, values["t_end"]):
            if method == "rk6":
                t, y = _rk6(derivative, span, state, values["dt"])
            else:
                t, y = _adaptive(derivative, span, state, ADAPTIVE[method])
            times.append(t)
            states.append(y)
            state = y[-1]
    t, y = np.concatenate(times), np.concatenate(states)
    if method == "accurate":
        y[(y < 0) & (y > -1e6 * ATOL)] = 0
    return trajectory(model, parameters, t, y, derivative.calls)


def trajectory(
    model: Model, parameters: np.ndarray, t: np.ndarray, y: np.ndarray, evaluations: int = 0
) -> Trajectory:
    """States in the model's units as a Trajectory in people."""
    with np.errstate(all="ignore"):
        slope = np.stack(np.broadcast_arrays(t, *model.derivative(t, y.T, parameters))[1:], axis=1)
    return Trajectory(model, t, y * model.scale, slope * model.scale, evaluations)


def smooth_spans(model: Model, parameters: np.ndarray, end: float, start: float = 0) -> list[Any]:
    """The stretches between jumps in the rates, each stopping a hair short of the jump."""
    if not model.depends_on_time:
        return [(start, end)]
    jumps = model.switch_times(0, np.zeros(len(model.names)), parameters)
    edges = [start, *sorted({float(jump) for jump in jumps if start < jump < end}), end]
    return [
        (a if a == start else np.nextafter(a, b), b if b == end else np.nextafter(b, a))
        for a, b in pairwise(edges)
    ]


def on_grid(
    model: Model, state: np.ndarray, parameters: np.ndarray, times: np.ndarray, rtol: float,
    limit: int = MAX_STEPS,
) -> np.ndarray:  # fmt: skip
    """The states at these times, by LSODA's own loop, which is quicker than `solve`."""
    derivative = _Derivative(model, state, parameters, limit)
    states = np.empty((len(times), len(state)))
    states[:] = state
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore"):
        for start, end in smooth_spans(model, parameters, times[-1], times[0]):
            later = times > start * (1 + 1e-13)
            inside = later & (times < end)
            y, report = odeint(
                derivative, state, [start, *times[inside], end], tfirst=True, full_output=True,
                rtol=rtol, atol=ATOL, mxstep=limit, tcrit=[end], h0=_first_step(start, end),
            )  # fmt: skip
            if report["message"] != "Integration successful.":
                raise SolveError(f"the solver failed: {report['message']}")
            states[later], state = y[-1], y[-1]
            states[inside] = y[1:-1]
    return states


def _first_step(start: float, end: float) -> float:
    """Left to choose, LSODA starts an empty compartment with a step too short to move t."""
    return min(max(1e-14 * end, 1e-12 * start), end - start)


def _adaptive(
    derivative: _Derivative, span: Any, state: np.ndarray, options: dict[str, Any]
) -> tuple[np.ndarray, np.ndarray]:
    # Timed from the span's start, where steps far shorter than t's own round-off may be needed.
    start, end = span
    first_step = _first_step(0, end - start) if options["method"] == "LSODA" else None
    run = solve_ivp(
        lambda since, y: derivative(min(start + since, end), y), (0, end - start), state,
        dense_output=True, first_step=first_step, **options,
    )  # fmt: skip
    if not run.success:
        raise SolveError(f"the solver stopped at t = {start + run.t[-1]:.3g}: {run.message}")
    # Four nodes to a step, as ode45 reports, keep the cubics between them as good as the solver.
    since = np.interp(np.arange(4 * len(run.t) - 3) / 4, np.arange(len(run.t)), run.t)
    t, distinct = np.unique(np.minimum(start + since, end), return_index=True)
    y = run.sol(since[distinct]).T
    y[0], t[-1] = state, end
    return t, y


def _rk6(
    derivative: Callable[..., Any], span: Any, state: np.ndarray, step: float
) -> tuple[np.ndarray, np.ndarray]:
    start, end = span
    t = np.append(start + step * np.arange(max(1, np.ceil((end - start) / step - 1e-9))), end)
    y, stages = np.empty((len(t), len(state))), np.zeros((7, len(state)))
    y[0] = state
    for n, (now, then) in enumerate(pairwise(t.tolist())):
        h = then - now
        weights = h * RK6_A
        for i in range(7):
            stages[i] = derivative(min(now + h * RK6_C[i], then), y[n] + weights[i] @ stages)
        y[n + 1] = y[n] + h * RK6_B @ stages
        # A true solution is never negative, so this is instability, well before it overflows.
        if not y[n + 1].min() >= -abs(y[n]).sum():
            raise SolveError(f"the fixed step of {step:g} diverges at t = {then:.3g}")
    return t, y
