"""Births that do not match deaths."""

from dataclasses import replace

import sympy as sp

from tbnb.claims.finding import Finding, Mend
from tbnb.errors import Undefined
from tbnb.model import Flow, Model, Values
from tbnb.numerics.engines.base import Problem
from tbnb.numerics.engines.lsoda import Lsoda
from tbnb.text import number

FACTOR = 2


def population_drift(model: Model, values: Values) -> Finding | None:
    """Without any disease, the population would more than halve or double in the run."""
    state, parameters = model.bind(values)
    for members in model.populations:
        infected = [model.compartments.index(c) for c in members if c in model.infected]
        state[model.compartments.index(members[0])] += state[infected].sum()
        state[infected] = 0
    try:
        everyone = Lsoda(rtol=1e-9).run(Problem(model, state, parameters, values["t_end"]))["N"]
    except Undefined:
        return None
    if everyone.start / FACTOR <= everyone.end <= everyone.start * FACTOR:
        return None
    way = "dies away" if everyone.end < everyone.start else "swells"
    return Finding(
        "population_drift",
        f"The population {way}, even without the disease",
        f"With nobody infected, it would go from {number(everyone.start)} to "
        f"{number(everyone.end, 3)} by the end of the run, since births do not match deaths.",
        Mend("Let births replace deaths", model=births_replace_deaths),
    )


def births_replace_deaths(model: Model) -> Model:
    """Each group keeps its size: all who leave it are born again into its first compartment."""
    flows = [flow for flow in model.flows if flow.source is not None]
    for members in model.populations:
        deaths = [f.rate for f in model.flows if f.source in members and f.target is None]
        flows.append(Flow(None, members[0], sp.Add(*deaths)))
    return replace(model, flows=flows)
