"""A check is one part of a claim. A test is a function that makes checks from runs."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from tbnb.errors import Undefined
from tbnb.text import number, percent, symbol

if TYPE_CHECKING:  # It loads SciPy, which a refusal on the command line should not wait for.
    from tbnb.numerics.trajectory import Trajectory

# Results closer than this share are treated as equal: the solvers cannot tell them apart.
RESOLUTION = 1e-8
# A difference under this share of a figure's axis is taken to be too small to see there.
VISIBLE = 0.05


class Check(NamedTuple):
    """One part of a claim: whether it is so (None if we cannot tell), and the two sides."""

    holds: bool | None
    printed: str
    computed: str


class Faint(Check):
    """A check that turns on a difference too small to see in a figure."""


Solver = Callable[..., "Trajectory"]
Checks = Check | Iterable[Check]
Test = Callable[[Solver], Checks]


class AtValues(NamedTuple):
    """A test of the values or the model, rather than of a curve.

    Its function takes a setting, which has `model`, `values`, `solve()` and `r0()`. It is tried
    again under other readings and mends, but not under drawn inputs.
    """

    function: Callable[[Any], Checks]


def verdict(checks: Sequence[Check]) -> str:
    """One false part sinks a claim. With no parts, or a part in doubt, it is untestable."""
    known = [bool(check.holds) for check in checks if check.holds is not None]
    if not all(known):
        return "fails"
    return "holds" if checks and len(known) == len(checks) else "untestable"


def run_test(test: Test | Checks, solve: Solver) -> list[Check]:
    try:
        found = test(solve) if callable(test) else test
        checks = [found] if isinstance(found, Check) else list(found)  # A test may yield them.
    except Undefined as reason:
        checks = [Check(None, "as claimed", f"cannot be measured: {reason}")]
    return checks or [Check(None, "nothing that can be measured", "no test is possible")]


def sized(check: Check, difference: float, height: float) -> Check:
    """The check, marked as Faint if it turns on a difference too small for this axis."""
    return Faint(*check) if abs(difference) < VISIBLE * height else check


def either_way(said: str, senses: Mapping[str, Check]) -> Check:
    """For wording with several fair senses. It holds or fails only if it does so in them all."""
    outcomes = {verdict([check]) for check in senses.values()}
    if len(outcomes) > 1:
        found = (f"{name}, it {verdict([c])}: {c.computed}" for name, c in senses.items())
        return Check(None, said, "it depends on what is meant. " + ". ".join(found))
    first = next(iter(senses.values()))
    kind = Faint if all(isinstance(check, Faint) for check in senses.values()) else Check
    found = (f"{name}: {check.computed}" for name, check in senses.items())
    return kind(first.holds, said, ". ".join(found))


def rounds_to(value: float, low: float, high: float, unit: float) -> bool:
    """Whether a value, rounded to the `unit` in which the paper speaks, is from `low` to `high`."""
    if np.isnan(value):
        raise Undefined("the quantity is undefined at these values")
    return bool(low - unit / 2 <= value < high + unit / 2)


def trend(
    name: str,
    values: Sequence[float],
    what: str,
    measure: Callable[["Trajectory"], float],
    rises: bool,
    height: float | None = None,
) -> Test:
    """A test that `measure` rises (or falls) at every step up the values of a parameter.

    `height` is the length of the axis that shows the measure, if not its own largest value.
    """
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
        check = Check(holds, said, listed + change)
        return sized(check, max(found) - min(found), height or max(map(abs, found)))

    return test
