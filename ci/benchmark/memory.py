"""Peak resident memory of each command: of its own process, and of its largest one."""

import os
import re
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from ci.benchmark.measure import against, command, show, without_heyoka

FLAT = 1.25
ENSEMBLE = """
import sys, numpy, tbnb
from tbnb.papers.seitr import paper
members = {"omega": numpy.linspace(0.5, 2, int(sys.argv[1]))}
tbnb.summarise_many(paper.readings["as_described"], paper.published, members)
"""


def peaks(words: list[str], **variables: str) -> tuple[float, float, float]:
    """Megabytes in the parent and in the largest process, and seconds."""
    highest, start = dict[int, float](), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        quiet = subprocess.DEVNULL
        parent = psutil.Popen(
            words, cwd=folder, env=os.environ | variables, stdout=quiet, stderr=quiet
        )
        while parent.poll() is None:
            with suppress(psutil.Error, OSError):
                for process in [parent, *parent.children(recursive=True)]:
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    for kilobytes in re.findall(r"VmHWM:\s*(\d+)", status):
                        highest[process.pid] = int(kilobytes) / 1024
            time.sleep(0.1)
    if parent.returncode:
        raise SystemExit(f"{words[1:4]} failed")
    return highest[parent.pid], max(highest.values()), time.perf_counter() - start


def grid(name: str, count: int) -> str:
    return f"--grid={name}={','.join(f'{0.1 + i / count:.4f}' for i in range(count))}"


def ensemble(count: int, **variables: str) -> tuple[float, float, float]:
    return peaks([sys.executable, "-c", ENSEMBLE, str(count)], **variables)


def main() -> None:
    sweep = command("tbnb", "sweep", "seitr")
    million = [grid(name, 100) for name in ("omega", "phi", "beta")]
    with tempfile.TemporaryDirectory() as folder:
        absent = without_heyoka(folder)
        found = {
            "A sweep of 4": peaks([*sweep, grid("omega", 4)]),
            "A sweep of 24": peaks([*sweep, grid("omega", 24)]),
            "`summarise_many` of 10,000": ensemble(10_000),
            "`summarise_many` of 100,000": ensemble(100_000),
            "10,000 without heyoka": ensemble(10_000, **absent),
            "100,000 without heyoka": ensemble(100_000, **absent),
            "`tbnb run`": peaks(command("tbnb", "run")),
            "10⁶ with `--no-notebooks`": peaks([*sweep, "--no-notebooks", *million]),
        }
    header = ["Command", "Parent, MB", "Largest process, MB", "Seconds"]
    show(header, ([name, *numbers] for name, numbers in found.items()))
    parents = [numbers[0] for numbers in found.values()]
    largest = max(numbers[1] for numbers in found.values()) / 1024
    rows = [
        ("A sweep of 24 / of 4", against(parents[1] / parents[0], most=FLAT)),
        ("100,000 members / 10,000", against(parents[3] / parents[2], most=FLAT)),
        ("The same without heyoka", against(parents[5] / parents[4], most=FLAT)),
        ("Largest process, GB", against(largest, most=1)),
    ]
    show(["Memory", "Measured"], rows)
