"""The next-generation matrix and the reproduction numbers, in numbers."""

import numpy as np
import pandas as pd

from tbnb.algebra.limits import require_constant_rates, require_infection
from tbnb.algebra.reproduction import NO_SLOPE
from tbnb.algebra.states import NO_STEADY_SIZE
from tbnb.errors import Undefined
from tbnb.model import Model, Values
from tbnb.numerics import compiled
from tbnb.numerics.compiled import evaluate
from tbnb.numerics.disease_free import disease_free_states


def matrices(model: Model, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """F and V, each by member, row and column."""
    size = len(model.infected)
    found = np.zeros((2, state.shape[1], size, size))
    which, rows, columns = compiled.places(model)
    entries = evaluate(model, compiled.infections_and_transitions, state, parameters)
    found[which, :, rows, columns] = entries
    return found


def generations(model: Model, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """FV⁻¹ for each member, with NaN where it does not exist."""
    F, V = matrices(model, state, parameters)
    good = (np.isfinite(F) & np.isfinite(V)).all(axis=(1, 2))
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
    require_infection(model, what)
    state, parameters = (column[:, None] for column in model.bind(values))
    if not initial:
        require_constant_rates(model, what)
        state = disease_free_states(model, state, parameters)
        if not np.isfinite(state).all():
            raise Undefined(f"R₀ is undefined: {NO_STEADY_SIZE}")
    K = generations(model, state, parameters)[0]
    if not np.isfinite(K).all():
        has_slopes = np.isfinite(matrices(model, state, parameters)).all()
        cause = "an infected compartment has no exit" if has_slopes else NO_SLOPE
        raise Undefined(f"{what} is undefined: {cause}")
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
