"""A model's formulas as compiled functions, evaluated for one member or for many."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
import sympy as sp

from tbnb import algebra
from tbnb.model import Model

Formulas = Callable[[Model], list[sp.Expr]]


def rates(model: Model) -> list[sp.Expr]:
    return list(model.rates)


def jacobian(model: Model) -> list[sp.Expr]:
    return list(algebra.jacobian(model))


def infections_and_transitions(model: Model) -> list[sp.Expr]:
    """The entries of F, then those of V."""
    return list(sp.Matrix.vstack(*algebra.linearised(model)))


def disease_free(model: Model) -> list[sp.Expr]:
    state = algebra.disease_free(model)
    return [state[compartment].xreplace(model.totals) for compartment in model.compartments]


@lru_cache(maxsize=256)
def _compiled(model: Model, what: Formulas) -> Callable[..., Any]:
    return model.compile(what(model))


def evaluate(model: Model, what: Formulas, state: np.ndarray, parameters: np.ndarray) -> np.ndarray:
    """At t = 0. With a column per member in the arguments, there is one in the result."""
    with np.errstate(all="ignore"):
        results = _compiled(model, what)(0.0, state, parameters)
    if state.ndim == 1:
        return np.array(results, dtype=float)
    rows = np.broadcast_arrays(state[0], *results)[1:]
    return np.stack(rows, dtype=np.result_type(state, parameters))
