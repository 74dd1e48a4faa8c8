"""A paper at one set of values: the data that a notebook's sections are about."""

from dataclasses import dataclass, replace
from typing import Any

from tbnb.model import Model, Paper, Values
from tbnb.numerics.single import solve
from tbnb.numerics.trajectory import Trajectory


@dataclass(eq=False)
class Setting:
    paper: Paper
    values: dict[str, Any]
    time_label: str
    runs: dict[str, Trajectory]

    @property
    def model(self) -> Model:
        return self.paper.readings[self.values["reading"]]

    def changed(self, changes: Values) -> "Setting":
        """The same with these changes, checked. The two share their solved runs."""
        checked = {name: self.paper.check(name, value) for name, value in changes.items()}
        return replace(self, values=self.values | checked)

    def solve(self, method: str = "accurate", **changes: Any) -> Trajectory:
        other = self.changed(changes)
        key = repr((method, other.values))
        if key not in self.runs:
            self.runs[key] = solve(other.model, other.values, method)
        return self.runs[key]
