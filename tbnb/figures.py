"""Drawing, in one look: a fixed colour and dash for each compartment, and units on both axes."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from tbnb.text import number, symbol
from tbnb.trajectory import Curve, Trajectory, early_grid

__all__ = [
    "bands",
    "bars",
    "colourbar",
    "compartments",
    "draw",
    "heatmap",
    "label",
    "legend",
    "log_axis",
    "panels",
    "style",
    "sweep",
]

# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = {
    "S": "#0072B2",
    "E": "#E69F00",
    "I": "#D55E00",
    "R": "#009E73",
    "V": "#CC79A7",
    "T": "#56B4E9",
}
DASHES: list[Any] = [
    "-",
    (0, (5, 2)),
    (0, (1, 1.3)),
    (0, (6, 1.5, 1, 1.5)),
    (0, (3, 1, 1, 1, 1, 1)),
]
DASH_OF = {"I": 0, "S": 1, "E": 3, "R": 2, "V": 2, "T": 4}
SPARE_COLOURS = ["#332288", "#882255", "#117733", "#999933", "#444444", "#44AA99"]
LOOK: dict[Any, Any] = {
    "font.family": "DejaVu Sans",
    "font.size": 9,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "axes.titley": 1.0,  # Finding a place for each title is a third of the drawing time.
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.xmargin": 0.015,
    "grid.color": "#ececec",
    "lines.linewidth": 1.8,
    "legend.frameon": False,
    "legend.handlelength": 2.8,
    "figure.dpi": 110,
    # Labels may hold users' text, in which a dollar sign is only a dollar sign.
    "text.parse_math": False,
}


def panels(
    rows: int = 1, columns: int = 1, height: float = 3.0, **options: Any
) -> tuple[Figure, Any]:
    """A figure and its axes: one, or a flat array. `height` is in inches, for each row."""
    mpl.rcParams.update(LOOK)
    figure = Figure(figsize=(6.4 if columns == 1 else 8.6, height * rows), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False, **options).ravel()
    for ax in axes:
        ax.yaxis.set_major_formatter(ticks())
    return figure, axes[0] if len(axes) == 1 else axes


def ticks() -> FuncFormatter:
    return FuncFormatter(lambda value, _: number(value, 6))


def style(name: str, variant: int | None = None, among: Sequence[str] = ()) -> dict[str, Any]:
    """A compartment's colour and dash. Variants of it, as in a sweep, differ in shade and dash."""
    kind = name.partition("_")[0]
    others = [other for other in among if other not in COLOURS]
    if name in others and sum(other.startswith(kind) for other in among) > 1:
        kind = name
    spare = others.index(name) if name in others else 4
    colour = COLOURS.get(kind, SPARE_COLOURS[spare % len(SPARE_COLOURS)])
    if variant is None:
        taken = [DASH_OF[other] for other in among if other in DASH_OF]
        free = sorted(range(len(DASHES)), key=taken.count)
        return {"color": colour, "linestyle": DASHES[DASH_OF.get(kind, free[spare % len(free)])]}
    shade = tuple(np.array(to_rgb(colour)) * (1, 0.62, 0.25)[variant % 3])
    return {"color": shade, "linestyle": DASHES[variant % len(DASHES)]}


def label(ax: Axes, x: str, y: str = "People", title: str = "") -> None:
    ax.set(xlabel=x, ylabel=y)
    ax.set_title(title)


def legend(figure: Figure, ax: Axes | None = None) -> None:
    """One legend under the figure, where it can hide nothing."""
    handles, names = (ax or figure.axes[0]).get_legend_handles_labels()
    columns = 6 if figure.get_figwidth() > 7 or sum(map(len, names)) < 30 else 3
    figure.legend(handles, names, loc="outside lower center", ncols=columns)


def log_axis(ax: Axes, which: str = "y", decades: float = 9) -> None:
    """A log axis over at most this many decades. Call it after drawing."""
    drawn = [line.get_xydata() for line in ax.lines if not str(line.get_label()).startswith("_")]
    points = np.concatenate([np.asarray(xy)[:, "xy".index(which)] for xy in drawn] or [np.empty(0)])
    positive = points[np.isfinite(points) & (points > 1e-30)]
    if not positive.size:
        return
    top = positive.max()
    margin = 1.5 if which == "y" else 1.1
    limits = max(positive.min(), top / 10**decades) / margin, top * margin
    ax.set(**{f"{which}lim": limits})
    ax.set(**{f"{which}scale": "log"})
    _log_ticks(ax.yaxis if which == "y" else ax.xaxis, *limits)


