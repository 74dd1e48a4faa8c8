"""Timing contenders side by side, and printing the result."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from tbnb.text import number, table


def race(contenders: Mapping[str, Callable[[], Any]], rounds: int) -> dict[str, float]:
    """Median seconds. They take turns, so that a busy moment on the machine slows all alike."""
    times: dict[str, list[float]] = {name: [] for name in contenders}
    for _ in range(rounds):
        for name, work in contenders.items():
            start = time.perf_counter()
            work()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(seconds) for name, seconds in times.items()}


def against(ratio: float, least: float = 0, most: float = 0) -> str:
    target, met = (f"≥ {least:g}", ratio >= least) if least else (f"≤ {most:g}", ratio <= most)
    return f"{number(ratio, 3)} (target {target}: {'met' if met else '**missed**'})"


def show(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    rounded = ([x if isinstance(x, str) else number(x, 3) for x in row] for row in rows)
    print(table(header, rounded), end="\n\n", flush=True)


def command(module: str, *words: Any) -> list[str]:
    return [sys.executable, "-m", module, *map(str, words)]


def run(words: Sequence[str], folder: Path | str) -> None:
    if (done := subprocess.run(words, cwd=folder, capture_output=True, text=True)).returncode:
        sys.exit(f"{' '.join(words)} failed:\n{done.stderr}")
