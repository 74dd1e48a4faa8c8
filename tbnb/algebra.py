"""What follows from a model's flows in symbols. States are in the model's own units."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import combinations

import sympy as sp
from sympy.polys.matrices import DomainMatrix

from tbnb.errors import Undefined
from tbnb.model import Model

__all__ = [
    "always_positive",
    "characteristic",
    "disease_free",
    "endemic",
    "factors",
    "hurwitz",
    "jacobian",
    "next_generation",
    "r0",
]

State = Mapping[sp.Symbol, sp.Expr]
# Past these sizes a closed form is slow to find and too long to read.
MAX_COMPARTMENTS = 8
MAX_INFECTED = 6
MAX_OPERATIONS = 1500


def jacobian(model: Model, at: State | None = None) -> sp.Matrix:
    """The Jacobian of the equations, in general or at a state."""
    general = model.rhs.jacobian(model.compartments)
    return general if at is None else general.xreplace(dict(at)).applyfunc(sp.factor)


def characteristic(matrix: sp.Matrix) -> list[sp.Expr]:
    """The coefficients of det(λI − matrix), from the leading 1 down to the constant."""
    exact = DomainMatrix.from_Matrix(matrix)
    return [sp.factor(exact.domain.to_sympy(coefficient)) for coefficient in exact.charpoly()]


def factors(matrix: sp.Matrix, variable: sp.Symbol) -> list[sp.Poly]:
    """The characteristic polynomial as its factors, each monic and repeated as often as it is."""
    whole = sp.numer(sp.together(sp.Poly(characteristic(matrix), variable).as_expr()))
    found = [factor for factor, power in sp.factor_list(whole)[1] for _ in range(power)]
    return [sp.Poly(factor, variable).monic() for factor in found if factor.has(variable)]


def hurwitz(coefficients: Sequence[sp.Expr]) -> list[sp.Expr]:
    """The Hurwitz determinants. They are all positive exactly when every root is stable."""
    monic = [sp.sympify(c) / coefficients[0] for c in coefficients]
    degree = len(monic) - 1

    def entry(row: int, column: int) -> sp.Expr:
        index = 2 * column - row + 1
        return monic[index] if 0 <= index <= degree else sp.S.Zero

    table = sp.Matrix(degree, degree, entry)
    return [table[:size, :size].det(method="laplace") for size in range(1, degree + 1)]


def always_positive(expression: sp.Expr) -> bool:
    """Whether it is a ratio of sums of positive terms: a proof, for all positive symbols."""

    def signs(polynomial: sp.Expr) -> set[sp.Expr]:
        return {sp.sign(c) for c in sp.expand(polynomial).as_coefficients_dict().values()}

    top, bottom = map(signs, sp.fraction(sp.cancel(expression)))
    return top == bottom and top in ({1}, {-1})


@lru_cache(maxsize=64)
def linearised(model: Model) -> tuple[sp.Matrix, sp.Matrix]:
    """F and V for a rare infection, at any state. Denominators, such as N, are held fixed."""
    require_infection(model, "the next-generation matrix")
    frozen = {p: sp.Dummy() for p in model.rates.atoms(sp.Pow) if p.exp.is_negative}
    slopes = model.rates.xreplace(frozen).jacobian(model.infected)
    slopes = slopes.xreplace(dict.fromkeys(model.infected, 0))
    slopes = slopes.xreplace({dummy: power for power, dummy in frozen.items()})
    new = sp.Matrix(
        [[int(f.infection and f.target == c) for f in model.flows] for c in model.infected]
    )
    net = sp.Matrix(model.stoichiometry[[model.compartments.index(c) for c in model.infected]])
    return new * slopes, (new - net) * slopes


def next_generation(model: Model, at: State | None = None) -> tuple[sp.Matrix, sp.Matrix]:
    """F (new infections) and V (all other movement) over the infected compartments."""
    F, V = linearised(model)
    return (F, V) if at is None else (F.xreplace(dict(at)), V.xreplace(dict(at)))


def r0(model: Model) -> sp.Expr:
    """The spectral radius of FV⁻¹ at the disease-free state."""
    require_infection(model, "R₀")
    _require_constant_rates(model, "R₀")
    if len(model.infected) > MAX_INFECTED:
        raise Undefined("R₀ has no short closed form with this many infected compartments")
    F, V = next_generation(model, disease_free(model))
    rows = [i for i in range(F.rows) if any(F.row(i))]
    transitions = DomainMatrix.from_Matrix(V).to_field()
    if transitions.rank() < V.rows:
        raise Undefined("R₀ is undefined: there is no way out of an infected compartment")
    K = (F * transitions.inv().to_Matrix()).extract(rows, rows).applyfunc(sp.factor)
    blocks = [K.extract(block, block) for block in K.strongly_connected_components()]
    radii = dict.fromkeys(map(_spectral_radius, blocks))
    return sp.Max(*radii, evaluate=False) if radii else sp.S.Zero


def _spectral_radius(block: sp.Matrix) -> sp.Expr:
    if _has_rank_one(block):
        return _without_leading_minus(sp.factor(block.trace()))
    if block.rows == 2:
        (a, b), (c, d) = block.tolist()
        return (a + d + sp.sqrt((a - d) ** 2 + 4 * b * c)) / 2
    raise Undefined("R₀ has no short closed form: it is a root of a cubic or worse")


def _has_rank_one(block: sp.Matrix) -> bool:
    # The 2 × 2 minors are quick, and rule out most matrices before the rank is needed.
    for i, j in combinations(range(block.rows), 2):
        if sp.cancel(block[i, i] * block[j, j] - block[i, j] * block[j, i]) != 0:
            return False
    return block.rows < 3 or DomainMatrix.from_Matrix(block).rank() == 1


def _without_leading_minus(product: sp.Expr) -> sp.Expr:
    """SymPy factors a(1 − p) as −a(p − 1), which makes a positive number look negative."""
    sums = [f for f in product.args if f.is_Add and not always_positive(f)]
    if product.is_Mul and product.as_coeff_Mul()[0] < 0 and sums:
        return -(product / sums[0]) * (-sums[0])
    return product


@lru_cache(maxsize=64)
def disease_free(model: Model) -> State:
    """The state at which R₀ is taken. N in the result is the initial population."""
    empty = dict.fromkeys(model.compartments, sp.S.Zero)
    if model.disease_free is not None:
        return empty | {c: model.abbreviate(sp.sympify(v)) for c, v in model.disease_free.items()}
    _require_constant_rates(model, "the disease-free state")
    healthy = [c for c in model.compartments if c not in model.infected]
    equations = model.rhs.xreplace(dict.fromkeys(model.infected, 0))
    return empty | _linear_solution(model, list(equations), healthy, "the disease-free state")


def endemic(model: Model) -> State:
    """The endemic equilibrium, where there is one force of infection and one such state."""
    what = "the endemic equilibrium"
    require_infection(model, what)
    _require_constant_rates(model, what)
    if len(model.compartments) > MAX_COMPARTMENTS:
        raise Undefined(f"{what} has no short closed form with this many compartments")
    # Given the force of infection, the equations are linear. One equation then fixes the force.
    force = sp.Dummy("force")
    first = next(flow for flow in model.flows if flow.infection)
    hazard = sp.cancel(first.rate / (first.source or 1))
    rates = [
        sp.cancel(flow.rate / hazard) * force if flow.infection else flow.rate
        for flow in model.flows
    ]
    equations = list(sp.Matrix(model.stoichiometry) * sp.Matrix(rates))
    state = _linear_solution(model, equations, model.compartments, what)
    if sum(map(sp.count_ops, state.values())) > MAX_OPERATIONS:
        raise Undefined(f"{what} has no short closed form")
    hazard = sp.cancel(hazard.xreplace(dict(state)) / force)
    condition = sp.Poly(sp.numer(hazard) - sp.denom(hazard), force)
    if condition.degree() != 1:
        raise Undefined(f"{what} has no short closed form: there may be none, or more than one")
    slope, constant = condition.all_coeffs()
    return {c: sp.factor(value.subs(force, -constant / slope)) for c, value in state.items()}


def require_infection(model: Model, what: str) -> None:
    if not model.infected:
        raise Undefined(f"{what} is undefined: the model has no infection")


def _require_constant_rates(model: Model, what: str) -> None:
    if model.depends_on_time:
        raise Undefined(f"{what} is undefined: the rates change with time")


def _linear_solution(
    model: Model, equations: list[sp.Expr], unknowns: Sequence[sp.Symbol], what: str
) -> dict[sp.Symbol, sp.Expr]:
    for (name, total), members in zip(model.totals.items(), model.populations, strict=False):
        rows = [model.compartments.index(member) for member in members]
        if sp.expand(sum(equations[row] for row in rows)) == 0:
            equations.append(sp.Add(*(c for c in total.args if c in unknowns)) - name)
    equations = [sp.expand(equation) for equation in equations]
    try:
        matrix, constants = sp.linear_eq_to_matrix(equations, list(unknowns))
    except ValueError:
        raise Undefined(f"{what} has no short closed form: its equations are not linear") from None
    solutions = list(sp.linsolve((matrix, constants), list(unknowns)))
    if not solutions or solutions[0].has(*unknowns) or not any(solutions[0]):
        raise Undefined(f"{what} is undefined: the population has no one steady size")
    return {c: sp.factor(value) for c, value in zip(unknowns, solutions[0], strict=True)}
