"""The section on R₀ and the equilibria. Whatever does not exist is said not to."""

from tbnb import algebra
from tbnb.errors import Undefined
from tbnb.model import Model, Values
from tbnb.numerics.disease_free import formula_holds, usual_state_note
from tbnb.numerics.equilibria import equilibria
from tbnb.numerics.thresholds import r0
from tbnb.text import capitalised, formula, number, say, symbol, table


def show(model: Model, values: Values) -> None:
    paragraphs = []
    for write in (_r0_formula, _r0_value, usual_state_note, _r_initial, _equilibria):
        try:
            paragraphs.append(write(model, values))
        except Undefined as reason:
            paragraphs.append(f"{capitalised(str(reason))}.")
    say(*filter(None, dict.fromkeys(paragraphs)))


def _r0_formula(model: Model, values: Values) -> str:
    general = algebra.r0(model)
    notes = [formula("R_0", general)]
    if general.has(*model.compartments):
        notes.append("Each compartment in it stands for its size at the start.")
    if not formula_holds(model, values):
        notes.append("That is in general. It need not hold at these values, which turn a flow off.")
    return "\n\n".join(notes)


def _r0_value(model: Model, values: Values) -> str:
    return f"At these values R₀ is **{number(r0(model, values))}**."


def _r_initial(model: Model, values: Values) -> str:
    value = r0(model, values, initial=True)
    return f"At the initial state the reproduction number is {number(value)}."


def _equilibria(model: Model, values: Values) -> str:
    rows = [
        ["endemic" if found.endemic else "disease-free", found.stability, *found.state]
        for found in equilibria(model, values)
    ]
    if not rows:
        return "A numerical search finds no equilibrium."
    return table(["Equilibrium", "Stability", *map(symbol, model.names)], rows)
