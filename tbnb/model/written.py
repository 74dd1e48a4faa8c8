"""A rate as plain text, the way that papers write it: βSI/N, and not ISβ/(S + I + R)."""

import sympy as sp

from tbnb.model.equations.terms import is_loss
from tbnb.model.flows import TIME, Model
from tbnb.text import number, symbol


def written(model: Model, rate: sp.Expr) -> str:
    rate = sp.sympify(rate, strict=True)  # A constant flow may be a plain number.
    order = {c: place for place, c in enumerate([*model.compartments, *model.totals], 1)}
    return _text(model.abbreviate(rate), order)


def is_stepped(part: sp.Expr) -> bool:
    """Whether it is a parameter that takes other values at set times."""
    if not isinstance(part, sp.Piecewise) or not part.args[0].expr.is_Symbol:
        return False
    return all(piece.cond.free_symbols <= {TIME} and piece.expr.is_Atom for piece in part.args)


def _text(part: sp.Expr, order: dict[sp.Symbol, int], bracket: bool = False) -> str:
    if part.is_Symbol:
        return symbol(part.name)
    if part.is_number:
        return number(float(part))
    if part.is_Add:
        terms = sorted(part.as_ordered_terms(), key=is_loss)
        text = " + ".join(_text(term, order) for term in terms).replace("+ −", "− ")
        return f"({text})" if bracket else text
    if part.is_Mul or (part.is_Pow and part.exp.is_negative):
        return _product(part, order)
    if part.is_Pow:
        exponent = "²" if part.exp == 2 else f"^{_text(part.exp, order, True)}"
        return _text(part.base, order, True) + exponent
    if isinstance(part, sp.Piecewise):
        first = part.args[0].expr
        return f"{symbol(first.name)}(t)" if is_stepped(part) else f"({_text(first, order)} or …)"
    arguments = ", ".join(_text(argument, order) for argument in part.args)
    return f"{part.func.__name__.lower()}({arguments})"


def _product(term: sp.Expr, order: dict[sp.Symbol, int]) -> str:
    def place(factor: sp.Expr) -> tuple[bool, int]:
        return not factor.is_number, max((order.get(s, 0) for s in factor.free_symbols), default=0)

    def joined(factors: list[sp.Expr]) -> str:
        texts = [_text(factor, order, True) for factor in sorted(factors, key=place)]
        has_words = any(f.is_Symbol and len(symbol(f.name)) > 2 for f in factors)
        return ("·" if has_words else "").join(texts) or "1"

    if is_loss(term):
        return "−" + _text(-term, order, True)
    factors = sp.Mul.make_args(term)
    below = [f for f in factors if f.is_Pow and f.exp.is_negative]
    top = joined([factor for factor in factors if factor not in below])
    if not below:
        return top
    bottom = joined([factor.base**-factor.exp for factor in below])
    return f"{top}/{bottom}" if len(below) == 1 else f"{top}/({bottom})"
