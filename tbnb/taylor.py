"""heyoka's batch integrator, compiled from a model's SymPy form."""

from functools import lru_cache
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from tbnb.model import TIME, Model

try:
    import heyoka
except ImportError:
    heyoka = None

LANES = 16
# An explicit method this far into a stiff run has spent about what the stiff solver would.
STEP_BUDGET = 30_000
# heyoka's error is a share of the largest compartment. DEEP keeps the faintest ones accurate too.
STANDARD, DEEP = float(np.finfo(float).eps), 1e-40


@lru_cache(maxsize=64)
def equations(model: Model) -> list[Any] | None:
    """None if heyoka is not installed, or has no form for a rate, such as one that jumps."""
    if heyoka is None:
        return None
    state = [heyoka.expression(f"x{i}") for i in range(len(model.names))]
    names = dict(zip(model.compartments, state, strict=True)) | {TIME: heyoka.time}
    names |= {symbol: heyoka.par[i] for i, symbol in enumerate(model.parameters)}
    try:
        return [(x, heyoka.from_sympy(f, names)) for x, f in zip(state, model.rhs, strict=True)]
    except (TypeError, ValueError):
        return None


@lru_cache(maxsize=64)
def _idle(model: Model, tolerance: float) -> SimpleQueue[Any]:
    """Compiled integrators that no thread is using."""
    return SimpleQueue()


def propagate(
    model: Model,
    people: np.ndarray,
    parameters: np.ndarray,
    times: np.ndarray,
    tolerance: float,
    y: np.ndarray,
) -> np.ndarray:
    """Fill `y` with people by member, time and compartment. Arguments have a column per member.

    A member that diverges, or runs out of steps, ends in NaN.
    """
    size, count = people.shape
    idle = _idle(model, tolerance)
    try:
        integrator = idle.get_nowait()
    except Empty:
        integrator = heyoka.taylor_adaptive_batch(
            equations(model),
            np.zeros((size, LANES)),
            tol=tolerance,
            compact_mode=size > 8 or tolerance < STANDARD,  # Slower to run, far quicker to compile.
        )
    # heyoka keeps no room for a last parameter that cancels out of the equations.
    inputs = [people / model.scale, parameters[: len(integrator.pars)], times]
    if spare := -count % LANES:
        inputs = [np.hstack([array, array[:, [-1] * spare]]) for array in inputs]
    # Laid out batch by batch beforehand, since the loop holds the lock that threads share.
    batches = [a.reshape(len(a), len(a.T) // LANES, LANES).swapaxes(0, 1).copy() for a in inputs]
    live_state, live_parameters = integrator.state, integrator.pars
    for first, state, rates, grid in zip(range(0, count, LANES), *batches, strict=True):
        integrator.set_time(grid[0])
        live_state[...], live_parameters[...] = state, rates
        found = integrator.propagate_grid(grid, max_steps=STEP_BUDGET)[1]
        y[first : first + LANES] = found.transpose(2, 0, 1)[: count - first]
    y *= model.scale
    idle.put(integrator)
    return y
