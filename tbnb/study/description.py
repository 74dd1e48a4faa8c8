"""The section on the model: its diagram, equations, values and readings."""

import sympy as sp

from tbnb.figures.diagram import diagram
from tbnb.model import Model, Paper, Values
from tbnb.study.gallery import Gallery
from tbnb.study.setting import Setting
from tbnb.text import escape, latex, literal, say, table


def show(model: Model, setting: Setting, gallery: Gallery) -> None:
    gallery.show("diagram", diagram(model), "The compartments and the flows between them.")
    say(equations(model), parameter_table(setting.paper, setting.values), reading_table(setting))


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


def reading_table(setting: Setting) -> str:
    rows = []
    for name, model in setting.paper.readings.items():
        label = f"`{name}` (this run)" if model is setting.model else f"`{name}`"
        rows.append([label, model.description])
    return table(["Reading", "What it takes the equations to be"], rows)
