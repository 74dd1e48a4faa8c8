"""Many runs of one model at once: heyoka where it can, and SciPy's stiff solver for the rest."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp

from tbnb import analysis, taylor
from tbnb.errors import InputError, SolveError
from tbnb.model import Flow, Model, Values, entries
from tbnb.parameters import suggestion
from tbnb.progress import cores, progress
from tbnb.solvers import on_grid
from tbnb.trajectory import PLATEAU, cubic, early_grid, summit

NUMBERS_PER_CHUNK = 2**19
MAX_BYTES = 2e9
FAINT = 1e-9
SUMMARY = ["r0", "r_initial", "peak_I", "t_peak_I", "final_I", "cumulative_I"]
_one_at_a_time = threading.Lock()  # LSODA is not re-entrant in every SciPy.


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`y` is in people, by member, time and compartment. A member in `failures` is all NaN."""

    model: Model
    t: np.ndarray
    y: np.ndarray
    failures: dict[int, str]

    def __getitem__(self, name: str) -> np.ndarray:
        """By member and time: one compartment, a kind summed over the groups, or `N`."""
        return self.y[:, :, self.model.columns(name)].sum(axis=2)


def solve_many(
    model: Model, values: Values, members: Any, times: Any, threads: int | None = None
) -> Ensemble:
    """A run for each member, at `times`: one rising list from 0, or a row of them per member.

    `members` is a DataFrame or dict with a column for each input that varies, such as `beta`,
    `S_init` or `beta_1_2`. The other inputs are taken from `values`.
    """
    count, bind = _binder(model, values, members)
    times = np.asarray(times, dtype=float)
    if times.shape[:-1] not in [(), (count,)] or times.ndim == 0 or times.shape[-1] < 2:
        raise InputError("times must be a list of two or more, or a row of them for each member")
    if not (np.all(times[..., 0] == 0) and np.all(np.diff(times) > 0) and times.max() < np.inf):
        raise InputError("times must start at 0 and rise")
    shape = (count, times.shape[-1], len(model.names))
    if 8 * np.prod(shape, dtype=float) > MAX_BYTES:
        raise InputError("these runs would fill over 2 GB: use fewer times, or summarise_many")
    grids = np.broadcast_to(times, shape[:2]).T
    y, failures = np.empty(shape), dict[int, str]()

    def work(part: slice) -> None:
        state, parameters, _ = bind(part)
        _, failed = _integrate(model, state, parameters, grids[:, part], out=y[part])
        failures.update({part.start + i: why for i, why in failed.items()})

    _in_chunks(work, model, count, shape[1], threads)
    return Ensemble(model, times, y, dict(sorted(failures.items())))


def summarise_many(
    model: Model, values: Values, members: Any, cases: str = "I", threads: int | None = None
) -> pd.DataFrame:
    """A row per member: status, r0, r_initial, peak_I, t_peak_I, final_I and cumulative_I.

    No trajectory is kept, so a million members fit in memory. `t_end` can be among the columns
    of `members`. cumulative_I counts everyone who enters `cases` during the run.
    """
    count, bind = _binder(model, values, members)
    counting, columns = _with_counter(model, cases), model.columns(cases)
    numbers, status = np.empty((count, len(SUMMARY))), np.empty(count, dtype=object)
    status.fill("ok")
    # A rate that changes with time can give many peaks, and the grid must see them all.
    shares = early_grid(1, 4001 if model.depends_on_time else 121)

    def work(part: slice) -> None:
        people, parameters, end = bind(part)
        state = people / model.scale
        if not np.all((end > 0) & (end < np.inf)):
            raise InputError("t_end must be above 0")
        r0 = np.full(len(end), np.nan)
        if not model.depends_on_time:
            healthy = analysis.disease_free_states(model, state, parameters)
            r0 = analysis.reproduction_numbers(model, healthy, parameters)
        r_initial = analysis.reproduction_numbers(model, state, parameters)
        times, people = np.outer(shares, end), np.vstack([people, 0 * end])
        y, failed = _integrate(counting, people, parameters, times, exact_end=True)
        time, top = _peaks(counting, columns, parameters, times, y, failed)
        final, entered = y[:, -1, columns].sum(axis=1), y[:, -1, -1]
        numbers[part] = np.transpose([r0, r_initial, top, time, final, entered])
        for i, why in failed.items():
            numbers[part.start + i, 2:], status[part.start + i] = np.nan, f"failed: {why}"

    _in_chunks(work, model, count, len(shares), threads)
    table = pd.DataFrame(numbers, columns=SUMMARY, copy=False)
    table.insert(0, "status", pd.Series(status, dtype=object))
    return table


