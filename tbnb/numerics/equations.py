"""A model's equations as the engines take them: smooth in time, between one cut and the next."""

from collections.abc import Callable, Container
from functools import cached_property, lru_cache, reduce
from typing import Any

import numpy as np
import sympy as sp
from numpy.polynomial import Chebyshev, Polynomial
from scipy.special import erfcx

from tbnb.model import TIME, Model
from tbnb.model.switches import Above, Whole, numeric, standard


def _erf(x: sp.Expr) -> sp.Expr:
    """To 1e-14, by a polynomial for erfcx, which is smooth in z = (3 − |x|) / (3 + |x|)."""
    fit = Chebyshev.interpolate(lambda z: erfcx(3 * (1 - z) / (1 + z)), 20)
    sign = 2 * Above(x) - 1
    z = 6 / (3 + sign * x) - 1
    horner = reduce(
        lambda total, c: total * z + c, fit.convert(kind=Polynomial).coef[::-1].tolist()
    )
    return sign * (1 - sp.exp(-(x**2)) * horner)


# For an engine that lacks one of these functions.
IDENTITIES: dict[Any, Callable[..., sp.Expr]] = {
    sp.tan: lambda x: sp.sin(x) / sp.cos(x),
    sp.cot: lambda x: sp.cos(x) / sp.sin(x),
    sp.sec: lambda x: 1 / sp.cos(x),
    sp.csc: lambda x: 1 / sp.sin(x),
    sp.sinh: lambda x: (sp.exp(x) - sp.exp(-x)) / 2,
    sp.cosh: lambda x: (sp.exp(x) + sp.exp(-x)) / 2,
    sp.csch: lambda x: 2 / (sp.exp(x) - sp.exp(-x)),
    sp.coth: lambda x: 1 / sp.tanh(x),
    sp.erf: _erf,
    sp.erfc: lambda x: 1 - _erf(x),
}


def in_terms_of(known: Container[Any], term: sp.Expr) -> sp.Expr:
    """The same, with the functions that an engine does not know written out where possible."""
    for function in {call.func for call in term.atoms(sp.Function)}:
        if function in IDENTITIES and function not in known:
            term = term.replace(function, IDENTITIES[function])
    return term


class Equations:
    """The slopes, with an input in place of each term that is constant between two cuts.

    Such a term is a switch in time, such as `floor(t)`, or a function of parameters alone.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self._compartments = set(model.compartments)
        self._held: dict[sp.Expr, sp.Symbol] = {}
        self.rates = [self._holding(standard(rate)) for rate in model.rates]
        self.slopes = [self._holding(standard(slope)) for slope in model.rhs]
        self.switches_with_state = any(rate.has(Above, Whole) for rate in self.rates)
        changing = zip(model.flows, model.rates, strict=True)
        targets = {flow.target for flow, rate in changing if rate.has(TIME)}
        self.filled = np.array([c in targets for c in model.compartments])
        self.infected = np.array([c in model.infected for c in model.compartments])
        self.inputs = [*model.parameters, *self._held.values()]

    def _holding(self, term: sp.Expr) -> sp.Expr:
        if not term.has(sp.Function):
            return term
        symbols = term.free_symbols
        if term.is_Function and symbols.isdisjoint(self._compartments):
            is_switch = isinstance(term, Above | Whole)
            if is_switch or TIME not in symbols:
                return self._held.setdefault(term, sp.Dummy())
        return term.func(*map(self._holding, term.args))

    @cached_property
    def function(self) -> Callable[..., Any]:
        """The slopes, from the time, the state and the inputs."""
        if not self._held:
            return self.model.derivative
        return numeric(self.slopes, TIME, self.model.compartments, self.inputs)

    @cached_property
    def _held_values(self) -> Callable[..., Any]:
        return numeric(list(self._held), TIME, self.model.parameters)

    def inputs_at(self, times: np.ndarray, parameters: np.ndarray) -> np.ndarray:
        """A row per input and a column per time. `parameters` has one column, or one per time."""
        inputs = np.empty((len(self.inputs), len(times)))
        inputs[: len(parameters)] = parameters
        if self._held:
            with np.errstate(all="ignore"):
                held = self._held_values(times, parameters)
            for row, value in zip(inputs[len(parameters) :], held, strict=True):
                row[:] = value
        return inputs

    def at(self, t: Any, state: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        """The slopes, in an array of the state's shape."""
        with np.errstate(all="ignore"):
            slopes = self.function(np.asarray(t), state, inputs)
        return np.array(np.broadcast_arrays(state[0], *slopes)[1:], dtype=float)

    def blur(self, start: Any, end: Any, state: np.ndarray, inputs: np.ndarray) -> np.ndarray:
        """The round-off that a changing rate leaves, over one span, in a compartment it fills.

        `t - 60` and `1 + tanh(t)` rise from zero in stairs. A solver that held an empty
        compartment to a share of itself would have to climb each one.
        """
        if not self.filled.any():
            return np.zeros(state.shape)
        slopes = [self.at(t, state, inputs) for t in np.linspace(start, end, 3)]
        change = np.nan_to_num(np.ptp(slopes, axis=0), posinf=0)
        delivered = change * (end - start)
        floor = change * np.spacing(end) + np.minimum(1e-15 * state.sum(axis=0), 1e-5 * delivered)
        # The infected may grow again from any trough, so they keep their accuracy if they can.
        next_to_nothing = state < 1e-6 * delivered
        return (floor.T * (self.filled & (~self.infected | next_to_nothing.T))).T


@lru_cache(maxsize=64)
def equations(model: Model) -> Equations:
    return Equations(model)


@lru_cache(maxsize=256)
def never_filled(model: Model, zeros: tuple[bool, ...]) -> tuple[int, ...]:
    """The compartments that stay empty, given which of them and of the parameters are zero.

    Solvers hold these at zero, or round-off could seed an epidemic where there is no case.
    """
    symbols = [*model.compartments, *model.parameters]
    empty = {symbol: sp.S.Zero for symbol, zero in zip(symbols, zeros, strict=True) if zero}
    slopes = dict(zip(model.compartments, map(standard, model.rhs), strict=True))
    while filled := [c for c in slopes if c in empty and slopes[c].xreplace(empty) != 0]:
        empty = {symbol: zero for symbol, zero in empty.items() if symbol not in filled}
    return tuple(i for i, compartment in enumerate(model.compartments) if compartment in empty)
