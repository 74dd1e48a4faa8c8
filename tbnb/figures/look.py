"""What every figure shares: colours, dashes, panels, labels and axes."""

from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from tbnb.text import number

# Okabe and Ito's palette, which stays distinct under colour blindness.
COLOURS = {
    "S": "#0072B2",
    "E": "#E69F00",
    "I": "#D55E00",
    "R": "#009E73",
    "V": "#CC79A7",
    "T": "#56B4E9",
}
WORDS = {
    word: word[0].upper()
    for word in ["susceptible", "exposed", "infected", "infectious", "recovered", "vaccinated"]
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
    kind = _kind(name, among)
    kinds = {other: _kind(other, among) for other in among}
    others = [other for other in among if kinds[other] not in COLOURS]
    spare = others.index(name) if name in others else 4
    spares = SPARE_COLOURS + [COLOURS[each] for each in COLOURS if each not in kinds.values()]
    colour = COLOURS.get(kind, spares[spare % len(spares)])
    if variant is None:
        taken = [DASH_OF[other] for other in kinds.values() if other in DASH_OF]
        free = sorted(range(len(DASHES)), key=taken.count)
        return {"color": colour, "linestyle": DASHES[DASH_OF.get(kind, free[spare % len(free)])]}
    shade = tuple(np.array(to_rgb(colour)) * (1, 0.62, 0.25)[variant % 3])
    return {"color": shade, "linestyle": DASHES[variant % len(DASHES)]}


def _kind(name: str, among: Sequence[str]) -> str:
    """`I_h` and `Infectious` look as I does, unless another has a claim to that look."""

    def letter(name: str) -> str:
        return WORDS.get(name.lower(), name.partition("_")[0])

    has_rival = any(other != name and letter(other) == letter(name) for other in among)
    return name if has_rival and name in among else letter(name)


def label(ax: Axes, x: str, y: str = "People", title: str = "") -> None:
    ax.set(xlabel=x, ylabel=y)
    ax.set_title(title)


def legend(figure: Figure, ax: Axes | None = None) -> None:
    """One legend under the figure, where it can hide nothing."""
    handles, names = (ax or figure.axes[0]).get_legend_handles_labels()
    columns = 6 if figure.get_figwidth() > 7 or sum(map(len, names)) < 30 else 3
    while columns > 1 and _width(names, columns) > figure.get_figwidth():
        columns -= 1
    figure.legend(handles, names, loc="outside lower center", ncols=columns)


def _width(names: Sequence[str], columns: int) -> float:
    """Roughly, in inches."""
    lengths = np.array_split([len(name) for name in names], columns)
    return sum(0.65 + 0.062 * max(column) for column in lengths if len(column))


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
    log_ticks(ax.yaxis if which == "y" else ax.xaxis, *limits)


def log_ticks(axis: Any, low: float, high: float) -> None:
    axis.set_major_formatter(ticks())
    if high > 200 * low:
        axis.set_minor_locator(NullLocator())
    else:
        shown = "25" if high > 8 * low else "23468"
        axis.set_minor_formatter(
            FuncFormatter(lambda value, _: number(value) if f"{value:e}"[0] in shown else "")
        )
