"""Claims, the checks that settle them, and the verdict that follows."""

from tbnb.claims.checks import Check, rounds_to, trend
from tbnb.claims.formulas import evaluate, same_formula

__all__ = ["Check", "evaluate", "rounds_to", "same_formula", "trend"]
