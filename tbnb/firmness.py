"""A notebook's section on how firm its conclusions are: robustness, bands and sensitivity."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import sympy as sp

from tbnb import algebra, figures, sensitivity
from tbnb.claims import Claim, run_test, verdict
from tbnb.ensemble import solve_many, summarise_many
from tbnb.errors import SolveError, Undefined
from tbnb.model import entries
from tbnb.sensitivity import Range
from tbnb.solvers import trajectory
from tbnb.text import folded, latex, number, percent, say, symbol, table
from tbnb.trajectory import Trajectory, early_grid
from tbnb.verdicts import MARKS, marked

if TYPE_CHECKING:
    from tbnb.study import Study

NODES = 240
MOST_INPUTS_DRAWN = 8


class Plausible:
    """Inputs drawn around a study's values, and each draw's runs."""

    def __init__(self, study: "Study") -> None:
        self.study, values = study, study.values
        self.ranges: dict[str, Range] = {}
        near, far = values["spread"], values["guess_factor"]
        for name, parts in study.paper.varied(values).items():
            parameter = study.paper.inputs[name]
            low, high = (1 / far, far) if parameter.assumed else (1 - near, 1 + near)
            for entry, value in parts.items():
                ends = np.clip(sorted([low * value, high * value]), parameter.low, parameter.high)
                self.ranges[entry] = Range(ends[0], ends[1], log=parameter.assumed)
        self.stretch = values["horizon_factor"] if study.paper.inputs["t_end"].assumed else 1
        self.ranges["t_end"] = Range(values["t_end"], self.stretch * values["t_end"])
        members = sensitivity.sample(self.ranges, values["members"], values["seed"])
        # A batch is as slow as its stiffest member, so members of like size go together.
        self.members = members.sort_values(members.columns[0], kind="stable", ignore_index=True)
        self._solved: dict[str, Any] = {}
        # However long the run, its nodes must begin before a thousandth of everyone has moved.
        run = study.solve()
        moving = abs(run.slope[0]).max() / run.y[0].sum() * values["t_end"]
        self._shares = early_grid(1, NODES, first=1e-3 / max(moving, 1))

    def setting(self, count: int | None = None, **changes: Any) -> tuple[Any, Any, pd.DataFrame]:
        """The model, values and members, with the changes the same for every member."""
        model, values = self.study.setting(changes)
        fixed = {
            k: v for k, v in entries({k: values[k] for k in changes}).items() if k in self.ranges
        }
        spaced = np.linspace(0, len(self.members) - 1, count or len(self.members), dtype=int)
        return model, values, self.members.iloc[spaced].assign(**fixed)

    def solve(self, member: int, **changes: Any) -> Trajectory:
        """One member's run. The first call for a setting solves every member."""
        if (key := repr(changes)) not in self._solved:
            model, values, members = self.setting(**changes)
            times = np.outer(members["t_end"], self._shares)
            runs = solve_many(model, values, members, times)
            self._solved[key] = (
                runs.failures,
                [
                    trajectory(model, model.bind(values | row)[1], t, y / model.scale)
                    for row, t, y in zip(members.to_dict("records"), times, runs.y, strict=True)
                ],
            )
        failures, trajectories = self._solved[key]
        if member in failures:
            raise SolveError(failures[member])
        return trajectories[member]

    def failures(self) -> dict[int, str]:
        return {i: why for failures, _ in self._solved.values() for i, why in failures.items()}


def robustness(study: "Study", plausible: Plausible, claims: Mapping[str, Claim]) -> None:
    values, count, rows = study.values, len(plausible.members), []
    guessed = [name for name in study.paper.varied(values) if study.paper.inputs[name].assumed]
    far, stretch = number(values["guess_factor"]), number(plausible.stretch)
    ranges = [f"what the paper states is within ±{percent(values['spread'])}"]
    if guessed:
        names = ", ".join(map(symbol, guessed))
        ranges.append(f"what it omits ({names}) is from 1/{far} to {far} times our guess")
    if plausible.stretch > 1:
        ranges.append(f"the horizon, which it does not give, is up to {stretch} times ours")
    listed = "; ".join(ranges)
    say(f"We draw {count:,} sets of inputs. **These ranges are our assumptions:** {listed}.")
    for name, claim in claims.items():
        if claim.test:
            found = [
                verdict(run_test(claim.test, partial(plausible.solve, i))) for i in range(count)
            ]
            claim.robustness = found.count(claim.verdict) / count
            if claim.robustness < 1:
                own = marked(claim.verdict)
                rows.append(
                    [
                        f"{claim.claim} (`{name}`)",
                        own,
                        *(percent(found.count(v) / count) for v in MARKS),
                    ]
                )
    tested = sum(claim.test is not None for claim in claims.values())
    if tested:
        say(
            f"Claims about curves whose verdict never changes: {tested - len(rows)} of {tested}.",
            table(["The others", "Verdict", *(v.capitalize() for v in MARKS)], rows) * bool(rows),
        )
    _bands(study, plausible)


