"""A compartment that goes below zero."""

from tbnb.claims.finding import Finding
from tbnb.model import Values
from tbnb.numerics.negative import below_zero
from tbnb.numerics.trajectory import Trajectory


def negative(run: Trajectory, values: Values) -> Finding | None:
    found = below_zero(run, values)
    if found is None:
        return None
    return Finding("negative", f"{found.compartment} goes below zero", f"{found}.")
