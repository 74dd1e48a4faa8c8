"""A model's rates against what is known of TB. docs/methods.md has the sources."""

from collections.abc import Container
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import sympy as sp

from tbnb.claims.diagnostics.people import people
from tbnb.claims.finding import Finding, Mend
from tbnb.model import Flow, Model, Values
from tbnb.model.equations.infection import LATENT
from tbnb.model.equations.terms import needed
from tbnb.model.usual import dead
from tbnb.model.written import written
from tbnb.numerics import compiled, thresholds
from tbnb.text import number, percent

PER_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12, "years": 1}
# A value is far from a known range when it is this many times beyond either end.
FAR = 3
USUAL_LIFESPAN = 70
MOST_TERMS = 4


class Known(NamedTuple):
    low: float
    high: float
    words: str


# Times are in years.
TB = {
    "lifetime_risk": Known(0.10, 0.17, "10-17%"),
    "latency": Known(0.5, 81, "from months to a lifetime"),
    "duration": Known(0.25, 6.5, "from months with treatment to about 3 years without"),
    "lifespan": Known(50, 81, "50-81 years"),
}


def natural_history(model: Model, values: Values, time_unit: str) -> Finding | None:
    """Latency, lifetime risk, duration or lifespan is far from that of TB."""
    if time_unit not in PER_YEAR or not model.infected:
        return None
    year = PER_YEAR[time_unit]
    far = _far_from_tb(course(model, values, year), year)
    if far and (untreated := _without_preventive_therapy(model)):
        still_far = _far_from_tb(course(untreated, values, year), year)
        far = {name: size for name, size in far.items() if name in still_far}
    if not far:
        return None
    sentences = [
        f"{_in_words(name, size, time_unit)} (known: {TB[name].words})."
        for name, size in far.items()
    ]
    terms = [written(model, flow.rate) for flow in model.flows if _sets(model, flow, far)]
    if terms:
        sentences.append(f"Look first at {', '.join(list(dict.fromkeys(terms))[:MOST_TERMS])}.")
    mend = Mend("Take the rates and their unit of time from a study of TB")
    title = "The rates are not those of TB"
    return Finding("natural_history", title, " ".join(sentences), mend, sizes=far)


def _sets(model: Model, flow: Flow, quantities: Container[str]) -> bool:
    """Whether this flow is what chiefly sets any of them."""
    if flow.source in model.infected and _is_infectious(model, flow.source):
        return "duration" in quantities and flow.target is not None
    if flow.source in model.infected:
        progresses = flow.target in model.infected and _is_infectious(model, flow.target)
        return progresses and ("lifetime_risk" in quantities or "latency" in quantities)
    is_susceptible = any(other.infection and other.source == flow.source for other in model.flows)
    return "lifespan" in quantities and is_susceptible and flow.target is None


def _far_from_tb(found: dict[str, float], year: float) -> dict[str, float]:
    sizes = {name: x if name == "lifetime_risk" else x / year for name, x in found.items()}
    return {k: x for k, x in sizes.items() if not TB[k].low / FAR <= x <= TB[k].high * FAR}


def _without_preventive_therapy(model: Model) -> Model | None:
    """Treating latent people is a policy, and no part of the disease. None if it has none."""
    latent = {c for c in model.infected if not _is_infectious(model, c)}
    elsewhere = set(model.compartments) - set(model.infected) - dead(model)
    kept = [f for f in model.flows if not (f.source in latent and f.target in elsewhere)]
    return replace(model, flows=kept) if len(kept) < len(model.flows) else None


def _is_infectious(model: Model, compartment: sp.Symbol) -> bool:
    """One that is called latent is so, even if the model lets it infect a little."""
    infections = (flow.rate for flow in model.flows if flow.infection)
    infects = any(compartment in needed(rate, model.compartments) for rate in infections)
    return infects and not LATENT.match(compartment.name)


def course(model: Model, values: Values, year: float = 1) -> dict[str, float]:
    """What becomes of someone infected at the start, in the model's unit of time.

    Only the quantities that exist are given: with no deaths there is no lifespan.
    """
    state, parameters = model.bind(values)
    F, V = thresholds.matrices(model, state[:, None], parameters[:, None])[:, 0]
    found = {"lifespan": _lifespan(model, state, parameters)}
    if np.isnan(found["lifespan"]):
        # A model may leave deaths out, but a lifetime still ends.
        V = V + np.eye(len(V)) / (USUAL_LIFESPAN * year)
    infectious = np.array([_is_infectious(model, c) for c in model.infected])
    all_are_people = people(model).issuperset(model.infected)
    if all_are_people and infectious.any() and np.isfinite(F + V).all() and F.any():
        with suppress(np.linalg.LinAlgError):
            found |= _of_a_cohort(F.sum(axis=1) / F.sum(), V, infectious)
    return {name: float(found[name]) for name in TB if np.isfinite(found.get(name, np.nan))}


def _of_a_cohort(cohort: np.ndarray, V: np.ndarray, infectious: np.ndarray) -> dict[str, float]:
    latent = ~infectious
    time_latent = np.linalg.solve(V[latent][:, latent], cohort[latent])
    falls_ill = cohort[infectious] - V[infectious][:, latent] @ time_latent
    time_ill = np.linalg.solve(V[infectious][:, infectious], falls_ill)
    return {
        "lifetime_risk": falls_ill.sum(),
        "latency": time_latent.sum(),
        "duration": time_ill.sum() / falls_ill.sum() if falls_ill.any() else np.nan,
    }


def _lifespan(model: Model, state: np.ndarray, parameters: np.ndarray) -> float:
    """Of those who can be infected, at their death rate at the start."""
    susceptible = {flow.source for flow in model.flows if flow.infection} - set(model.infected)
    rates = compiled.evaluate(model, compiled.rates, state, parameters)
    dying = [flow.source in susceptible and flow.target is None for flow in model.flows]
    alive = state[[c in susceptible for c in model.compartments]].sum()
    return alive / rates[dying].sum() if rates[dying].any() else np.nan


def _in_words(name: str, value: float, time_unit: str) -> str:
    """A time is given in years, and said in the model's unit."""
    if name == "latency" and value == 0:
        return "There is no latency"
    if name == "lifetime_risk":
        return f"{percent(value)} of those infected fall ill"
    subject = {"latency": "Latency", "duration": "The illness", "lifespan": "A life"}[name]
    return f"{subject} lasts {number(value * PER_YEAR[time_unit], 2)} {time_unit}"
