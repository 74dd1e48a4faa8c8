"""Infection as βSI on head counts, with a β that suits fractions of the population."""

from dataclasses import replace

import sympy as sp

from tbnb.claims.finding import Finding, Mend
from tbnb.model import Flow, Model, Values
from tbnb.numerics.thresholds import r0_or_nan
from tbnb.text import number

# The slip gives a reproduction number that no known infection has (measles has under 20), where
# dividing by N gives one that somebody could have meant.
TOO_HIGH, LOWEST_MEANT = 30, 0.01
FEWEST_HEADS = 100


def head_counts(model: Model, values: Values) -> Finding | None:
    population = model.bind(values)[0].sum()
    if population < FEWEST_HEADS or not any(_is_mass_action(model, f) for f in model.flows):
        return None
    as_written = r0_or_nan(model, values, initial=True)
    divided = r0_or_nan(divided_by_population(model), values, initial=True)
    if not (as_written > TOO_HIGH and divided > LOWEST_MEANT):
        return None
    unit = "people" if model.scale == 1 else f"units of {number(model.scale)} people"
    return Finding(
        "head_counts",
        "Infection is not divided by the population",
        f"The transmission rate suits shares of the population, but the run counts "
        f"{number(population)} {unit}. So the reproduction number at the start is "
        f"{number(as_written)}, where dividing by N gives {number(divided)}.",
        Mend("Divide the infection term by N", model=divided_by_population),
        sizes={"as_written": as_written, "divided": divided},
    )


def divided_by_population(model: Model) -> Model:
    """Each mass-action infection over the size of the group that it strikes."""
    flows = []
    for flow in model.flows:
        if _is_mass_action(model, flow):
            group = next(members for members in model.populations if flow.target in members)
            flow = replace(flow, rate=flow.rate / sp.Add(*group))
        flows.append(flow)
    return replace(model, flows=flows)


def _is_mass_action(model: Model, flow: Flow) -> bool:
    """Whether it is an infection whose every term is a product of two compartments."""
    polynomial = flow.rate.as_poly(*model.compartments) if flow.infection else None
    return polynomial is not None and polynomial.homogeneous_order() == 2
