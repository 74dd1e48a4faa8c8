"""The next-generation matrix and the reproduction numbers, in numbers."""

import numpy as np
import pandas as pd

from tbnb import algebra
from tbnb.errors import Undefined
from tbnb.model import Model, Values
from tbnb.numerics import compiled
from tbnb.numerics.compiled import evaluate
from tbnb.numerics.equilibria import disease_free_states


def generations(model: Model, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """FV⁻¹ for each member, with NaN where it does not exist."""
    size = len(model.infected)
    by_member = evaluate(model, compiled.infections_and_transitions, state, parameters).T
    F, V = by_member.reshape(-1, 2, size, size).swapaxes(0, 1)
    good = np.isfinite(F + V).all(axis=(1, 2))
    good[good] = np.linalg.slogdet(V[good])[0] != 0
    K = np.full_like(F, np.nan)
    K[good] = F[good] @ np.linalg.inv(V[good])
    return K


def reproduction_numbers(model: Model, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """The spectral radius of FV⁻¹ at each column of `state`, with NaN where it is undefined."""
    if not model.infected:
        return np.full(state.shape[1], np.nan)
    K = generations(model, state, parameters)
    good = np.isfinite(K).all(axis=(1, 2))
    radii = np.full(len(K), np.nan)
    radii[good] = abs(np.linalg.eigvals(K[good])).max(axis=1, initial=0)
    return radii


def next_generation_matrix(model: Model, values: Values, initial: bool = False) -> pd.DataFrame:
    """FV⁻¹: new infections in the row's compartment, per person who starts in the column's."""
    what = "the reproduction number at the start" if initial else "R₀"
    algebra.require_infection(model, what)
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


def r0_or_nan(model: Model, values: Values, initial: bool = False) -> float:
    try:
        return r0(model, values, initial)
    except Undefined:
        return np.nan
