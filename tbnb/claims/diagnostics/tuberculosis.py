"""A model's rates against what is known of TB. docs/methods.md has the sources."""

from typing import NamedTuple

import numpy as np

from tbnb.claims.finding import Finding
from tbnb.model import Model, Values
from tbnb.numerics import compiled, thresholds
from tbnb.text import number, percent

PER_YEAR = {"days": 365.25, "weeks": 365.25 / 7, "months": 12, "years": 1}
# A value is far from a known range when it is this many times beyond either end.
FAR = 3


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
    if time_unit not in PER_YEAR:
        return None
    far, sentences = {}, []
    for name, value in course(model, values).items():
        known = TB[name]
        size = value if name == "lifetime_risk" else value / PER_YEAR[time_unit]
        if size < known.low / FAR or size > known.high * FAR:
            far[name] = size
            sentences.append(f"{_in_words(name, value, time_unit)} (known: {known.words}).")
    if not far:
        return None
    return Finding(
        "natural_history", "The rates are not those of TB", " ".join(sentences), sizes=far
    )


def course(model: Model, values: Values) -> dict[str, float]:
    """What becomes of someone infected at the start, in the model's unit of time.

    Only the quantities that exist are given: with no deaths there is no lifespan.
    """
    state, parameters = model.bind(values)
    size = len(model.infected)
    F, V = thresholds.matrices(model, state[:, None], parameters[:, None])[:, 0]
    infectious = F.any(axis=0)
    found = {"lifespan": _lifespan(model, state, parameters)}
    if infectious.any() and np.isfinite(F + V).all() and np.linalg.matrix_rank(V) == size:
        cohort, latent = F.sum(axis=1) / F.sum(), ~infectious
        time_latent = np.linalg.solve(V[latent][:, latent], cohort[latent])
        falls_ill = cohort[infectious] - V[infectious][:, latent] @ time_latent
        time_ill = np.linalg.solve(V[infectious][:, infectious], falls_ill)
        found["lifetime_risk"] = falls_ill.sum()
        found["latency"] = time_latent.sum()
        found["duration"] = time_ill.sum() / falls_ill.sum() if falls_ill.any() else np.nan
    return {name: float(found[name]) for name in TB if np.isfinite(found.get(name, np.nan))}


def _lifespan(model: Model, state: np.ndarray, parameters: np.ndarray) -> float:
    """Of those who can be infected, at their death rate at the start."""
    susceptible = {flow.source for flow in model.flows if flow.infection} - set(model.infected)
    rates = compiled.evaluate(model, compiled.rates, state, parameters)
    dying = [flow.source in susceptible and flow.target is None for flow in model.flows]
    people = state[[c in susceptible for c in model.compartments]].sum()
    return people / rates[dying].sum() if rates[dying].any() else np.nan


def _in_words(name: str, value: float, time_unit: str) -> str:
    if name == "lifetime_risk":
        return f"{percent(value)} of those infected fall ill"
    subject = {"latency": "Latency", "duration": "The illness", "lifespan": "A life"}[name]
    return f"{subject} lasts {number(value, 2)} {time_unit}"