def _bands(study: "Study", plausible: Plausible) -> None:
    model, cases, runs = study.model, study.paper.cases, []
    for member in range(len(plausible.members)):
        with suppress(SolveError):
            runs.append(plausible.solve(member))
    if failures := plausible.failures():
        say(
            f"> **{len(failures)} draws could not be solved** ({next(iter(failures.values()))}). "
            "They count as untestable above, and the bands are of the rest."
        )
    if not runs:
        return
    _, group = model.split(cases)
    kinds = [model.kinds[0], model.split(model.infected[0].name)[0]]
    names = list(dict.fromkeys([*(f"{kind}_{group}".rstrip("_") for kind in kinds), cases]))
    figure, axes = figures.panels(1, len(names), height=2.8)
    times, first = early_grid(study.values["t_end"], NODES), study.solve()[names[0]]
    sudden = first.at(times[-1] / 20) < first.start / 2
    for ax, name in zip(np.atleast_1d(axes), names, strict=True):
        draws = np.maximum([run[name].at(times) for run in runs], 0)
        figures.bands(ax, times, draws, figures.style(name, among=model.kinds)["color"])
        figures.label(ax, study.time, "People" * (name == names[0]), symbol(name))
        if sudden:
            figures.log_axis(ax, "x", decades=4)
    figures.legend(figure, figure.axes[-1])
    caption = "The median of the draws, and the middle 50% and 95% of them"
    study.figure("bands", figure, caption + ", on a log time axis" * bool(sudden) + ".", digits=3)


def elasticities(study: "Study") -> None:
    """The percentage by which R₀ moves for each 1% in a parameter."""
    model, rows = study.model, list[list[Any]]()
    symbols = {p.name: p for p in model.parameters}
    try:
        formula = algebra.r0(model)
    except Undefined:
        formula = sp.S.Zero
    try:
        for name, parts in study.paper.varied(study.values).items():
            if parts.keys() & symbols.keys():
                value = round(sensitivity.elasticity(model, study.values, list(parts)), 10)
                rows.append([symbol(name), value])
                if formula and name in symbols and not formula.has(sp.Max):
                    x, parts_of_r0 = symbols[name], sp.Mul.make_args(formula)
                    exact = sp.Add(*(sp.factor(x * f.diff(x) / f) for f in parts_of_r0))
                    rows[-1].append(f"${latex(exact)}$")
    except Undefined as reason:
        return say(f"There are no elasticities to show: {reason}.")
    header = ["Parameter", "Elasticity of R₀", "In general"][: min(map(len, rows), default=2)]
    rows.sort(key=lambda row: -abs(row[1]))
    say(table(header, (row[: len(header)] for row in rows)))


def indices(study: "Study", given: Mapping[str, tuple[float, float]]) -> None:
    """Every input moves by the same share, so that they are ranked on equal terms."""
    values, cases = study.values, symbol(study.paper.cases)
    varied = study.paper.varied(values)
    ranges = {
        name: Range(*given.get(name, (1 - values["spread"], 1 + values["spread"])))
        for name, parts in varied.items()
        if name in given or any(parts.values())
    }
    outputs = {"peak_I": f"the peak of {cases}", "cumulative_I": "the cumulative number of cases"}

    def measure(draws: pd.DataFrame) -> pd.DataFrame:
        members = {
            entry: draws[name] * (1 if name in given else value)
            for name in ranges
            for entry, value in varied[name].items()
        }
        found = summarise_many(study.model, values, members, study.paper.cases)
        if len(failed := found["status"][found["status"] != "ok"]):
            raise Undefined(f"{len(failed)} of {len(found):,} runs {failed.iloc[0]}")
        return found[list(outputs)].rename(columns=outputs)

    try:
        found = sensitivity.indices(measure, ranges, 2 * values["members"], values["seed"])
    except Undefined as reason:
        return say(f"There are no sensitivity indices to show: {reason}.")
    names = np.array([symbol(name) for name in ranges])
    order = np.argsort(
        -np.round(sum(result["total"][0] for result in found.values()), 4), kind="stable"
    )
    figure, axes = figures.panels(1, 2, height=3.2)
    for ax, (what, result) in zip(axes, found.items(), strict=False):
        drawn = order[:MOST_INPUTS_DRAWN]
        series = {"Sobol, first order": result["first"], "Sobol, total": result["total"]}
        figures.bars(ax, names[drawn].tolist(), {k: v[:, drawn] for k, v in series.items()})
        figures.label(ax, "", "Share of the variance", what[0].upper() + what[1:])
    figures.legend(figure)
    own = "".join(
        f", but {symbol(k)} is from {low:g} to {high:g}" for k, (low, high) in given.items()
    )
    caption = (
        f"The inputs that matter most, with 95% confidence intervals. Each is within "
        f"±{percent(values['spread'])} of its value{own}."
    )
    study.figure("sensitivity", figure, caption, digits=2)
    for what, result in found.items():
        rows = [[names[i], *(_interval(result[k][:, i]) for k in result)] for i in order]
        header = ["Input", "PRCC", "Sobol, first order", "Sobol, total"]
        say(folded(f"PRCC and Sobol indices for {what}", table(header, rows)))


def _interval(estimate: np.ndarray) -> str:
    value, low, high = (f"{round(x, 2) + 0.0:.2f}".replace("-", "−") for x in estimate)
    return f"{value} ({low} to {high})"