def _log_ticks(axis: Any, low: float, high: float) -> None:
    axis.set_major_formatter(ticks())
    if high > 200 * low:
        axis.set_minor_locator(NullLocator())
    else:
        shown = "25" if high > 8 * low else "23468"
        axis.set_minor_formatter(
            FuncFormatter(lambda value, _: number(value) if f"{value:e}"[0] in shown else "")
        )


def draw(ax: Axes, curve: Curve, name: str | None = None, **look: Any) -> None:
    """A curve, with its true peak among the points drawn."""
    times = np.union1d(early_grid(curve.t[-1], 500), curve.peak.time)
    values = np.maximum(curve.at(times), curve.y.min())
    ax.plot(times, values, label=name or symbol(curve.name), **style(curve.name) | look)


def compartments(ax: Axes, run: Trajectory, group: str = "", until: float | None = None) -> None:
    """Every compartment: of one group, or summed over the groups."""
    kinds = run.model.kinds
    for kind in kinds:
        curve = run[f"{kind}_{group}" if group else kind]
        draw(ax, curve.until(until) if until else curve, symbol(kind), **style(kind, among=kinds))


def sweep(runs: Mapping[str, Trajectory], name: str, time: str, detail: str) -> Figure:
    """One compartment in each run, beside a "log", "early" (log time) or "difference" view."""
    figure, (whole, close) = panels(1, 2)
    first_label, first = next(iter(runs.items()))
    times = early_grid(first.t[-1], 500)
    for variant, (text, run) in enumerate(runs.items()):
        look = style(name, variant)
        draw(whole, run[name], text, **look)
        if detail == "difference":
            close.plot(times, run[name].at(times) - first[name].at(times), label=text, **look)
        else:
            draw(close, run[name], text, **look)
    titles = {"log": "On a log axis", "early": "On a log time axis"}
    label(whole, time, f"{name} (people)", "The whole run")
    label(close, time, f"{name} (people)", titles.get(detail, f"Difference from {first_label}"))
    log_axis(close, "y" if detail == "log" else "x")
    legend(figure)
    return figure


def bands(ax: Axes, x: np.ndarray, draws: np.ndarray, colour: Any, name: str = "Median") -> None:
    """The median of some curves, which are the rows of `draws`, and their middle 50% and 95%."""
    for share, alpha in [(95, 0.15), (50, 0.35)]:
        levels = [50 - share / 2, 50 + share / 2]
        edges = np.percentile(draws, levels, axis=0)
        key = f"Middle {share}%" if name == "Median" else None
        ax.fill_between(x, *edges, color=colour, alpha=alpha, lw=0, label=key)
        for level, edge in zip(levels, edges, strict=True):
            ax.plot(x, edge, lw=0, gid=f"{name}, {level:g}%".removeprefix("Median, "))
    ax.plot(x, np.median(draws, axis=0), color=colour, label=name)


def bars(ax: Axes, names: Sequence[str], series: Mapping[str, np.ndarray]) -> None:
    """Bars side by side. Each series has rows for its heights, lower limits and upper limits."""
    width = 0.8 / len(series)
    for i, (name, (heights, low, high)) in enumerate(series.items()):
        x = np.arange(len(names)) + width * (i + 0.5) - 0.4
        ax.bar(x, heights, width, label=name, color=COLOURS["TS"[i % 2]])
        ax.vlines(x, low, high, color="black", lw=1)
    ax.set_xticks(range(len(names)), names)
    ax.grid(visible=False, axis="x")


def heatmap(ax: Axes, matrix: pd.DataFrame, unit: str) -> None:
    """A small matrix, with each entry written in its cell."""
    top = matrix.to_numpy().max()
    image = ax.imshow(matrix, cmap="Blues", vmin=0, vmax=top or 1, aspect="auto")
    ax.set_xticks(range(matrix.shape[1]), map(str, matrix.columns), rotation=25)
    ax.set_yticks(range(matrix.shape[0]), map(str, matrix.index))
    ax.grid(visible=False)
    for (row, column), value in np.ndenumerate(matrix):
        ink = "white" if value > 0.6 * top else "black"
        ax.text(column, row, number(value, 3), ha="center", va="center", color=ink, size=8)
    colourbar(image, unit)


def colourbar(image: Any, unit: str) -> None:
    """The key to a map, linear or log."""
    bar = image.axes.figure.colorbar(image, label=unit, format=ticks())
    if bar.ax.get_yscale() == "log":
        _log_ticks(bar.ax.yaxis, *image.get_clim())
