"""R₀ as a paper prints it, against the one that its equations give.

A formula is compared in numbers, at the paper's values and with each of them changed in turn.
That works where R₀ has no closed form, and names the parameter that a formula gets wrong.
"""

import math
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal

import numpy as np
import sympy as sp
from scipy.optimize import brentq

from tbnb import algebra
from tbnb.claims.checks import Check
from tbnb.errors import Undefined
from tbnb.model import Model, Values
from tbnb.model.usual import communities, dead
from tbnb.numerics.disease_free import disease_free_states
from tbnb.numerics.thresholds import next_generation_matrix, r0, r0_or_nan
from tbnb.text import latex, number, symbol

SAME = 1e-6
ROUNDED_INPUTS = 0.005  # A table's values are rounded too.
NEARLY = 0.05  # N = 1000 with S(0) = 1000 and I(0) = 1 still means that N is everyone.
MOST_CHANGED = 60
SQUARE = "The paper's is its square, which counts host to vector to host as one generation"


def r0_value(printed: str, model: Model, values: Values) -> Check:
    """`printed` is text, since its digits say how it was rounded or cut short."""
    said = f"R₀ = {printed}"
    if unknown := _missing(model, values):
        return Check(None, said, f"R₀ needs a value for {', '.join(map(symbol, unknown))}")
    try:
        derived = r0(model, values)
    except Undefined as reason:
        return Check(None, said, str(reason))
    found = f"R₀ = {number(derived)}"
    if _rounds_to(derived, printed):
        return Check(True, said, found)
    if _has_two_steps(model, values) and _rounds_to(derived**2, printed):
        return Check(True, said, f"{found}. {SQUARE}")
    return Check(False, said, found)


def _rounds_to(value: float, printed: str) -> bool:
    unit = 10.0 ** int(Decimal(printed).as_tuple().exponent)
    excess = value - float(printed)
    is_cut_short = unit < 1 and 0 <= excess < unit
    return is_cut_short or abs(excess) <= unit / 2 + ROUNDED_INPUTS * value


def _has_two_steps(model: Model, values: Values) -> bool:
    """Whether nobody infects their own kind."""
    return bool(np.trace(next_generation_matrix(model, values)) == 0)


def _missing(model: Model, values: Values) -> list[str]:
    needed = [*map(str, model.parameters), *(f"{name}_init" for name in model.names)]
    return [name for name in needed if name not in values]


def r0_formula(printed: sp.Expr, model: Model, values: Values) -> Check:
    """N, S and S(0) in it are taken at the disease-free state. It needs no values to be judged."""
    said, found = f"$R_0 = {latex(model.abbreviate(printed))}$", "the next-generation number"
    with suppress(Undefined):
        found = f"$R_0 = {latex(algebra.r0(model))}$"
    sides = _Sides(printed, model)
    trial = _with_whole_population(model, _filled_in(model, values))
    try:
        r0(model, trial)
        pairs = {name: sides.at(each) for name, each in _variations(model, sides, trial)}
    except Undefined as reason:
        return Check(None, said, str(reason))
    if not _missing(model, values):
        as_printed, derived = sides.at(values)
        said, found = (
            f"{said}, which is {number(as_printed)}",
            f"{found}, which is {number(derived)}",
        )
    differing = [name for name, pair in pairs.items() if not _same(*pair)]
    if not differing:
        return Check(True, said, found)
    if _has_two_steps(model, trial) and all(_same(a, b**2) for a, b in pairs.values()):
        return Check(True, said, f"{found}. {SQUARE}")
    if sides.share_a_threshold(trial):
        return Check(None, said, f"{found}. Both pass 1 together, so it may be another convention")
    if "" not in differing:
        found += f". The two agree here, but not at other values of {symbol(differing[0])}"
    return Check(False, said, found)


def _same(printed: float, derived: float) -> bool:
    return math.isclose(printed, derived, rel_tol=SAME)


