"""A model's flow diagram: the first group's compartments in a row, with arrows between them."""

from collections import defaultdict
from typing import NamedTuple

import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from tbnb.figures.look import COLOURS, panels, style
from tbnb.model import Flow, Model
from tbnb.text import symbol

LONGEST_LABEL = 16
GAP = 2.0
EDGE = 0.36  # From the middle of a box to its side.
Point = tuple[float, float]


class Route(NamedTuple):
    """Where an arrow goes, and where its label stands."""

    tail: Point
    head: Point
    label: Point
    align: str = "center"
    bend: float = 0.0


def diagram(model: Model) -> Figure:
    members = model.populations[0]
    place = {compartment: GAP * i for i, compartment in enumerate(members)}
    arrows: dict[tuple[float | None, float | None], list[Flow]] = defaultdict(list)
    for flow in model.flows:
        if flow.source in place or flow.target in place:
            arrows[place.get(flow.source), place.get(flow.target)].append(flow)
    routes = {ends: _route(*ends, two_way=ends[::-1] in arrows) for ends in arrows}

    needs_headroom = any(route.label[1] > 0.5 for route in routes.values())
    top = 1.35 if needs_headroom else 0.5
    figure, ax = panels(height=1.15 + top)
    figure.set_figwidth(min(1.7 * len(members) + 0.6, 10))
    ax.set(xlim=(-1.5, GAP * (len(members) - 1) + 0.7), ylim=(-1.25, top), aspect="equal")
    ax.set_axis_off()
    for compartment, x in place.items():
        colour = style(model.split(compartment.name)[0], among=model.kinds)["color"]
        box = {"boxstyle": "round,pad=0.55", "facecolor": "white", "edgecolor": colour, "lw": 2.5}
        ax.text(x, 0, symbol(compartment.name), ha="center", va="center", size=12, bbox=box)
    for ends, flows in arrows.items():
        infection = any(flow.infection for flow in flows)
        text = _rate_label(model, sp.Add(*(flow.rate for flow in flows)))
        if len(text) > LONGEST_LABEL:
            text = "births" if ends[0] is None else "see below"
            text = "infection" if infection else text
        _draw_arrow(ax, routes[ends], text, infection)
    return figure


def _rate_label(model: Model, rate: sp.Expr) -> str:
    # Parameters first, as rates are usually written: βSI, not ISβ.
    def product(term: sp.Expr) -> str:
        order = {c: i + 1 for i, c in enumerate([*model.compartments, *model.totals])}
        factors = sorted(sp.Mul.make_args(term), key=lambda factor: order.get(factor, 0))
        return "".join(written(factor, bracket=len(factors) > 1) for factor in factors)

    def written(part: sp.Expr, bracket: bool = False) -> str:
        top, bottom = sp.fraction(part)
        if bottom != 1:
            return f"{written(top, True)}/{written(bottom, True)}"
        if part.is_Add:
            text = " + ".join(map(written, part.as_ordered_terms())).replace("+ -1", "− ")
            return f"({text})" if bracket else text
        if part.is_Pow and part.exp == 2:
            return written(part.base, True) + "²"
        if part.is_Mul:
            return product(part)
        return symbol(part.name) if part.is_Symbol else str(part)

    return written(sp.factor_terms(model.abbreviate(rate)))


def _route(start: float | None, end: float | None, two_way: bool) -> Route:
    """None is the outside: deaths go down, and births come from the left or from above."""
    if start is None:
        if not end:
            return Route((-1.4, 0.0), (-EDGE, 0.0), (-0.9, 0.18))
        return Route((end, 1.0), (end, EDGE), (end + 0.08, 0.85), align="left")
    if end is None:
        return Route((start, -EDGE), (start, -0.95), (start, -1.12))
    way, middle = (1 if end > start else -1), (start + end) / 2
    if abs(end - start) == GAP:
        level = 0.09 * way if two_way else 0
        label = (middle, level - 0.18 if level < 0 else level + 0.18)
        return Route((start + EDGE * way, level), (end - EDGE * way, level), label)
    rise = min(0.25 + 0.06 * abs(end - start), 0.8)
    if way < 0:  # Higher, to clear an arc that goes forwards.
        rise += 0.12
    tail, head = (start + 0.12 * way, EDGE), (end - 0.12 * way, EDGE)
    return Route(tail, head, (middle, 0.52 + rise), bend=-2 * rise / (end - start))


def _draw_arrow(ax: Axes, route: Route, text: str, infection: bool) -> None:
    arrow = FancyArrowPatch(
        route.tail,
        route.head,
        connectionstyle=f"arc3,rad={route.bend}",
        arrowstyle="-|>",
        mutation_scale=12,
        color=COLOURS["I"] if infection else "#555555",
        lw=2.0 if infection else 1.1,
        shrinkA=0,
        shrinkB=0,
    )
    ax.add_patch(arrow)
    ax.text(*route.label, text, ha=route.align, va="center", size=10)
