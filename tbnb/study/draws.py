"""Plausible inputs, drawn around a run's own, and the runs that they give."""

from typing import Any

import numpy as np
import pandas as pd

from tbnb.errors import SolveError
from tbnb.model import entries
from tbnb.numerics.ensemble import solve_many
from tbnb.numerics.sensitivity import Range, sample
from tbnb.numerics.summaries import summarise_many
from tbnb.numerics.trajectory import Trajectory, early_grid, trajectory
from tbnb.study.setting import Setting

NODES = 240


class Draws:
    def __init__(self, setting: Setting) -> None:
        self.setting, values = setting, setting.values
        self.stretch = values["horizon_factor"] if setting.paper.inputs["t_end"].assumed else 1
        horizon = Range(values["t_end"], self.stretch * values["t_end"])
        members = sample(_ranges(setting) | {"t_end": horizon}, values["members"], values["seed"])
        # A batch is as slow as its stiffest member, so members of like size go together.
        self.members = members.sort_values(members.columns[0], kind="stable", ignore_index=True)
        self.failures: dict[int, str] = {}
        self._solved: dict[str, list[Trajectory | str]] = {}

    def __len__(self) -> int:
        return len(self.members)

    def summarise(self, count: int | None, changes: dict[str, Any]) -> pd.DataFrame:
        other, members = self._holding(changes, count)
        return summarise_many(other.model, other.values, members, other.paper.cases)

    def solve(self, member: int, **changes: Any) -> Trajectory:
        """One member's run. The first call with these changes solves every member."""
        key = repr(changes)
        if key not in self._solved:
            self._solved[key] = self._solve_all(changes)
        found = self._solved[key][member]
        if isinstance(found, str):
            raise SolveError(found)
        return found

    def _holding(self, changes: dict[str, Any], count: int | None) -> tuple[Setting, pd.DataFrame]:
        """The setting, and `count` members or all, with the changes the same for every one."""
        other = self.setting.changed(changes)
        changed = entries({name: other.values[name] for name in changes})
        fixed = {name: value for name, value in changed.items() if name in self.members}
        spaced = np.linspace(0, len(self) - 1, count or len(self), dtype=int)
        return other, self.members.iloc[spaced].assign(**fixed)

    def _solve_all(self, changes: dict[str, Any]) -> list[Trajectory | str]:
        """Each member's run, or why it has none."""
        other, members = self._holding(changes, None)
        model, times = other.model, np.outer(members["t_end"], self._shares())
        runs = solve_many(model, other.values, members, times)
        self.failures |= runs.failures
        found: list[Trajectory | str] = []
        for i, row in enumerate(members.to_dict("records")):
            _, parameters = model.bind(other.values | row)
            run = trajectory(model, parameters, times[i], runs.y[i] / model.scale)
            found.append(runs.failures.get(i, run))
        return found

    def _shares(self) -> np.ndarray:
        """Nodes as shares of the horizon. They begin before a thousandth of everyone has moved."""
        run = self.setting.solve()
        moving = abs(run.slope[0]).max() / run.y[0].sum() * self.setting.values["t_end"]
        return early_grid(1, NODES, first=1e-3 / max(moving, 1))


def _ranges(setting: Setting) -> dict[str, Range]:
    """A narrow range around what the paper states, and a wide one around what we guessed."""
    near, far = setting.values["spread"], setting.values["guess_factor"]
    ranges = {}
    for name, parts in setting.paper.varied(setting.values).items():
        parameter = setting.paper.inputs[name]
        low, high = (1 / far, far) if parameter.assumed else (1 - near, 1 + near)
        for entry, value in parts.items():
            ends = np.clip(sorted([low * value, high * value]), parameter.low, parameter.high)
            ranges[entry] = Range(ends[0], ends[1], log=parameter.assumed)
    return ranges
