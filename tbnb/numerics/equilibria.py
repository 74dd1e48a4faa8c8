"""Steady states in numbers, and their stability."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.linalg import null_space
from scipy.optimize import leastsq

from tbnb.errors import Undefined
from tbnb.model import Model, Values
from tbnb.numerics import compiled
from tbnb.numerics.compiled import evaluate

STARTS = 24


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A steady state in people. It is "stable", "unstable" or, on the boundary, "marginal"."""

    state: pd.Series
    stability: str
    endemic: bool


def disease_free_states(model: Model, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """A column per member, with NaN where there is no such state."""
    try:
        return evaluate(model, compiled.disease_free, state, parameters)
    except Undefined:
        pairs = zip(state.T, parameters.T, strict=True)
        found = [next(_steady_states(model, y, p, []), y * np.nan) for y, p in pairs]
        return np.transpose(found)


def equilibria(model: Model, values: Values) -> Iterator[Equilibrium]:
    """The disease-free equilibrium if there is one, then each endemic one that a search finds."""
    return (found for found in search(model, values) if found)


def search(model: Model, values: Values) -> Iterator[Equilibrium | None]:
    """The same, one at a time, but with None first if there is no disease-free equilibrium."""
    if model.depends_on_time:
        raise Undefined("equilibria are undefined: the rates change with time")
    if not model.infected:
        raise Undefined("equilibria are not sought: the model has no infection")
    start, parameters = model.bind(values)

    def described(state: np.ndarray, endemic: bool) -> Equilibrium:
        people = pd.Series(state * model.scale, model.names)
        return Equilibrium(people, _stability(model, state, parameters), endemic)

    healthy = disease_free_states(model, start[:, None], parameters[:, None])[:, 0]
    rates = evaluate(model, compiled.rates, healthy, parameters)
    balanced = abs(model.stoichiometry @ rates).max() <= 1e-9 * abs(rates).max() < np.inf
    yield described(healthy, endemic=False) if balanced else None

    targets = sorted({model.compartments.index(f.target) for f in model.flows if f.infection})
    seedings = [targets]
    if len(targets) > 1:  # One infection at a time finds the states where only one strain persists.
        seedings += [[target] for target in targets]
    found: list[np.ndarray] = []
    for seeds in seedings:
        for state in _steady_states(model, start, parameters, seeds):
            if not any(np.allclose(state, other, rtol=1e-5, atol=0) for other in found):
                found.append(state)
                yield described(state, endemic=True)


def _stability(model: Model, state: np.ndarray, parameters: np.ndarray) -> str:
    J = evaluate(model, compiled.jacobian, state, parameters).reshape(len(state), -1)
    # A change in a conserved total neither grows nor shrinks, so it is left out.
    closed = _closed_populations(model, parameters)
    free = null_space(closed) if len(closed) else np.eye(len(state))
    roots = np.linalg.eigvals(free.T @ J @ free)
    growth = roots.real.max()
    if abs(growth) <= 1e-12 * abs(roots).max():
        return "marginal"
    return "stable" if growth < 0 else "unstable"


def _closed_populations(model: Model, parameters: np.ndarray) -> np.ndarray:
    """A row of ones over each population whose size never changes at these values."""
    any_state = np.sqrt(np.arange(2.0, len(model.names) + 2))  # Irrational, so nothing cancels.
    rates = evaluate(model, compiled.rates, any_state, parameters)
    rows = np.array([[c in members for c in model.compartments] for members in model.populations])
    growth = rows @ model.stoichiometry @ rates
    return rows[abs(growth) <= 1e-13 * abs(rates).sum()].astype(float)


def _occupied(model: Model, parameters: np.ndarray, seeds: list[int]) -> np.ndarray:
    """Which compartments hold people, starting from the susceptible ones and the `seeds`."""
    susceptible = {f.source for f in model.flows if f.infection} - set(model.infected)
    occupied = np.array([c in susceptible for c in model.compartments])
    occupied[seeds] = True
    for _ in model.compartments:
        rates = evaluate(model, compiled.rates, occupied.astype(float), parameters)
        occupied |= model.stoichiometry @ rates > 0
    return occupied


def _steady_states(
    model: Model, start: np.ndarray, parameters: np.ndarray, seeds: list[int]
) -> Iterator[np.ndarray]:
    """Steady states with the `seeds` occupied, by least squares from seeded random guesses."""
    closed, gains = _closed_populations(model, parameters), model.stoichiometry
    occupied = _occupied(model, parameters, seeds)

    def state_at(logs: np.ndarray) -> np.ndarray:
        state = np.zeros(len(start))
        state[occupied] = np.exp(np.clip(logs, -200, 200))
        return state

    def imbalance(logs: np.ndarray) -> np.ndarray:
        # log(inflow / outflow) is nearly linear in the logs, and has no root at "no disease".
        state = state_at(logs)
        moves = gains[occupied] * evaluate(model, compiled.rates, state, parameters)
        ratios = np.maximum(moves, 0).sum(1) / np.maximum(-moves, 0).sum(1)
        return np.log(np.append(ratios, closed @ state / (closed @ start)))

    random = np.random.default_rng(0)
    for _ in range(STARTS if occupied.any() else 0):
        guess = np.log(start.sum()) - random.uniform(0, 8, occupied.sum())
        with np.errstate(all="ignore"):
            if not np.isfinite(imbalance(guess)).all():
                return
            logs, _, report, *_ = leastsq(
                imbalance, guess, full_output=True, xtol=1e-14, ftol=1e-10, maxfev=50 * len(guess)
            )
        state = state_at(logs)
        # At R₀ = 1 the search slides towards the disease-free state, which is no new equilibrium.
        if abs(report["fvec"]).max() < 1e-11 and np.all(state[seeds] > 1e-10 * state.sum()):
            yield state