class _Sides:
    def __init__(self, printed: sp.Expr, model: Model) -> None:
        self.model = model
        starts = {sp.Symbol(f"{c}_init"): c for c in model.compartments}
        self.printed = sp.sympify(printed).xreplace(starts)
        self.symbols = sorted(self.printed.free_symbols, key=str)
        self.function = sp.lambdify(self.symbols, self.printed, "numpy", dummify=True)

    def healthy(self, values: Values) -> dict[str, float]:
        state, parameters = (column[:, None] for column in self.model.bind(values))
        sizes = disease_free_states(self.model, state, parameters)[:, 0]
        return dict(zip(self.model.names, sizes, strict=True)) | {"N": sizes.sum()}

    def at(self, values: Values) -> tuple[float, float]:
        known = self.healthy(values) | dict(values)
        if unknown := [symbol(s.name) for s in self.symbols if s.name not in known]:
            raise Undefined(f"the equations have no {', '.join(unknown)}, and nothing defines it")
        with np.errstate(all="ignore"):
            printed = self.function(*(np.float64(known[s.name]) for s in self.symbols))
        return float(printed), r0_or_nan(self.model, values)

    def share_a_threshold(self, values: Values) -> bool:
        """Whether the printed one is 1 wherever one parameter takes the derived one to 1."""
        crossings = []
        for name in map(str, self.model.parameters[:MOST_CHANGED]):

            def both(power: float, name: str = name) -> tuple[float, float]:
                return self.at({**values, name: (values[name] or 0.1) * 10**power})

            if (both(-4)[1] - 1) * (both(4)[1] - 1) < 0:
                with suppress(ValueError):
                    crossings.append(both(brentq(lambda power: both(power)[1] - 1, -4, 4)))
        crossings = [pair for pair in crossings if _same(pair[1], 1)]
        return bool(crossings) and all(_same(*pair) for pair in crossings)


def _filled_in(model: Model, values: Values) -> dict[str, float]:
    """Any values will do for those that are missing, but a population is 1 unless it is given."""
    random, missing = np.random.default_rng(0), _missing(model, values)
    filled = {**values} | {name: random.uniform(0.1, 0.4) for name in missing}
    starts = [f"{name}_init" for name in model.names]
    total = sum(filled[name] for name in starts)
    if set(starts) & set(missing):
        wanted = values.get("N", max(total, 1) if set(starts) - set(missing) else 1)
        filled |= {name: filled[name] * wanted / total for name in starts}
        total = wanted
    return filled | ({"N": total} if "N" in missing else {})


def _totals(model: Model, values: Values) -> Iterator[tuple[list[str], float]]:
    """The starts of each population, and their sum."""
    for members in communities(model):
        starts = [f"{c}_init" for c in members - dead(model)]
        if total := sum(values[name] for name in starts):
            yield starts, total


def _stands_for(total: float, values: Values) -> list[str]:
    """The constants that are this population's size."""
    named = (name for name in values if name[0] in "NPK" or "pop" in name.lower())
    numbers = (name for name in named if "_init" not in name and name != "reading")
    return [name for name in numbers if math.isclose(values[name], total, rel_tol=NEARLY)]


def _with_whole_population(model: Model, values: dict[str, float]) -> dict[str, float]:
    """A population that nearly adds up to its N, or to 1, is made to do so exactly."""
    exact = dict(values)
    for starts, total in _totals(model, values):
        sizes = [*(values[name] for name in _stands_for(total, values)), 1]
        if math.isclose(sizes[0], total, rel_tol=NEARLY):
            exact |= {name: values[name] * sizes[0] / total for name in starts}
    return exact


def _variations(model: Model, sides: _Sides, values: Values) -> Iterator[tuple[str, Values]]:
    """A paper may rely on the size of its population, so no variation takes that away."""
    yield "", values
    totals = [total for _, total in _totals(model, values)]
    sizes = {name for total in totals for name in _stands_for(total, values)}
    healthy = sides.healthy(values)["N"]
    is_relied_on = _same(healthy, 1) or any(_same(healthy, values[name]) for name in sizes)
    names = dict.fromkeys(map(str, [*sides.symbols, *model.parameters]))
    for name in [name for name in names if name in values and name not in sizes][:MOST_CHANGED]:
        changed = {**values, name: 0.9 * values[name] or 0.1}
        keeps_size = not is_relied_on or _same(sides.healthy(changed)["N"], healthy)
        if keeps_size and np.isfinite(r0_or_nan(model, changed)):
            yield name, changed
