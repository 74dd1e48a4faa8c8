"""Faults that a program can see in any model. Each gives a Finding, or None if all is well.

`r0_formula` and `r0_value` give the check of a claim instead.
"""

from tbnb.claims.diagnostics.balance import unbalanced
from tbnb.claims.diagnostics.births import births_replace_deaths, population_drift
from tbnb.claims.diagnostics.bistability import backward_bifurcation
from tbnb.claims.diagnostics.mass_action import head_counts
from tbnb.claims.diagnostics.printed_r0 import r0_formula, r0_value
from tbnb.claims.diagnostics.signs import negative
from tbnb.claims.diagnostics.tuberculosis import natural_history
from tbnb.claims.diagnostics.values import unused

__all__ = [
    "backward_bifurcation",
    "births_replace_deaths",
    "head_counts",
    "natural_history",
    "negative",
    "population_drift",
    "r0_formula",
    "r0_value",
    "unbalanced",
    "unused",
]
