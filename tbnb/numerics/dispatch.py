"""Sharing an ensemble out: in chunks among threads, and member by member among the engines."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace

import numpy as np

from tbnb.errors import SolveError
from tbnb.model import Model
from tbnb.numerics.engines.base import FAINT, Batch, Engine, Problem
from tbnb.numerics.engines.diffsol import Diffsol
from tbnb.numerics.engines.lsoda import Lsoda
from tbnb.numerics.engines.taylor import LANES, Taylor
from tbnb.numerics.negative import BelowZero, first_below_zero
from tbnb.numerics.trajectory import Trajectory
from tbnb.progress import cores, progress

# The quickest first. Each takes the members that the one before it could not solve.
ENGINES: list[Engine] = [Taylor(), Diffsol(longest_code=60_000), Lsoda(rtol=1e-9)]
NUMBERS_PER_CHUNK = 2**19


def engines_for(model: Model) -> list[Engine]:
    return [engine for engine in ENGINES if engine.accepts(model)]


def accurate_run(problem: Problem) -> Trajectory:
    """Never by heyoka, so that a single run is the same on every system."""
    compiled = Diffsol(longest_code=8000)
    if compiled.accepts(problem.model):
        with suppress(SolveError):
            return compiled.run(problem)
    return Lsoda(rtol=1e-11).run(problem)


def in_chunks(
    work: Callable[[slice], None], model: Model, count: int, times: int, threads: int | None
) -> None:
    """Call `work` on each slice of the members."""
    # The size ignores the number of threads, so that no result can depend on it.
    blocks_that_fit = max(1, NUMBERS_PER_CHUNK // (times * len(model.names) * LANES))
    size = min(LANES * blocks_that_fit, engines_for(model)[0].chunk)
    parts = [slice(start, min(start + size, count)) for start in range(0, count, size)]
    if len(parts) == 1:
        return work(parts[0])
    threads = threads or cores()
    with progress("Solving", count) as advance, ThreadPoolExecutor(threads) as pool:
        done = pool.map(work, parts) if threads > 1 else map(work, parts)
        for part, _ in zip(parts, done, strict=True):
            advance(part.stop - part.start)


def integrate(batch: Batch, y: np.ndarray) -> dict[int, str]:
    """Fill `y` with people by member, time and compartment. Returns why any member is NaN."""
    try:
        batch = replace(batch, known_cuts=batch.cuts)
    except SolveError as reason:
        return _by_halves(batch, y, str(reason))
    first, *fallbacks = engines_for(batch.model)
    failures = first.run_many(batch, y)
    for engine in fallbacks:
        if not failures:
            break
        left = np.array(list(failures))
        retried = y[left]
        failed_again = engine.run_many(batch[left], retried)
        y[left] = retried
        failures = {int(left[i]): why for i, why in failed_again.items()}
    y[list(failures)] = np.nan
    if not y.min() >= 0:
        round_off = FAINT * batch.people.max(axis=0)[:, None, None]
        y[(y < 0) & (y > -round_off)] = 0
    return failures


def _by_halves(batch: Batch, y: np.ndarray, reason: str) -> dict[int, str]:
    """The batch has too many cuts, so find the members that have too many by themselves."""
    if len(batch) == 1:
        y[:] = np.nan
        return {0: reason}
    half = len(batch) // 2
    first, second = integrate(batch[:half], y[:half]), integrate(batch[half:], y[half:])
    return first | {half + member: why for member, why in second.items()}


def members_below_zero(batch: Batch, y: np.ndarray) -> Iterator[tuple[int, BelowZero]]:
    """Each member that `integrate` left below zero is run by itself, to find when and why."""
    if y.min() >= 0:
        return
    for member in np.flatnonzero(y.min(axis=(1, 2)) < 0).tolist():
        problem, _ = next(batch[member : member + 1].problems())
        with suppress(SolveError):
            if found := first_below_zero(accurate_run(problem), problem.parameters):
                yield member, found
