"""Timing contenders side by side, and printing the result."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import psutil

from tbnb.text import number, table


def cpu_time() -> float:
    """Seconds of CPU used by this process, and by the living ones that it started."""
    children = (Path(f"/proc/{child.pid}/schedstat") for child in psutil.Process().children())
    return sum(int(path.read_text().split()[0]) for path in children) / 1e9 + time.process_time()


def race(
    contenders: Mapping[str, Callable[[], Any]],
    rounds: int,
    clock: Callable[[], float] = time.perf_counter,
) -> dict[str, float]:
    """Median seconds. They take turns, so that a busy moment on the machine slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, work in ({"": lambda: None} | dict(contenders)).items():
            start = clock()
            work()
            times.setdefault(name, []).append(clock() - start)
    reading_the_clock = statistics.median(times.pop(""))
    return {name: statistics.median(each) - reading_the_clock for name, each in times.items()}


def against(ratio: float, least: float = 0, most: float = 0) -> str:
    target, met = (f"≥ {least:g}", ratio >= least) if least else (f"≤ {most:g}", ratio <= most)
    return f"{number(ratio, 3)} ({target}: {'met' if met else '**missed**'})"


def show(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    rounded = ([x if isinstance(x, str) else number(x, 3) for x in row] for row in rows)
    print(table(header, rounded), end="\n\n", flush=True)


def command(module: str, *words: Any) -> list[str]:
    return [sys.executable, "-m", module, *map(str, words)]


def without_heyoka(folder: Path | str) -> dict[str, str]:
    """Environment variables under which importing heyoka fails, by a module put in `folder`."""
    Path(folder, "heyoka.py").write_text("raise ImportError")
    return {"PYTHONPATH": os.pathsep.join(filter(None, [str(folder), os.getenv("PYTHONPATH")]))}


def run(words: Sequence[str], folder: Path | str, **variables: str) -> None:
    env = os.environ | variables
    done = subprocess.run(words, cwd=folder, env=env, capture_output=True, text=True)
    if done.returncode:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
