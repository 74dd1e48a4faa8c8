"""A model is a list of flows between compartments. Its equations follow from them."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import sympy as sp

from tbnb.errors import InputError
from tbnb.model.switches import numeric
from tbnb.model.values import Values, entries

TIME = sp.Symbol("t")


@dataclass(frozen=True)
class Flow:
    """People moving from `source` to `target` at `rate` per unit time. None is the outside."""

    source: sp.Symbol | None
    target: sp.Symbol | None
    rate: sp.Expr
    infection: bool = False


def deaths(rate: sp.Expr, *compartments: sp.Symbol) -> list[Flow]:
    """The same per-capita death rate in each compartment."""
    return [Flow(compartment, None, rate * compartment) for compartment in compartments]


@dataclass(eq=False, repr=False)
class Model:
    """Compartments and the flows between them.

    Every other symbol in a rate is a parameter, except `t`, which is time. Compartment `X`
    starts at the value named `X_init`.

    infected:      the compartments that carry the infection, for the next-generation matrix.
                   With none, the model can be solved, but has no R₀.
    disease_free:  where to take R₀, if not at the usual state, as `{S: S + E + I}`. The right
                   side is read at the initial state, and compartments left out are empty.
    groups:        suffixes of the compartments' names, as in `S_high`. That one starts at
                   `S_init_high`, or else at `S_init`.
    scale:         people per unit of state. Values and results are always in people.
    """

    compartments: Sequence[sp.Symbol]
    flows: Sequence[Flow]
    infected: Sequence[sp.Symbol]
    disease_free: Mapping[sp.Symbol, sp.Expr] | None = field(default=None, kw_only=True)
    groups: Sequence[str] = field(default=(), kw_only=True)
    scale: float = field(default=1, kw_only=True)
    description: str = field(default="", kw_only=True)

    def __post_init__(self) -> None:
        ends = {end for flow in self.flows for end in (flow.source, flow.target)}
        if strays := (ends | set(self.infected)) - {None, *self.compartments}:
            raise InputError(f"not among the compartments: {', '.join(sorted(map(str, strays)))}")
        names = Counter([*self.names, *(symbol.name for symbol in self.parameters)])
        if twice := {name for name, count in names.items() if count > 1}:
            raise InputError(f"two symbols share a name: {', '.join(sorted(twice))}")
        if self.infected and not any(flow.infection for flow in self.flows):
            raise InputError("no flow is marked infection=True")
        for flow in self.flows:
            if flow.infection and flow.target not in self.infected:
                raise InputError(f"an infection leads to {flow.target}, which is not in `infected`")

    def __repr__(self) -> str:
        return f"Model({', '.join(self.names)})"

    def __getstate__(self) -> dict[str, Any]:
        """Compiled functions are left behind when a model is sent to another process."""
        return {name: getattr(self, name) for name in self.__dataclass_fields__}

    @cached_property
    def names(self) -> list[str]:
        return [compartment.name for compartment in self.compartments]

    @cached_property
    def kinds(self) -> list[str]:
        """The compartments' names without their groups."""
        return list(dict.fromkeys(self.split(name)[0] for name in self.names))

    @cached_property
    def rates(self) -> sp.Matrix:
        rates = sp.Matrix([flow.rate for flow in self.flows])
        return rates.xreplace({s: TIME for s in rates.free_symbols if s.name == TIME.name})

    @cached_property
    def parameters(self) -> list[sp.Symbol]:
        return sorted(self.rates.free_symbols - {TIME, *self.compartments}, key=str)

    @cached_property
    def stoichiometry(self) -> np.ndarray:
        """A row per compartment and a column per flow: +1 into it, -1 out of it."""
        return np.array(
            [[(f.target == c) - (f.source == c) for f in self.flows] for c in self.compartments]
        )

    @cached_property
    def rhs(self) -> sp.Matrix:
        """The time derivative of each compartment."""
        rates = list(self.rates)
        return sp.Matrix(
            [
                sp.Add(*(sign * rate for sign, rate in zip(signs, rates, strict=True) if sign))
                for signs in self.stoichiometry.tolist()
            ]
        )

    @cached_property
    def depends_on_time(self) -> bool:
        return TIME in self.rates.free_symbols

    @cached_property
    def populations(self) -> list[list[sp.Symbol]]:
        """The compartments of each group, or all of them as one."""
        if not self.groups:
            return [list(self.compartments)]
        group_of = {c: self.split(c.name)[1] for c in self.compartments}
        return [[c for c in self.compartments if group_of[c] == group] for group in self.groups]

    @cached_property
    def totals(self) -> dict[sp.Symbol, sp.Expr]:
        """N, or each group's N, as a sum of compartments."""
        names = [f"N_{group}" for group in self.groups] or ["N"]
        taken = {*self.names, *map(str, self.parameters)}
        return {
            sp.Symbol(name): sp.Add(*members)
            for name, members in zip(names, self.populations, strict=True)
            if name not in taken
        }

    def abbreviate(self, expression: sp.Expr) -> sp.Expr:
        """Write N for the sum of the compartments."""
        return expression.xreplace({total: name for name, total in self.totals.items()})

    def split(self, name: str) -> tuple[str, str]:
        """A compartment's kind and group: `S_high` gives ("S", "high")."""
        kind, _, group = name.rpartition("_")
        return (kind, group) if group in self.groups else (name, "")

    def columns(self, name: str) -> list[int]:
        """Where `name` is in the state: one compartment, a kind in every group, or N for all."""
        found = [i for i, own in enumerate(self.names) if name in (own, self.split(own)[0])]
        if not found and name != "N":
            raise InputError(f"{name} is not a compartment; there are {', '.join(self.names)}")
        return found or list(range(len(self.names)))

    def inputs(self, known: Values) -> list[str]:
        """The entries that set the initial state, followed by those that set the parameters."""
        needed = []
        for kind, group in map(self.split, self.names):
            own, shared = f"{kind}_init_{group}", f"{kind}_init"
            needed.append(own if group and own in known else shared)
        needed += [symbol.name for symbol in self.parameters]
        if missing := [name for name in needed if name not in known]:
            raise InputError(f"the model needs a value for {', '.join(missing)}")
        return needed

    def bind(self, values: Values) -> tuple[np.ndarray, np.ndarray]:
        """The initial state, in the model's units, and the parameters, in the model's order."""
        flat = entries(values)
        numbers = np.array([flat[name] for name in self.inputs(flat)], dtype=float)
        return numbers[: len(self.names)] / self.scale, numbers[len(self.names) :]

    def compile(self, expressions: Any) -> Callable[..., Any]:
        """Expressions as a numeric function of (t, state, parameters)."""
        return numeric(expressions, TIME, self.compartments, self.parameters)

    @cached_property
    def derivative(self) -> Callable[..., Any]:
        return self.compile(list(self.rhs))

    @cached_property
    def switch_times(self) -> Callable[..., Any]:
        """When rates jump, if each condition compares t with a time. Solvers find any jump."""
        conditions = self.rates.applyfunc(lambda r: r.rewrite(sp.Piecewise)).atoms(sp.Rel)
        gaps = [condition.lhs - condition.rhs for condition in conditions]
        lines = [gap for gap in gaps if gap.has(TIME) and not gap.has(*self.compartments)]
        for gap in lines:
            if not gap.is_polynomial(TIME) or gap.diff(TIME, 2) != 0:
                raise InputError(f"write each switch as t against a time, not as {gap}")
        return self.compile([-gap.subs(TIME, 0) / gap.diff(TIME) for gap in lines])
