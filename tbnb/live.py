"""The figure behind the sliders, which redraws only its curves, and the numbers beside it."""

import io
import math
from contextlib import suppress
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.lines import Line2D
from matplotlib.ticker import NullLocator
from PIL import Image

from tbnb import analysis, figures
from tbnb.errors import InputError, Undefined
from tbnb.model import Values, entries
from tbnb.paper import Paper
from tbnb.solvers import on_grid, trajectory
from tbnb.text import number, symbol
from tbnb.trajectory import Trajectory, early_grid

# About a fifth of a second of solving, so that no position of a slider can freeze the kernel.
EVALUATIONS = 50_000
POINTS = 300


def _round_up(value: float) -> float:
    """Axes move in round steps, so that most frames can reuse the ones already drawn."""
    power = 10.0 ** math.floor(math.log10(value))
    return next(step * power for step in (1, 1.5, 2, 3, 5, 7, 10) if value <= step * power * 1.001)


class LivePlot:
    """All compartments beside the cases alone. Groups that never meet get a panel each."""

    def __init__(self, paper: Paper, values: Values, time: str) -> None:
        self.paper, model = paper, paper.readings[values["reading"]]
        kind, group = model.split(paper.cases)
        if group:
            views = {g: [f"{k}_{g}" for k in model.kinds] for g in model.groups}
            views = {f"Group: {g}": names for g, names in views.items()}
        else:
            views = {"All compartments": model.kinds}
        views[f"{symbol(kind)} alone"] = [model.names[i] for i in model.columns(kind)]
        # Fixed margins, so that nothing shifts during a drag.
        margins = {"left": 0.125, "right": 0.98, "bottom": 0.25, "top": 0.91, "wspace": 0.32}
        self.figure, self.axes = figures.panels(1, len(views), height=3.1, gridspec_kw=margins)
        self.figure.set_layout_engine("none")
        self.canvas, self.published = FigureCanvasAgg(self.figure), None
        with suppress(Undefined):
            self.published = self.solve(paper.published)
        self.lines: list[tuple[Any, str, Line2D]] = []
        for ax, (title, names) in zip(self.axes, views.items(), strict=True):
            figures.label(ax, time, "People" * (ax is self.axes[0]), title)
            ax.locator_params(axis="x", nbins=4)
            by_group = ax is self.axes[-1] and len(names) > 1
            for i, name in enumerate(names):
                own = model.split(name)[0]
                look = figures.style(own, i if by_group else None, model.kinds)
                if self.published:
                    ghost = self.published[name]
                    ax.plot(ghost.t, ghost.y, color=look["color"], alpha=0.18, lw=4)
                (line,) = ax.plot([], [], label=symbol(name if by_group else own), **look)
                self.lines.append((ax, name, line))
        key = {str(line.get_label()): line for _, _, line in self.lines}
        key["The paper's run"] = Line2D([], [], color="grey", alpha=0.3, lw=4)
        self.figure.legend(key.values(), key, loc="lower center", ncols=9, columnspacing=1)
        self._background = lru_cache(maxsize=32)(self._draw_axes)
        self._view: tuple[Any, ...] = ()

    def solve(self, values: Values) -> Trajectory:
        model = self.paper.readings[values["reading"]]
        for fault, found in self.paper.conflicts(values["reading"], entries(values)).items():
            if found:
                raise InputError(fault)
        state, parameters = model.bind(values)
        times = early_grid(values["t_end"], POINTS)
        states = on_grid(model, state, parameters, times, rtol=1e-7, limit=EVALUATIONS)
        return trajectory(model, parameters, times, np.maximum(states, 0))

    def place(self, run: Trajectory | None, log: bool = False) -> tuple[Any, ...]:
        """Put a run on the lines, and set the axes to hold both it and the published one."""
        tops = dict.fromkeys(self.axes, 1e-6)
        for ax, name, line in self.lines:
            curves = [shown[name] for shown in (run, self.published) if shown]
            line.set_data((curves[0].t, curves[0].y) if run else ([], []))
            tops[ax] = max([tops[ax], *(curve.y.max() for curve in curves)])
        end = _round_up(run.t[-1]) if run else self._view[1] if self._view else 1
        if (view := (log, end, *map(_round_up, tops.values()))) != self._view:
            for ax, top in zip(self.axes, view[2:], strict=True):
                ax.set_ylim(top * 1e-6, top * 1.02)
                ax.set(yscale="log" if log else "linear", xlim=(-0.01 * end, end))
                ax.set_ylim(top * (1e-6 if log else -0.02), top * (1.5 if log else 1.02))
                ax.yaxis.set(major_formatter=figures.ticks(), minor_locator=NullLocator())
            self._view = view
        return view

    def _draw_axes(self, _view: tuple[Any, ...]) -> Any:
        for _, _, line in self.lines:
            line.set_animated(True)
        self.figure.set_canvas(self.canvas)
        self.canvas.draw()
        return self.canvas.copy_from_bbox(self.figure.bbox)

    def frame(self, run: Trajectory | None, log: bool) -> bytes:
        self.canvas.restore_region(self._background(self.place(run, log)))
        for _, _, line in self.lines:
            line.draw(self.canvas.get_renderer())
        buffer = io.BytesIO()
        image = Image.fromarray(np.asarray(self.canvas.buffer_rgba())).convert("RGB")
        image.save(buffer, "png", compress_level=1)
        return buffer.getvalue()


def readouts(paper: Paper, values: Values, run: Trajectory) -> dict[str, str]:
    numbers = {}
    for name, initial in [("R₀", False), ("R at the start", True)]:
        try:
            numbers[name] = analysis.r0(run.model, values, initial)
        except Undefined:
            numbers[name] = np.nan
    shown = {name: number(value) for name, value in numbers.items()}
    kind, group = run.model.split(paper.cases)
    for name in [f"{kind}_{g}" for g in run.model.groups] if group else [kind]:
        time, top = run[name].peak
        when = {0: "at the start", run.t[-1]: "at the end"}.get(time)
        when = when or f"after {number(time, 3)} {paper.time_unit}"
        shown[f"Peak of {symbol(name)}"] = f"{number(top)} {when}"
    return shown | {"Stable equilibrium": _stable(run, values, numbers["R₀"])}


def _stable(run: Trajectory, values: Values, r0: float) -> str:
    """The search stops at the first stable state, to keep a drag smooth."""
    if np.isnan(r0):
        return "undefined"
    for equilibrium in analysis.search(run.model, values):
        if equilibrium is None:
            return "there is no disease-free one, as the population keeps changing"
        if equilibrium.stability == "stable":
            return "endemic" if equilibrium.endemic else "disease-free"
        if equilibrium.stability == "marginal":
            return "on the boundary between the two"
        if equilibrium.endemic:
            break
    return "none found"
