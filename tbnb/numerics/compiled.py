"""A model's formulas as compiled functions, evaluated for one member or for many."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from tbnb import algebra
from tbnb.algebra.reproduction import linearised
from tbnb.model import Model
from tbnb.model.usual import usual_start

Formulas = Callable[[Model], list[sp.Expr]]
# An imaginary step gives a slope with no truncation error, so it can be this small.
STEP = 1e-30


def rates(model: Model) -> list[sp.Expr]:
    return list(model.rates)


def infections_and_transitions(model: Model) -> list[sp.Expr]:
    """The entries of F that are not zero, then those of V."""
    return [entry for matrix in linearised(model) for entry in matrix.values()]


@lru_cache(maxsize=64)
def places(model: Model) -> np.ndarray:
    """For each of those entries: 0 for F or 1 for V, then its row, then its column."""
    found = [(i, *place) for i, matrix in enumerate(linearised(model)) for place in matrix]
    return np.array(found, dtype=int).reshape(-1, 3).T


def disease_free(model: Model) -> list[sp.Expr]:
    state = algebra.disease_free(model)
    return [state[compartment].xreplace(model.totals) for compartment in model.compartments]


def usual(model: Model) -> list[sp.Expr]:
    return list(usual_start(model).values())


@lru_cache(maxsize=256)
def _compiled(model: Model, what: Formulas) -> Callable[..., Any]:
    return model.compile(what(model))


def evaluate(
    model: Model, what: Formulas, state: np.ndarray, parameters: np.ndarray, time: Any = 0.0
) -> np.ndarray:
    """With a column per member in the arguments, there is one in the result."""
    with np.errstate(all="ignore"):
        results = _compiled(model, what)(np.asarray(time), state, parameters)
    if state.ndim == 1:
        return np.array(results, dtype=float)
    rows = np.empty((len(results), *state.shape[1:]), np.result_type(state, parameters))
    for row, result in zip(rows, results, strict=True):
        row[...] = result
    return rows


def jacobians(
    model: Model, state: np.ndarray, parameters: np.ndarray, among: np.ndarray
) -> np.ndarray:
    """By member, row and column, `among` these compartments. At a kink it is the slope above."""
    nudges = np.eye(len(state))[:, among, None] * STEP * (1 + 1j)
    slopes = evaluate(model, rates, state[:, None] + nudges, parameters).imag / STEP
    # A flow with no finite slope must not spoil the compartments that it does not touch.
    slopes = np.nan_to_num(slopes, nan=1 / STEP, posinf=1 / STEP, neginf=-1 / STEP)
    return model.stoichiometry[among].astype(float) @ slopes.transpose(2, 0, 1)
