"""Claims, the checks that settle them, and the verdict that follows."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import sympy as sp

from tbnb.errors import Undefined
from tbnb.model import Values, entries
from tbnb.text import latex, number, percent, symbol, table
from tbnb.trajectory import Trajectory
from tbnb.verdicts import MARKS, marked

__all__ = ["Check", "evaluate", "rounds_to", "same_formula", "trend"]

# Results closer than this share are treated as equal: the solvers cannot tell them apart.
RESOLUTION = 1e-8


class Check(NamedTuple):
    """One part of a claim: whether it is so (None if we cannot tell), and the two sides."""

    holds: bool | None
    printed: str
    computed: str


Solver = Callable[..., Trajectory]
Checks = Check | Sequence[Check]
Test = Callable[[Solver], Checks]


def verdict(checks: Sequence[Check]) -> str:
    """One false part sinks a claim. With no parts, or a part in doubt, it is untestable."""
    known = [bool(check.holds) for check in checks if check.holds is not None]
    if not all(known):
        return "fails"
    return "holds" if checks and len(known) == len(checks) else "untestable"


def run_test(test: Test | Checks, solve: Solver) -> list[Check]:
    try:
        found = test(solve) if callable(test) else test
    except Undefined as reason:
        found = Check(None, "as claimed", f"cannot be measured: {reason}")
    checks = [found] if isinstance(found, Check) else list(found)
    return checks or [Check(None, "nothing that can be measured", "no test is possible")]


@dataclass
class Claim:
    id: str
    where: str
    claim: str
    checks: list[Check]
    assumes: list[str]
    test: Test | None = field(default=None, repr=False)
    robustness: float | None = None

    @property
    def verdict(self) -> str:
        return verdict(self.checks)

    def card(self) -> str:
        """The verdict, then the paper's side and ours for each part."""
        rows = [(MARKS[verdict([c])], c.printed, c.computed) for c in self.checks]
        heading = f"**{marked(self.verdict)}** · {self.claim} ({self.where}; `{self.id}`)"
        return f"{heading}\n\n{table(['', 'The paper', 'We find'], rows)}"

    def record(self) -> dict[str, Any]:
        named = len(self.checks) > 1
        found = (f"{c.printed} ({verdict([c])}): " * named + c.computed for c in self.checks)
        return {
            "id": self.id,
            "where": self.where,
            "claim": self.claim,
            "printed": "; ".join(check.printed for check in self.checks),
            "computed": "; ".join(found),
            "verdict": self.verdict,
            "assumes": self.assumes,
            "robustness": self.robustness,
        }


def evaluate(expression: sp.Expr, values: Values) -> float:
    """Its value, in exact arithmetic on the decimals as typed. NaN where it has none."""
    flat = entries(values)
    exact = {s: sp.Rational(str(flat[s.name])) for s in expression.free_symbols if s.name in flat}
    result = sp.N(expression.xreplace(exact))
    return float(result) if result.is_number and result.is_real else np.nan


def same_formula(
    printed: Any,
    derived: Any,
    values: Values,
    defining: Mapping[sp.Symbol, sp.Expr] | None = None,
) -> list[Check]:
    """Whether two formulas are equal for all values, and what each gives at these.

    Takes expressions, matrices, or dicts of either by label. `defining` spells out shorthand,
    such as R₀. Of a matrix, only the entries that differ are shown.
    """

    def full(expression: Any) -> sp.Expr:
        spelt = sp.sympify(expression).xreplace(dict(defining or {}))
        return spelt.xreplace({s: sp.Symbol(s.name) for s in spelt.free_symbols})

    def equal(a: Any, b: Any) -> bool:
        return bool(sp.expand(sp.numer(sp.together(full(a) - full(b)))) == 0)

    def shown(label: str, expression: Any) -> str:
        text, spelt = f"${label}{' = ' * bool(label)}{latex(expression)}$", full(expression)
        if spelt.is_number or any(s.name not in entries(values) for s in spelt.free_symbols):
            return text
        return f"{text}, which is {number(evaluate(spelt, values))}"

    def compare(label: str, a: Any, b: Any) -> list[Check]:
        if not isinstance(a, sp.MatrixBase):
            return [Check(equal(a, b), shown(label, a), shown(label, b))]
        size = f"{a.rows} × {a.cols}"
        if a.shape != b.shape:
            return [Check(False, f"a {size} matrix", f"a {b.rows} × {b.cols} matrix")]
        name = label or "J"
        wrong = [(i, j) for i, j in np.ndindex(a.shape) if not equal(a[i, j], b[i, j])]
        checks = [
            c for i, j in wrong for c in compare(f"{name}_{{{i + 1}{j + 1}}}", a[i, j], b[i, j])
        ]
        return checks or [Check(True, f"the {size} matrix ${name}$", "every entry agrees")]

    if not isinstance(printed, Mapping):
        return compare("", printed, derived)
    labels = {key: key if isinstance(key, str) else latex(key) for key in printed}
    return [c for key in printed for c in compare(labels[key], printed[key], derived[key])]


def rounds_to(value: float, low: float, high: float, unit: float) -> bool:
    """Whether a value, rounded to the `unit` in which the paper speaks, is from `low` to `high`."""
    if np.isnan(value):
        raise Undefined("the quantity is undefined at these values")
    return bool(low - unit / 2 <= value < high + unit / 2)


def trend(
    name: str,
    values: Sequence[float],
    what: str,
    measure: Callable[[Trajectory], float],
    rises: bool,
) -> Test:
    """A test that `measure` rises (or falls) at every step up the values of a parameter."""
    ordered = sorted(set(values))

    def test(solve: Solver) -> Check:
        said = f"{what} {'rises' if rises else 'falls'} as {symbol(name)} rises"
        if len(ordered) < 2:
            return Check(None, said, f"the sweep has only one value of {symbol(name)}")
        found = [measure(solve(**{name: value})) for value in ordered]
        sign = 1 if rises else -1
        holds = all(sign * (b - a) > RESOLUTION * abs(a) for a, b in pairwise(found))
        digits = 4 if len(set(map(number, found))) == len(found) else 6
        pairs = zip(ordered, found, strict=True)
        listed = ", ".join(f"{number(y, digits)} at {symbol(name)} = {x:g}" for x, y in pairs)
        change = f": a change of {percent(found[-1] / found[0] - 1)}" if found[0] else ""
        return Check(holds, said, listed + change)

    return test
