"""Infection as βSI on head counts, with a β that suits fractions of the population."""

import math
from dataclasses import replace

import sympy as sp

from tbnb.claims.diagnostics.people import people
from tbnb.claims.finding import Finding, Mend
from tbnb.model import Flow, Model, Values
from tbnb.model.equations.terms import is_contact
from tbnb.model.written import written
from tbnb.numerics.steady import mask
from tbnb.numerics.thresholds import r0_or_nan
from tbnb.text import number

# The slip gives a reproduction number that hardly any infection has (measles has under 20).
# Dividing by N must give one that is nearer, as a ratio, to a typical one.
TOO_HIGH, TYPICAL, LOWEST_MEANT = 30, 2, 0.01
FEWEST_HEADS = 30
LONGEST_TERM = 30


def head_counts(model: Model, values: Values) -> Finding | None:
    suspects = [flow for flow in model.flows if flow.infection and _is_mass_action(model, flow)]
    if not suspects:
        return None
    population = model.bind(values)[0][mask(model, people(model))].sum()
    as_written = r0_or_nan(model, values, initial=True)
    if population < FEWEST_HEADS or not as_written > TOO_HIGH:
        return None
    divided = r0_or_nan(divided_by_population(model), values, initial=True)
    if not (divided > LOWEST_MEANT and as_written / TYPICAL > TYPICAL / divided):
        return None
    unit = "people" if model.scale == 1 else f"units of {number(model.scale)} people"
    term = written(model, suspects[0].rate)
    subject = f"The rate in {term}" if len(term) <= LONGEST_TERM else "The transmission rate"
    return Finding(
        "head_counts",
        "Infection is not divided by the population",
        f"{subject} suits shares of the population, but the run counts "
        f"{number(population)} {unit}. So the reproduction number at the start is "
        f"{number(as_written)}, where dividing by N gives {number(divided)}.",
        Mend("Divide the infection term by N", model=divided_by_population),
        sizes={"as_written": as_written, "divided": divided},
    )


def divided_by_population(model: Model) -> Model:
    """Each mass-action infection or reinfection over the size of the group that it strikes."""
    everyone, flows = people(model), []
    for flow in model.flows:
        if flow.target in model.infected and _is_mass_action(model, flow):
            group = next(members for members in model.populations if flow.target in members)
            flow = replace(flow, rate=flow.rate / sp.Add(*everyone.intersection(group)))
        flows.append(flow)
    return replace(model, flows=flows)


def _is_mass_action(model: Model, flow: Flow) -> bool:
    """Whether its every term is a product of two compartments."""
    compartments = set(model.compartments)
    return is_contact(flow.rate, compartments) and _degree(flow.rate, compartments) == 2


def _degree(part: sp.Expr, compartments: set[sp.Symbol]) -> float:
    """NaN if its terms differ in degree, or it is no polynomial."""
    if not part.free_symbols & compartments:
        return 0
    if part.is_Symbol:
        return 1
    degrees = [_degree(argument, compartments) for argument in part.args]
    if part.is_Mul:
        return sum(degrees)
    return degrees[0] if part.is_Add and len(set(degrees)) == 1 else math.nan
