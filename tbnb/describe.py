"""A model for people to read: its flow diagram, its equations, values and equilibria."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import sympy as sp
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch

from tbnb import algebra, analysis, figures
from tbnb.errors import Undefined
from tbnb.model import Model, Values
from tbnb.paper import Paper
from tbnb.text import escape, formula, latex, literal, number, symbol, table

LONGEST_LABEL = 16
GAP = 2.0


def equations(model: Model) -> str:
    """One line per compartment of the first group, with a term per flow."""
    lines = []
    for compartment in model.populations[0]:
        signs = model.stoichiometry[model.compartments.index(compartment)]
        terms = sorted(zip(signs, model.rates, strict=True), key=lambda term: -term[0])
        side = " ".join(
            f"{'+' if sign > 0 else '-'} {_term(model, rate)}" for sign, rate in terms if sign
        )
        lines.append(rf"\frac{{d{latex(compartment)}}}{{dt}} &= {side.removeprefix('+ ') or 0}")
    return "$$\\begin{aligned}\n" + " \\\\\n".join(lines) + "\n\\end{aligned}$$"


def _term(model: Model, rate: sp.Expr) -> str:
    short = model.abbreviate(rate)
    tex = latex(short, last=[*model.compartments, *model.totals])
    return rf"\left({tex}\right)" if short.is_Add else tex


def parameter_table(paper: Paper, values: Values) -> str:
    rows = []
    for parameter in paper.parameters:
        value, published = values[parameter.name], paper.published[parameter.name]
        if parameter.source == "setting":
            continue
        source = parameter.source if value == published else "**changed for this run**"
        shown = escape(literal(value)) if isinstance(value, str) else literal(value)
        rows.append([f"`{parameter.name}`", parameter.meaning, shown, parameter.unit, source])
    return table(["Parameter", "Meaning", "Value", "Unit", "Source"], rows)


def thresholds(model: Model, values: Values) -> Iterator[str]:
    """Paragraphs on R₀ and the equilibria. Whatever does not exist is said not to."""

    def equilibria() -> str:
        rows = [
            ["endemic" if found.endemic else "disease-free", found.stability, *found.state]
            for found in analysis.equilibria(model, values)
        ]
        header = ["Equilibrium", "Stability", *map(symbol, model.names)]
        return table(header, rows) if rows else "A numerical search finds no equilibrium."

    said = set()
    for paragraph in [
        lambda: formula("R_0", algebra.r0(model)),
        lambda: f"At these values R₀ is **{number(analysis.r0(model, values))}**.",
        lambda: (
            "At the initial state the reproduction number is "
            f"{number(analysis.r0(model, values, initial=True))}."
        ),
        equilibria,
    ]:
        try:
            text = paragraph()
        except Undefined as reason:
            text = f"{str(reason)[0].upper()}{str(reason)[1:]}."
        if text not in said:
            said.add(text)
            yield text


def diagram(model: Model) -> Figure:
    """The first group's compartments in a row, with an arrow for each way to move."""
    members = model.populations[0]
    place = {compartment: GAP * i for i, compartment in enumerate(members)}
    arrows: dict[Any, list[Any]] = defaultdict(list)
    for flow in model.flows:
        if flow.source in place or flow.target in place:
            arrows[place.get(flow.source), place.get(flow.target)].append(flow)

    arcs = any(None not in ends and abs(ends[0] - ends[1]) > GAP for ends in arrows)
    from_above = any(start is None and end for start, end in arrows)
    top = 1.35 if arcs or from_above else 0.5
    figure, ax = figures.panels(height=1.15 + top)
    figure.set_figwidth(min(1.7 * len(members) + 0.6, 10))
    ax.set(xlim=(-1.5, GAP * (len(members) - 1) + 0.7), ylim=(-1.25, top), aspect="equal")
    ax.set_axis_off()
    kinds = model.kinds
    for compartment, x in place.items():
        colour = figures.style(model.split(compartment.name)[0], among=kinds)["color"]
        box = {"boxstyle": "round,pad=0.55", "facecolor": "white", "edgecolor": colour, "lw": 2.5}
        ax.text(x, 0, symbol(compartment.name), ha="center", va="center", size=12, bbox=box)
    for (start, end), flows in arrows.items():
        infection = any(flow.infection for flow in flows)
        text = _rate_label(model, sp.Add(*(flow.rate for flow in flows)))
        if len(text) > LONGEST_LABEL:
            text = "infection" if infection else "births" if start is None else "see below"
        _arrow(ax, start, end, text, infection, two_way=(end, start) in arrows)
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
        return product(part) if part.is_Mul else symbol(part.name) if part.is_Symbol else str(part)

    return written(sp.factor_terms(model.abbreviate(rate)))


def _arrow(
    ax: Axes, start: float | None, end: float | None, text: str, infection: bool, two_way: bool
) -> None:
    bend, align = 0.0, "center"
    if start is None and end == 0:
        tail, head, spot = (-1.4, 0.0), (-0.36, 0.0), (-0.9, 0.18)
    elif start is None and end is not None:
        tail, head, spot, align = (end, 1.0), (end, 0.36), (end + 0.08, 0.85), "left"
    elif end is None and start is not None:
        tail, head, spot = (start, -0.36), (start, -0.95), (start, -1.12)
    else:
        assert start is not None and end is not None
        way, middle = (1 if end > start else -1), (start + end) / 2
        if abs(end - start) == GAP:
            level = 0.09 * way * two_way
            tail, head = (start + 0.36 * way, level), (end - 0.36 * way, level)
            spot = (middle, level + (-0.18 if level < 0 else 0.18))
        else:
            rise = min(0.25 + 0.06 * abs(end - start), 0.8) + 0.12 * (way < 0)
            tail, head = (start + 0.12 * way, 0.36), (end - 0.12 * way, 0.36)
            bend, spot = -2 * rise / (end - start), (middle, 0.52 + rise)
    ink, weight = (figures.COLOURS["I"], 2.0) if infection else ("#555555", 1.1)
    ax.add_patch(
        FancyArrowPatch(
            tail, head, connectionstyle=f"arc3,rad={bend}", arrowstyle="-|>", mutation_scale=12,
            color=ink, lw=weight, shrinkA=0, shrinkB=0,
        )
    )  # fmt: skip
    ax.text(*spot, text, ha=align, va="center", size=10)
