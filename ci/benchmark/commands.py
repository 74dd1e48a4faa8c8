"""Whole commands against loops of plain papermill, from start to exit."""

import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path

import nbformat
import numpy as np

from ci.benchmark.measure import against, command, race, run, show
from ci.refresh import METADATA, who_file
from tbnb.batch.notebooks import find

OMEGAS = np.linspace(0.5, 2, 16).round(2).tolist()


def in_turn(*commands: Sequence[str]) -> Callable[[], None]:
    def work() -> None:
        with tempfile.TemporaryDirectory() as folder:
            for words in commands:
                run(words, folder)

    return work


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        cell = nbformat.v4.new_code_cell("import numpy, scipy, matplotlib.pyplot, sympy")
        imports = Path(folder, "imports.ipynb")
        nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata=METADATA), imports)
        contenders = {
            "Four papermill runs of imports alone": in_turn(
                *[command("papermill", imports, "out.ipynb")] * 4
            ),
            "`tbnb run`": in_turn(command("tbnb", "run")),
        }
        if data := who_file():
            fit = command("tbnb", "run", "who_fit", "-p", "data", data)
            contenders["`tbnb run who_fit`"] = in_turn(fit)
        seconds = race(contenders, 3)
    loop = [command("papermill", find("seitr"), "out.ipynb", "-p", "omega", x) for x in OMEGAS]
    sweep = command("tbnb", "sweep", "seitr", f"--grid=omega={','.join(map(str, OMEGAS))}")
    seconds |= race(
        {"A loop of papermill over 16 scenarios": in_turn(*loop), "`tbnb sweep`": in_turn(sweep)}, 1
    )
    show(["Command", "Seconds"], seconds.items())
    baseline, whole, *fitted, looped, swept = seconds.values()
    rows = [
        ["`tbnb run` / imports alone", against(whole / baseline, most=2)],
        *(["`who_fit` / `tbnb run`", against(x / whole, most=1)] for x in fitted),
        ["Loop / `tbnb sweep`", against(looped / swept, least=2)],
    ]
    show(["Ratio", "Measured"], rows)
