"""Faults that a program can see in any model. Each gives a Finding, or None if all is well."""

from tbnb.claims.diagnostics.balance import unbalanced
from tbnb.claims.diagnostics.births import births_replace_deaths, population_drift
from tbnb.claims.diagnostics.mass_action import head_counts
from tbnb.claims.diagnostics.signs import negative
from tbnb.claims.diagnostics.tuberculosis import natural_history

__all__ = [
    "births_replace_deaths",
    "head_counts",
    "natural_history",
    "negative",
    "population_drift",
    "unbalanced",
]
