"""The program that runs pydiffsol, in a process of its own. See `sidecar` for why.

It reads pickled requests from stdin until that closes, and answers each on stdout. Its argument
is a folder for compiled models. It imports nothing of tbnb, so that it starts quickly.
"""

import faulthandler
import hashlib
import math
import os
import pickle
import platform
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np
import pydiffsol

ATOL = 1e-40
SECONDS_TO_COMPILE = 120
NEIGHBOURS = 16
MOST_KEPT = 200
NUDGES = 5
# The name of a solver, its relative tolerance, and the value of the model's last input.
Method = tuple[str, float, float]
Nodes = tuple[np.ndarray, np.ndarray]


@lru_cache(maxsize=32)
def compiled(code: str) -> Any:
    faulthandler.dump_traceback_later(SECONDS_TO_COMPILE, exit=True)
    # Machine code suits one machine, and a home folder may be shared by many.
    key = "\n".join([code, pydiffsol.version(), platform.node(), platform.machine()])
    path = Path(sys.argv[1], hashlib.sha256(key.encode()).hexdigest())
    try:
        ode = pickle.loads(path.read_bytes())
    except Exception:
        ode = pydiffsol.Ode(code, matrix_type=pydiffsol.nalgebra_dense)
        with suppress(Exception):  # The folder may be read-only, or the backend unable to save.
            keep(path, pickle.dumps(ode))
    ode.atol, ode.options.min_timestep = ATOL, 1e-300
    return ode


def keep(path: Path, content: bytes) -> None:
    """Write it in one step, and drop the oldest of the others."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    draft = path.with_suffix(f".{os.getpid()}")
    draft.write_bytes(content)
    draft.replace(path)
    for old in sorted(path.parent.iterdir(), key=os.path.getmtime)[:-MOST_KEPT]:
        old.unlink()


def attempt(ode: Any, method: Method, inputs: np.ndarray, times: np.ndarray) -> Nodes | None:
    """At each of `times`, or at every step if that is only an end. None if it falls short."""
    name, ode.rtol, inputs[-1] = method
    ode.ode_solver = getattr(pydiffsol, name)
    try:
        solution = ode.solve_dense(inputs, times) if len(times) > 1 else ode.solve(inputs, times[0])
    except RuntimeError:
        return None
    t, y = solution.ts, solution.ys.T
    finished = t[-1] >= times[-1] * (1 - 1e-13) and len(t) >= len(times)
    return (t, y) if finished and math.isfinite(sum(y[-1].tolist())) else None


def despite_panics(
    code: str, seconds: float, method: Method, inputs: np.ndarray, times: np.ndarray
) -> Nodes | None:
    """pydiffsol panics if its last step ends a rounding error early. A nudge then mends that."""
    for nudge in range(NUDGES):
        try:
            return attempt(compiled(code), method, inputs, times * (1 + 1e-15 * nudge))
        except BaseException as error:
            if type(error).__name__ != "PanicException":  # It has no name that can be imported.
                raise
        compiled.cache_clear()  # A panic leaves the model locked.
        compiled(code)
        faulthandler.dump_traceback_later(seconds, exit=True)
    return None


def runs(
    code: str, methods: list[Method], seconds: float, inputs: np.ndarray, times: np.ndarray
) -> Iterator[Nodes | None]:
    """A run for each row, by the first method that finishes it."""
    size, armed, skipped = compiled(code).nstates, -math.inf, 0
    for row, (own_inputs, own_times) in enumerate(zip(inputs, times, strict=True)):
        # The watchdog needs no GIL, and ends this process. Setting it for each run is too slow.
        if time.monotonic() > armed + seconds / 10:
            faulthandler.dump_traceback_later(seconds, exit=True)
            armed = time.monotonic()
        # Neighbours are usually alike, so the method that served the last one comes first.
        if row % NEIGHBOURS == 0:
            skipped = 0
        # A rate with no value at the start would keep the solver there for ever.
        if not math.isfinite(sum(compiled(code).rhs(own_inputs, 0, own_inputs[:size]).tolist())):
            yield None
            continue
        while not (nodes := despite_panics(code, seconds, methods[skipped], own_inputs, own_times)):
            if skipped == len(methods) - 1:
                break
            skipped += 1
        yield nodes


def answer(code: str, methods: list[Method], seconds: float, inputs: Any, times: Any) -> Any:
    """For one run to an end, its nodes. Else states by run, time and compartment, or NaN."""
    found = runs(code, methods, seconds, inputs, times)
    if times.shape[1] == 1:
        return next(found)
    states = np.empty((*times.shape, compiled(code).nstates))
    for own, nodes in zip(states, found, strict=True):
        own[...] = nodes[1] if nodes else np.nan
    return states


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the owner to handle.
    os.environ["RUST_BACKTRACE"] = "0"  # Writing one takes far longer than a run.
    requests, answers = os.fdopen(0, "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # So that nothing that the library prints is taken for an answer.
    while requests.peek(1):
        found = answer(*pickle.load(requests))
        faulthandler.cancel_dump_traceback_later()
        pickle.dump(found, answers, pickle.HIGHEST_PROTOCOL)
        answers.flush()


if __name__ == "__main__":
    main()
