"""From a changed value to a finished image: the panel against the usual way."""

import io
from importlib import import_module
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from scipy.integrate import solve_ivp

from ci.benchmark.measure import against, race, show
from tbnb.widgets.panel import Panel
from tbnb.widgets.plot import LivePlot

DRAGGED = {"seir": "beta", "svei": "phi", "age_seirs": "tau", "seitr": "omega"}
FRAMES = 60


def drag(name: str) -> list[Any]:
    """A drag from half the published value to twice it, with every redraw of the axes counted."""
    paper = import_module(f"tbnb.papers.{name}").paper
    values, model = paper.published, paper.readings[paper.published["reading"]]
    panel = Panel(paper, values, LivePlot(paper, values, "Time"))
    positions = values[DRAGGED[name]] * np.geomspace(0.5, 2, FRAMES)

    def with_panel() -> None:
        panel.plot._background.cache_clear()
        for value in positions:
            panel.controls[DRAGGED[name]].value = value

    def usual() -> None:
        times = np.linspace(0, values["t_end"], 300)
        for value in positions:
            state, parameters = model.bind(values | {DRAGGED[name]: value})
            # With its default, RK45, the stiff runs would flatter us.
            run = solve_ivp(
                model.derivative,
                times[[0, -1]],
                state,
                "LSODA",
                times,
                args=[parameters],
                rtol=1e-6,
            )
            figure, ax = plt.subplots(figsize=panel.plot.figure.get_size_inches())
            for kind in model.kinds:
                ax.plot(run.t, model.scale * run.y[model.columns(kind)].sum(axis=0), label=kind)
            ax.set(xlabel="Time", ylabel="People")
            ax.legend(loc="upper right")
            figure.savefig(io.BytesIO(), format="png")
            plt.close(figure)

    slow, quick = race({"usual": usual, "panel": with_panel}, 3).values()
    return [f"`{name}`", 1e3 * slow / FRAMES, 1e3 * quick / FRAMES, against(slow / quick, least=3)]


def main() -> None:
    plt.switch_backend("agg")
    show(["Paper", "Usual way, ms", "Panel, ms", "Ratio"], map(drag, DRAGGED))
