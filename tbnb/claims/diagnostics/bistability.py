"""A backward bifurcation: R₀ is below 1, and yet there is a stable endemic state."""

from dataclasses import replace

import pandas as pd
import sympy as sp

from tbnb.claims.diagnostics.people import people
from tbnb.claims.finding import Finding, Mend
from tbnb.errors import Undefined
from tbnb.model import Flow, Model, Values
from tbnb.model.equations.terms import is_contact, needed
from tbnb.numerics.equilibria import equilibria
from tbnb.numerics.thresholds import r0, r0_or_nan
from tbnb.text import number, percent

HALVINGS = 16
LARGEST_SEARCHED = 12  # Compartments. Each halving is a search for equilibria.
SHARE = sp.Symbol("share of transmission")


def backward_bifurcation(model: Model, values: Values) -> Finding | None:
    at_present = r0_or_nan(model, values)
    if not at_present < 1:
        return None
    try:
        found = list(equilibria(model, values))
    except Undefined:
        return None
    stable = [each for each in found if each.stability == "stable"]
    # Where cases are imported there is no disease-free state, and R₀ is no threshold.
    if {each.endemic for each in stable} != {True, False}:
        return None
    sizes = {"r0": at_present}
    sizes["infected_share"] = max(_infected_share(model, each.state) for each in stable)
    detail = (
        f"R₀ is {number(at_present)}, yet there is a stable endemic state, in which "
        f"{percent(sizes['infected_share'])} of people are infected. "
        "Which state is reached depends on the start."
    )
    if len(model.names) <= LARGEST_SEARCHED:
        sizes["threshold"] = _threshold(model, values)
        detail += (
            f" It goes only once less transmission takes R₀ below {number(sizes['threshold'])}."
        )
    mend = Mend("Reword any conclusion that rests on R₀ < 1 alone")
    title = "The disease can persist although R₀ is below 1"
    return Finding("backward_bifurcation", title, detail, mend, sizes=sizes)


def _infected_share(model: Model, state: pd.Series) -> float:
    everyone = people(model)
    infected = everyone & set(model.infected)
    return float(state[list(map(str, infected))].sum() / state[list(map(str, everyone))].sum())


def _threshold(model: Model, values: Values) -> float:
    """The lowest R₀ with an endemic state, as infection and reinfection are cut alike."""

    def cut(flow: Flow) -> Flow:
        by_infected = needed(flow.rate, model.compartments) & set(model.infected) - {flow.source}
        is_reinfection = flow.target and by_infected and is_contact(flow.rate, model.compartments)
        return replace(flow, rate=SHARE * flow.rate) if flow.infection or is_reinfection else flow

    scaled = replace(model, flows=list(map(cut, model.flows)))
    low, high = 0.0, 1.0
    for _ in range(HALVINGS):
        middle = (low + high) / 2
        persists = any(each.endemic for each in equilibria(scaled, {**values, SHARE.name: middle}))
        low, high = (low, middle) if persists else (middle, high)
    return r0(scaled, {**values, SHARE.name: high})
