"""A SymPy formula in libSBML's infix notation. What has no exact form there is refused."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import sympy as sp

from tbnb.errors import Undefined

OPERATORS = {
    sp.Add: "+",
    sp.Mul: "*",
    sp.Pow: "^",
    sp.Eq: "==",
    sp.Ne: "!=",
    sp.Lt: "<",
    sp.Le: "<=",
    sp.Gt: ">",
    sp.Ge: ">=",
    sp.And: "&&",
    sp.Or: "||",
}
SAME_NAME = [
    *(sp.exp, sp.Abs, sp.floor, sp.ceiling, sp.Min, sp.Max, sp.Not, sp.Xor),
    *(sp.sin, sp.cos, sp.tan, sp.asin, sp.acos, sp.atan),
    *(sp.sinh, sp.cosh, sp.tanh, sp.asinh, sp.acosh, sp.atanh),
]
FUNCTIONS = {function: function.__name__.lower() for function in SAME_NAME} | {sp.log: "ln"}
CONSTANTS = {sp.pi: "pi", sp.E: "exponentiale", sp.true: "true", sp.false: "false"}
LARGEST_INTEGER = 2**31 - 1


def _angle(y: sp.Expr, x: sp.Expr) -> sp.Expr:
    slope = sp.atan(y / x)
    on_the_axis = sp.sign(y) * sp.pi / 2
    return sp.Piecewise(
        (slope, x > 0), (on_the_axis, x >= 0), (slope + sp.pi, y >= 0), (slope - sp.pi, True)
    )


# SBML lacks these, or defines them otherwise: its `rem` takes the sign of the dividend.
SPELT_OUT: dict[Any, Callable[..., Any]] = {
    sp.Mod: lambda a, b: a - b * sp.floor(a / b),
    sp.frac: lambda x: x - sp.floor(x),
    sp.sign: lambda x: sp.Piecewise((1, x > 0), (-1, x < 0), (0, True)),
    sp.Heaviside: lambda x, middle=sp.S.Half: sp.Piecewise((1, x > 0), (0, x < 0), (middle, True)),
    sp.sinc: lambda x: sp.Piecewise((1, sp.Eq(x, 0)), (sp.sin(x) / x, True)),
    sp.atan2: _angle,
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sech: lambda x: 1 / sp.cosh(x),
    sp.csch: lambda x: 1 / sp.sinh(x),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.asec: lambda x: sp.acos(1 / x),
    sp.acsc: lambda x: sp.asin(1 / x),
    sp.acot: lambda x: sp.Piecewise((sp.pi / 2, sp.Eq(x, 0)), (sp.atan(1 / x), True)),
    sp.asech: lambda x: sp.acosh(1 / x),
    sp.acsch: lambda x: sp.asinh(1 / x),
    sp.acoth: lambda x: sp.atanh(1 / x),
    sp.UnevaluatedExpr: lambda x: x,
}


def infix(formula: Any, written: Mapping[sp.Symbol, str]) -> str:
    """`written` has the text of each symbol. Every operation gets its own brackets."""
    if formula.is_Symbol:
        return written[formula]
    if formula in CONSTANTS:
        return CONSTANTS[formula]
    if formula.is_Atom:
        return _number(formula)
    if formula.func in SPELT_OUT:
        return infix(SPELT_OUT[formula.func](*formula.args), written)
    if formula.func is sp.Piecewise:
        return _piecewise(formula, written)
    parts = [infix(part, written) for part in formula.args]
    if formula.func in OPERATORS:
        return "(" + f" {OPERATORS[formula.func]} ".join(parts) + ")"
    if formula.func in FUNCTIONS:
        return f"{FUNCTIONS[formula.func]}({', '.join(parts)})"
    if isinstance(formula, sp.logic.boolalg.BooleanFunction):
        return infix(formula.to_nnf(simplify=False), written)
    raise Undefined(f"SBML has no form for {formula.func.__name__}")


def _number(number: Any) -> str:
    if number.is_Rational and max(abs(number.p), number.q) <= LARGEST_INTEGER:
        return f"({number})"
    if not (number.is_real and math.isfinite(number)):
        raise Undefined(f"SBML has no form for the number {number}")
    return f"({float(number)!r})"


def _piecewise(pieces: sp.Piecewise, written: Mapping[sp.Symbol, str]) -> str:
    parts = [part for piece in pieces.args for part in piece.args]
    if parts[-1] is sp.true:
        parts.pop()
    return f"piecewise({', '.join(infix(part, written) for part in parts)})"
