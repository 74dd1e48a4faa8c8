"""When a formula is not sought: because there is none, or because it would take too long."""

from math import prod

import sympy as sp

from tbnb.errors import Undefined
from tbnb.model import Model

# Past these sizes a closed form is slow to find and too long to read.
MAX_COMPARTMENTS = 8
MAX_INFECTED = 6
MAX_OPERATIONS = 1500
MAX_TERMS = 3000


def require_infection(model: Model, what: str) -> None:
    if not model.infected:
        raise Undefined(f"{what} is undefined: the model has no infection")


def require_constant_rates(model: Model, what: str) -> None:
    if model.depends_on_time:
        raise Undefined(f"{what} is undefined: the rates change with time")


def require_short_inverse(matrix: sp.Matrix, what: str) -> None:
    """A determinant has no more terms than the product of its columns' counts of terms."""
    counts = [sum(_terms(entry) for entry in column if entry != 0) for column in matrix.T.tolist()]
    if prod(max(count, 1) for count in counts) > MAX_TERMS:
        raise Undefined(f"{what} has no short closed form in a model of this size")


def _terms(expression: sp.Expr) -> int:
    """How many terms it has when multiplied out, at most."""
    if expression.is_Add:
        return sum(map(_terms, expression.args))
    return prod(map(_terms, expression.args))
