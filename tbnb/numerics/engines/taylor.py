"""heyoka's batch integrator, compiled from a model's SymPy form."""

from functools import lru_cache
from queue import Empty, SimpleQueue
from typing import Any

import numpy as np

from tbnb.model import TIME, Model
from tbnb.numerics.engines.base import FAINT, Batch, Engine

try:
    import heyoka
except ImportError:
    heyoka = None

LANES = 16
# An explicit method this far into a stiff run has spent about what the stiff solver would.
STEP_BUDGET = 30_000
# heyoka's error is a share of the largest compartment. DEEP keeps the faintest ones accurate too.
STANDARD, DEEP = float(np.finfo(float).eps), 1e-40


class Taylor(Engine):
    chunk = 64 * LANES

    def accepts(self, model: Model) -> bool:
        return equations(model) is not None

    def run_many(self, batch: Batch, y: np.ndarray) -> dict[int, str]:
        _propagate(batch, STANDARD, y)
        if (faint := _too_faint(batch, y)).size:
            y[faint] = _propagate(batch[faint], DEEP, y[faint])
        unfinished = np.flatnonzero(~np.isfinite(y[:, -1]).all(axis=1))
        return dict.fromkeys(unfinished.tolist(), "the run is too stiff, or diverges")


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


def _integrator(model: Model, tolerance: float) -> Any:
    try:
        return _idle(model, tolerance).get_nowait()
    except Empty:
        size = len(model.names)
        return heyoka.taylor_adaptive_batch(
            equations(model),
            np.zeros((size, LANES)),
            tol=tolerance,
            compact_mode=size > 8 or tolerance < STANDARD,  # Slower to run, far quicker to compile.
        )


def _in_lanes(columns: np.ndarray) -> np.ndarray:
    """A block for each LANES members. Copies of the last member fill up the last block."""
    if spare := -columns.shape[1] % LANES:
        columns = np.hstack([columns, columns[:, [-1] * spare]])
    rows, members = columns.shape
    return columns.reshape(rows, members // LANES, LANES).swapaxes(0, 1).copy()


def _propagate(batch: Batch, tolerance: float, y: np.ndarray) -> np.ndarray:
    """Fill `y`. A member that diverges, or runs out of steps, ends in NaN."""
    model, count = batch.model, len(batch)
    integrator = _integrator(model, tolerance)
    # Laid out beforehand, since the loop holds the lock that threads share.
    states, grids = _in_lanes(batch.people / model.scale), _in_lanes(batch.times)
    # heyoka keeps no room for a last parameter that cancels out of the equations.
    parameters = _in_lanes(batch.parameters[: len(integrator.pars)])
    live_state, live_parameters = integrator.state, integrator.pars
    for block, first in enumerate(range(0, count, LANES)):
        integrator.set_time(grids[block, 0])
        live_state[...] = states[block]
        live_parameters[...] = parameters[block]
        found = integrator.propagate_grid(grids[block], max_steps=STEP_BUDGET)[1]
        y[first : first + LANES] = found.transpose(2, 0, 1)[: count - first]
    y *= model.scale
    _idle(model, tolerance).put(integrator)
    return y


def _too_faint(batch: Batch, y: np.ndarray) -> np.ndarray:
    """Members with a result that grows from, or stays at, a level below the tolerance."""
    model = batch.model
    first, last = y[:, 0].T.copy(), y[:, -1].T.copy()  # NumPy is slow along a short last axis.
    floor = FAINT * np.maximum(np.maximum(first, last).max(axis=0), model.scale)
    infected = np.array([compartment in model.infected for compartment in model.compartments])
    starts_faint = (first < floor) & (first > 0)
    ends_faint = (last < floor) & (last != 0)

    doubtful = starts_faint[infected].any(axis=0)
    if batch.exact_end:
        doubtful |= ends_faint[infected].any(axis=0)

    compartments, members = np.nonzero(ends_faint & (first < floor))
    stays_faint = y[members, :, compartments].max(axis=1) < floor[members]
    doubtful[members[stays_faint]] = True

    # Each member's row runs through all compartments at one time, then at the next.
    faint, size = y.reshape(len(y), -1) < floor[:, None], len(infected)
    regrows = faint[:, size:-size] & ~faint[:, 2 * size :]
    doubtful |= (regrows & np.tile(infected, y.shape[1] - 2)).any(axis=1)
    return np.flatnonzero(doubtful & np.isfinite(floor))
