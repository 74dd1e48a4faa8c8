"""Peak resident memory of each command: of its own process, and of its largest one."""

import re
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psutil

from ci.benchmark.measure import against, command, show


def peaks(*words: str) -> tuple[float, float, float]:
    """Megabytes in the parent and in the largest process, and seconds."""
    highest, start = dict[int, float](), time.perf_counter()
    with tempfile.TemporaryDirectory() as folder:
        quiet = subprocess.DEVNULL
        parent = psutil.Popen(command("tbnb", *words), cwd=folder, stdout=quiet, stderr=quiet)
        while parent.poll() is None:
            with suppress(psutil.Error, OSError):
                for process in [parent, *parent.children(recursive=True)]:
                    status = Path(f"/proc/{process.pid}/status").read_text()
                    for kilobytes in re.findall(r"VmHWM:\s*(\d+)", status):
                        highest[process.pid] = int(kilobytes) / 1024
            time.sleep(0.1)
    if parent.returncode:
        raise SystemExit(f"tbnb {words[0]} failed")
    return highest[parent.pid], max(highest.values()), time.perf_counter() - start


def grid(name: str, count: int) -> str:
    return f"--grid={name}={','.join(f'{0.1 + i / count:.4f}' for i in range(count))}"


def main() -> None:
    million = [grid(name, 100) for name in ("omega", "phi", "beta")]
    found = {
        "`tbnb run`": peaks("run"),
        "A sweep of 16": peaks("sweep", "seitr", grid("omega", 16)),
        "A sweep of 160": peaks("sweep", "seitr", grid("omega", 160)),
        "10⁶ with `--no-notebooks`": peaks("sweep", "seitr", "--no-notebooks", *million),
    }
    header = ["Command", "Parent, MB", "Largest process, MB", "Seconds"]
    show(header, ([name, *numbers] for name, numbers in found.items()))
    growth = found["A sweep of 160"][0] / found["A sweep of 16"][0]
    largest = max(numbers[1] for numbers in found.values()) / 1024
    rows = [("Parent at 160 / at 16", growth), ("Largest process, GB", against(largest, most=1))]
    show(["Memory", "Measured"], rows)
