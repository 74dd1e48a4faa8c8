"""A term that leaves one compartment, where a different one enters the next."""

import sympy as sp

from tbnb.claims.finding import Finding, Mend
from tbnb.model import Model
from tbnb.text import symbol


def unbalanced(model: Model) -> Finding | None:
    gains, losses = _unmatched_terms(model)
    for target, gained in gains:
        if target not in model.infected:
            continue
        for source, lost in losses:
            moves_from_source = not sp.cancel(gained / source).has(*model.compartments)
            is_its_twin = not sp.cancel(lost / gained).has(*model.compartments)
            if source != target and moves_from_source and is_its_twin:
                return _finding(source, lost, target, gained)
    return None


def _unmatched_terms(model: Model) -> tuple[list[tuple[sp.Symbol, sp.Expr]], ...]:
    """The gains that no compartment loses, and the losses that none gains."""
    terms = [
        (compartment, term)
        for compartment, slope in zip(model.compartments, model.rhs, strict=True)
        for term in sp.Add.make_args(sp.expand(slope))
    ]
    everywhere = {term for _, term in terms}
    alone = [(compartment, term) for compartment, term in terms if -term not in everywhere]
    gains = [(c, term) for c, term in alone if not term.could_extract_minus_sign()]
    losses = [(c, -term) for c, term in alone if term.could_extract_minus_sign()]
    return gains, losses


def _finding(source: sp.Symbol, lost: sp.Expr, target: sp.Symbol, gained: sp.Expr) -> Finding:
    def written(term: sp.Expr) -> str:
        return f"{sp.pretty(term / source, use_unicode=True)}{symbol(source.name)}"

    left, entered = symbol(source.name), symbol(target.name)
    return Finding(
        "unbalanced",
        f"What leaves {left} is not what enters {entered}",
        f"{left} loses {written(lost)}, but {entered} gains {written(gained)}. "
        "The difference comes from nowhere, or goes nowhere.",
        Mend(f"Let {left} lose {written(gained)}"),
    )
