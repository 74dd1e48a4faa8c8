"""What follows from a model's flows in numbers: R₀, equilibria and their stability."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
import sympy as sp
from scipy.linalg import null_space
from scipy.optimize import leastsq

from tbnb import algebra
from tbnb.errors import Undefined
from tbnb.model import Model, Values

STARTS = 24


@dataclass(frozen=True, eq=False)
class Equilibrium:
    """A steady state in people. It is "stable", "unstable" or, on the boundary, "marginal"."""

    state: pd.Series
    stability: str
    endemic: bool


@lru_cache(maxsize=256)
def _compiled(model: Model, what: str) -> Callable[..., Any]:
    expressions: dict[str, Callable[[], Any]] = {
        "rates": lambda: list(model.rates),
        "F and V": lambda: list(sp.Matrix.vstack(*algebra.linearised(model))),
        "jacobian": lambda: list(algebra.jacobian(model)),
        "disease free": lambda: [
            algebra.disease_free(model)[c].xreplace(model.totals) for c in model.compartments
        ],
    }
    return model.compile(expressions[what]())


def evaluate(model: Model, what: str, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """At t = 0. With a column per member in the arguments, there is one in the result."""
    with np.errstate(all="ignore"):
        results = _compiled(model, what)(0.0, state, parameters)
    if state.ndim == 1:
        return np.array(results, dtype=float)
    rows = np.broadcast_arrays(state[0], *results)[1:]
    return np.stack(rows, dtype=np.result_type(state, parameters))


def disease_free_states(model: Model, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """A column per member, with NaN where there is no such state."""
    try:
        return evaluate(model, "disease free", state, parameters)
    except Undefined:
        pairs = zip(state.T, parameters.T, strict=True)
        found = [next(_steady_states(model, y, p, []), y * np.nan) for y, p in pairs]
        return np.transpose(found)


def generations(model: Model, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """FV⁻¹ for each member, with NaN where it does not exist."""
    size = len(model.infected)
    F, V = evaluate(model, "F and V", state, parameters).T.reshape(-1, 2, size, size).swapaxes(0, 1)
    good = np.isfinite(F + V).all(axis=(1, 2))
    good[good] = np.linalg.slogdet(V[good])[0] != 0
    K = np.full_like(F, np.nan)
    K[good] = F[good] @ np.linalg.inv(V[good])
    return K


def reproduction_numbers(model: Model, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """The spectral radius of FV⁻¹ at each column of `state`, with NaN where it is undefined."""
    K = generations(model, state, parameters)
    good = np.isfinite(K).all(axis=(1, 2))
    radii = np.full(len(K), np.nan)
    radii[good] = abs(np.linalg.eigvals(K[good])).max(axis=1, initial=0)
    return radii


def next_generation_matrix(model: Model, values: Values, initial: bool = False) -> pd.DataFrame:
    """FV⁻¹: new infections in the row's compartment, per person who starts in the column's."""
    what = "the reproduction number at the start" if initial else "R₀"
    state, parameters = (column[:, None] for column in model.bind(values))
    if not initial:
        if model.depends_on_time:
            raise Undefined("R₀ is undefined: the rates change with time")
        state = disease_free_states(model, state, parameters)
        if not np.isfinite(state).all():
            raise Undefined("R₀ is undefined: without disease, the population has no steady size")
    K = generations(model, state, parameters)[0]
    if not np.isfinite(K).all():
        raise Undefined(f"{what} is undefined: an infected compartment has no exit, or N is 0")
    names = [compartment.name for compartment in model.infected]
    return pd.DataFrame(K, index=names, columns=names)


def r0(model: Model, values: Values, initial: bool = False) -> float:
    """The next-generation number at the disease-free state, or else at the initial state."""
    return float(abs(np.linalg.eigvals(next_generation_matrix(model, values, initial))).max())


def equilibria(model: Model, values: Values) -> Iterator[Equilibrium]:
    """The disease-free equilibrium if there is one, then each endemic one that a search finds."""
    return (found for found in search(model, values) if found)


def search(model: Model, values: Values) -> Iterator[Equilibrium | None]:
    """The same, one at a time, but with None first if there is no disease-free equilibrium."""
    if model.depends_on_time:
        raise Undefined("equilibria are undefined: the rates change with time")
    start, parameters = model.bind(values)
    closed = _closed_populations(model, parameters)

    def described(state: np.ndarray, endemic: bool) -> Equilibrium:
        J = evaluate(model, "jacobian", state, parameters).reshape(len(state), -1)
        # A change in a conserved total neither grows nor shrinks, so it is left out.
        free = null_space(closed) if len(closed) else np.eye(len(state))
        roots = np.linalg.eigvals(free.T @ J @ free)
        growth, noise = roots.real.max(), 1e-12 * abs(roots).max()
        stability = "marginal" if abs(growth) <= noise else "stable" if growth < 0 else "unstable"
        return Equilibrium(pd.Series(state * model.scale, model.names), stability, endemic)

    healthy = disease_free_states(model, start[:, None], parameters[:, None])[:, 0]
    rates = evaluate(model, "rates", healthy, parameters)
    balanced = abs(model.stoichiometry @ rates).max() <= 1e-9 * abs(rates).max() < np.inf
    yield described(healthy, endemic=False) if balanced else None
    targets = sorted({model.compartments.index(f.target) for f in model.flows if f.infection})
    found: list[np.ndarray] = []
    # Seeding one infection at a time finds the states where only one strain persists.
    for seeds in [targets, *([target] for target in targets if len(targets) > 1)]:
        for state in _steady_states(model, start, parameters, seeds):
            if not any(np.allclose(state, other, rtol=1e-5, atol=0) for other in found):
                found.append(state)
                yield described(state, endemic=True)


def _closed_populations(model: Model, parameters: np.ndarray) -> np.ndarray:
    """A row of ones over each population whose size never changes at these values."""
    rates = evaluate(model, "rates", np.sqrt(np.arange(2.0, len(model.names) + 2)), parameters)
    rows = np.array([[c in members for c in model.compartments] for members in model.populations])
    return 1.0 * rows[abs(rows @ model.stoichiometry @ rates) <= 1e-13 * abs(rates).sum()]


def _steady_states(
    model: Model, start: np.ndarray, parameters: np.ndarray, seeds: list[int]
) -> Iterator[np.ndarray]:
    """Steady states with the `seeds` occupied, by least squares from seeded random guesses."""
    closed, gains = _closed_populations(model, parameters), model.stoichiometry
    occupied = np.zeros(len(start), dtype=bool)
    occupied[
        [model.compartments.index(f.source) for f in model.flows if f.infection and f.source]
    ] = True
    occupied[[model.compartments.index(c) for c in model.infected]] = False
    occupied[seeds] = True
    for _ in start:
        occupied |= gains @ evaluate(model, "rates", 1.0 * occupied, parameters) > 0

    def state_at(logs: np.ndarray) -> np.ndarray:
        state = np.zeros(len(start))
        state[occupied] = np.exp(np.clip(logs, -200, 200))
        return state

    def imbalance(logs: np.ndarray) -> np.ndarray:
        # log(inflow / outflow) is nearly linear in the logs, and has no root at "no disease".
        state = state_at(logs)
        moves = gains[occupied] * evaluate(model, "rates", state, parameters)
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
