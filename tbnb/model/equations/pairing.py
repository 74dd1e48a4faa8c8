"""From equations to flows: a term that leaves one compartment and enters another is one flow.

A term with no partner comes from the outside, or goes there. So the flows add up to exactly
the equations given, with whatever errors those have.
"""

from collections import defaultdict
from collections.abc import Iterator, Mapping

import sympy as sp

from tbnb.model.equations.terms import is_loss, is_multiple, monomials, needed, terms_by_shape
from tbnb.model.flows import Flow

Terms = list[tuple[sp.Symbol, sp.Expr]]


def paired(equations: Mapping[sp.Symbol, sp.Expr]) -> list[Flow]:
    gains: dict[sp.Expr, Terms] = defaultdict(list)
    losses: dict[sp.Expr, dict[sp.Symbol, list[sp.Expr]]] = defaultdict(lambda: defaultdict(list))
    for compartment, side in equations.items():
        for shape, coefficients in terms_by_shape(side, compartment, equations).items():
            for coefficient in coefficients:
                if is_loss(coefficient):
                    losses[shape][compartment].append(-coefficient)
                else:
                    gains[shape].append((compartment, coefficient))
    can_be_left = {compartment for sources in losses.values() for compartment in sources}

    flows = []
    for shape in dict.fromkeys([*losses, *gains]):
        # A running total of cases repeats a term. The people go where they can leave again.
        arrivals = sorted(gains[shape], key=lambda gain: gain[0] not in can_be_left)
        drivers = needed(shape, equations)
        for source in sorted(losses[shape], key=lambda source: source not in drivers):
            departures = _Departures(losses[shape][source])
            for target, coefficient in departures.claimed_by(arrivals, source):
                flows.append(Flow(source, target, coefficient * shape))
            flows += [Flow(source, None, rest * shape) for rest in departures.unclaimed()]
        flows += [Flow(None, target, coefficient * shape) for target, coefficient in arrivals]
    return flows


class _Departures:
    """What leaves one compartment in one shape, and has not yet been found to arrive."""

    def __init__(self, coefficients: list[sp.Expr]) -> None:
        self.left: dict[sp.Expr, sp.Expr] = defaultdict(lambda: sp.S.Zero)
        for coefficient in coefficients:
            for part, amount in _amounts(coefficient).items():
                self.left[part] += amount

    def claimed_by(self, arrivals: Terms, source: sp.Symbol) -> Iterator[tuple[sp.Symbol, sp.Expr]]:
        """Takes them out of `arrivals`: first the same terms, and then shares of terms."""
        for fits in (self._holds, self._holds_more_than):
            for target, coefficient in list(arrivals):
                if target != source and fits(coefficient):
                    for part, amount in _amounts(coefficient).items():
                        self.left[part] -= amount
                    arrivals.remove((target, coefficient))
                    yield target, coefficient

    def _holds(self, coefficient: sp.Expr) -> bool:
        wanted = _amounts(coefficient).items()
        return all(self.left.get(part, 0) / amount >= 1 for part, amount in wanted)

    def _holds_more_than(self, coefficient: sp.Expr) -> bool:
        """As k holds pk. A share of what is left may use it up, as with k − pk and (1 − p)k."""
        wholes = [part for part, amount in self.left.items() if amount > 0]
        for part, amount in _amounts(coefficient).items():
            if part in wholes:
                if amount > self.left[part]:
                    return False
            elif not any(is_multiple(part, whole) for whole in wholes):
                return False
        return True

    def unclaimed(self) -> list[sp.Expr]:
        """One rate for each cause, except that a share stays with its whole: (1 − p)k."""
        rests = {part: amount * part for part, amount in self.left.items() if amount > 0}
        for part, amount in self.left.items():
            if amount < 0:
                whole = next((whole for whole in rests if is_multiple(part, whole)), part)
                rests[whole] = rests.get(whole, 0) + amount * part
        return [sp.factor_terms(rest) if rest.is_Add else rest for rest in rests.values()]


def _amounts(coefficient: sp.Expr) -> dict[sp.Expr, sp.Expr]:
    """2k − pk is {k: 2, pk: −1}."""
    whole = sp.Add(*monomials(coefficient))
    return {part: amount for part, amount in whole.as_coefficients_dict().items() if amount}
