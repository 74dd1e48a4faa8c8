"""From a changed value to a finished image: the panel against the usual way, and on the page."""

import io
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from playwright.sync_api import sync_playwright
from scipy.integrate import solve_ivp

from ci.benchmark.measure import against, race, show
from ci.panel_page import panel_page
from tbnb.widgets.panel import Panel
from tbnb.widgets.plot import LivePlot

DRAGGED = {"seir": "beta", "svei": "phi", "age_seirs": "tau", "seitr": "omega"}
FRAMES = 60
# Each position waits for its frame, so painting counts, and none takes under 1/60 s.
DRAG_ON_PAGE = """async ([name, positions]) => {
  const slider = document.querySelector(`input[name=${name}]`);
  for (const position of positions) {
    slider.value = position;
    slider.dispatchEvent(new Event("input"));
    await new Promise(requestAnimationFrame);
  }
}"""


def drag(name: str, page: Any, folder: Path) -> list[Any]:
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

    def on_page() -> None:
        page.evaluate(DRAG_ON_PAGE, [DRAGGED[name], positions.tolist()])

    page.goto(f"{panel_page(paper, folder / name)}#reading={values['reading']}")
    seconds = race({"usual": usual, "panel": with_panel, "page": on_page}, 3)
    slow, lab, web = (1e3 * total / FRAMES for total in seconds.values())
    return [f"`{name}`", slow, lab, against(slow / lab, least=3), web, against(web / lab, most=2)]


def main() -> None:
    plt.switch_backend("agg")
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium:
        sys.exit("The benchmark of the sliders needs chromium on the PATH.")
    header = ["Paper", "Usual way, ms", "Lab, ms", "Usual ÷ Lab", "Page, ms", "Page ÷ Lab"]
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        page = playwright.chromium.launch(executable_path=chromium).new_page()
        show(header, (drag(name, page, Path(folder)) for name in DRAGGED))