def _binder(model: Model, values: Values, members: Any) -> tuple[int, Callable[[slice], Any]]:
    """The number of members, and a function for some of their people, parameters and t_end."""
    flat, varied = entries(values), {}
    for name in members:
        if name not in flat and name not in map(str, model.parameters):
            raise InputError(f"members has the unknown input {name}: {suggestion(str(name), flat)}")
        column = np.asarray(members[name])
        if column.ndim != 1 or column.dtype.kind not in "fiu":
            raise InputError(f"{name} must be a column of numbers")
        varied[name] = column
    if len(counts := {len(column) for column in varied.values()}) != 1 or 0 in counts:
        raise InputError("members needs one or more columns, all of one length and not empty")
    count, size, known = counts.pop(), len(model.names), {"t_end": np.nan} | flat | varied
    names = model.inputs(known)
    for i, name in enumerate(names):
        if not np.isfinite(known[name]).all() or (i < size and np.min(known[name]) < 0):
            raise InputError(f"{name} must be finite{', and not negative' * (i < size)}")

    def bind(part: slice) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        block = np.empty((len(names) + 1, part.stop - part.start))
        for row, name in zip(block, [*names, "t_end"], strict=True):
            row[:] = varied[name][part] if name in varied else known[name]
        return block[:size], block[size:-1], block[-1]

    return count, bind


def _in_chunks(
    work: Callable[[slice], None], model: Model, count: int, times: int, threads: int | None
) -> None:
    # The size ignores the number of threads, so that no result can depend on it.
    batches = NUMBERS_PER_CHUNK // (times * len(model.names) * taylor.LANES)
    size = taylor.LANES * (max(1, min(batches, 64)) if taylor.equations(model) else 2)
    parts = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if len(parts) == 1:
        return work(parts[0])
    with progress("Solving", count) as advance, ThreadPoolExecutor(threads or cores()) as pool:
        for part, _ in zip(parts, pool.map(work, parts), strict=True):
            advance(part.stop - part.start)


def _integrate(
    model: Model,
    people: np.ndarray,
    parameters: np.ndarray,
    times: np.ndarray,
    exact_end: bool = False,
    out: np.ndarray | None = None,
) -> tuple[np.ndarray, dict[int, str]]:
    """People by member, time and compartment, and why any failed. Arguments have them by column."""
    y = np.empty((people.shape[1], len(times), len(people))) if out is None else out
    if taylor.equations(model):
        taylor.propagate(model, people, parameters, times, taylor.STANDARD, y)
        if (i := _too_faint(model, y, exact_end)).size:
            y[i] = taylor.propagate(
                model, people[:, i], parameters[:, i], times[:, i], taylor.DEEP, y[i]
            )
    else:
        y[:, -1] = np.nan
    failures = {}
    for member in np.flatnonzero(~np.isfinite(y[:, -1]).all(axis=1)).tolist():
        start = people[:, member] / model.scale
        try:
            with _one_at_a_time:
                found = on_grid(model, start, parameters[:, member], times[:, member], rtol=1e-9)
            y[member] = found * model.scale
        except SolveError as reason:
            y[member], failures[member] = np.nan, str(reason)
    if not y.min() >= 0:
        y[(y < 0) & (y > -FAINT * people.max(axis=0)[:, None, None])] = 0
    return y, failures


def _too_faint(model: Model, y: np.ndarray, exact_end: bool) -> np.ndarray:
    """Members with a result that grows from, or stays at, a level below the tolerance."""
    first, last = y[:, 0].T.copy(), y[:, -1].T.copy()  # NumPy is slow along a short last axis.
    floor = FAINT * np.maximum(np.maximum(first, last).max(axis=0), model.scale)
    infected = np.array([compartment in model.infected for compartment in model.compartments])
    seeded, left = (first < floor) & (first > 0), (last < floor) & (last != 0)
    doubtful = (seeded | (left & exact_end))[infected].any(axis=0)
    kinds, members = np.nonzero(left & (first < floor))
    doubtful[members[y[members, :, kinds].max(axis=1) < floor[members]]] = True
    faint, size = y.reshape(len(y), -1) < floor[:, None], len(infected)
    regrows = (faint[:, size:-size] > faint[:, 2 * size :]) & np.tile(infected, y.shape[1] - 2)
    return np.flatnonzero((doubtful | regrows.any(axis=1)) & np.isfinite(floor))


@lru_cache(maxsize=64)
def _with_counter(model: Model, cases: str) -> Model:
    """The model with a last compartment that counts everyone who enters `cases`."""
    inside, counter = [model.compartments[i] for i in model.columns(cases)], sp.Dummy("(count)")
    inflow = sum(f.rate for f in model.flows if f.target in inside and f.source not in inside)
    flows = [*model.flows, Flow(None, counter, sp.sympify(inflow))]
    return replace(model, compartments=[*model.compartments, counter], flows=flows)


def _peaks(
    model: Model,
    columns: list[int],
    parameters: np.ndarray,
    times: np.ndarray,
    y: np.ndarray,
    failed: dict[int, str],
) -> tuple[np.ndarray, np.ndarray]:
    """When and how high the sum of `columns` peaks, by solving again around the highest node."""
    curve, each = y[:, :, columns].sum(axis=2).T, np.arange(len(y))
    ends = [(times[0], curve[0]), (times[-1], curve[-1])]
    y = np.nan_to_num(y)  # Failed members go along for the ride, and are blanked by the caller.
    # A cubic finds a smooth peak. A kink, where a rate jumps, has to be closed in on.
    jumps = model.depends_on_time and len(model.switch_times(0, y[:, 0].T, parameters))
    for _ in range(10 if jumps else 2):
        top = y[:, :, columns].sum(axis=2).argmax(axis=1)
        before, after = np.maximum(top - 1, 0), np.minimum(top + 1, len(times) - 1)
        times = np.linspace(times[before, each], times[after, each], 9)
        y, more = _integrate(model, y[each, before].T, parameters, times)
        failed.update(more | failed)
    curve = y[:, :, columns].sum(axis=2).T
    with np.errstate(all="ignore"):
        rates = model.derivative(times, y.T / model.scale, parameters)
    slope = sum(rates[column] for column in columns) * model.scale + 0 * curve
    x, height = summit(*cubic(np.diff(times, axis=0), curve[:-1], curve[1:], slope[:-1], slope[1:]))
    turns = (slope[:-1] > 0) & (slope[1:] <= 0)
    # Where no piece turns, the highest node stands.
    heights = np.vstack([np.where(turns, height, -1), curve * ~turns.any(axis=0)])
    best = heights.argmax(axis=0)
    time = np.vstack([times[:-1] + x * np.diff(times, axis=0), times])[best, each]
    peak = heights[best, each]
    for when, level in reversed(ends):
        flat = level >= peak * (1 - PLATEAU)
        time, peak = np.where(flat, when, time), np.where(flat, level, peak)
    return time, peak
