"""The one interface that every engine meets, and the work that is given to one."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from tbnb.errors import SolveError
from tbnb.model import Model
from tbnb.numerics.trajectory import Trajectory, early_grid, trajectory

Span = tuple[float, float]
# In an ensemble, a result under this share of the largest compartment may be round-off.
FAINT = 1e-9


@dataclass(frozen=True, eq=False)
class Problem:
    """One run, in the model's units."""

    model: Model
    state: np.ndarray
    parameters: np.ndarray
    end: float
    start: float = 0

    def spans(self) -> list[Span]:
        """The stretches between jumps in the rates, each stopping a hair short of the jump."""
        if not self.model.depends_on_time:
            return [(self.start, self.end)]
        jumps = self.model.switch_times(0, self.state, self.parameters)
        inside = sorted({float(jump) for jump in jumps if self.start < jump < self.end})
        spans = []
        for left, right in pairwise([self.start, *inside, self.end]):
            first = left if left == self.start else np.nextafter(left, right)
            last = right if right == self.end else np.nextafter(right, left)
            spans.append((first, last))
        return spans


@dataclass(frozen=True, eq=False)
class Batch:
    """Many runs of one model. Each array has a column per member.

    With `exact_end`, the last value matters even if it is a tiny share of the peak.
    """

    model: Model
    people: np.ndarray
    parameters: np.ndarray
    times: np.ndarray
    exact_end: bool = False

    def __len__(self) -> int:
        return self.people.shape[1]

    def __getitem__(self, members: np.ndarray) -> "Batch":
        people, parameters = self.people[:, members], self.parameters[:, members]
        return Batch(self.model, people, parameters, self.times[:, members], self.exact_end)

    def problems(self) -> Iterator[tuple[Problem, np.ndarray]]:
        """Each member by itself, with its times."""
        columns = zip(self.people.T, self.parameters.T, self.times.T, strict=True)
        for people, parameters, times in columns:
            state = people / self.model.scale
            yield Problem(self.model, state, parameters, times[-1], times[0]), times

    def blank(self) -> np.ndarray:
        """Room for the results, by member, time and compartment."""
        return np.empty((len(self), len(self.times), len(self.people)))


class Engine:
    """A way to solve a model. Write `run`, `run_many` or both: each stands in for the other."""

    # How many members it is worth giving this engine at once.
    chunk = 32

    def accepts(self, model: Model) -> bool:
        """Whether it is installed here, and has a form for every rate."""
        return True

    def run(self, problem: Problem) -> Trajectory:
        """One run, at nodes of the engine's choosing. Raises SolveError if it cannot finish."""
        model, times = problem.model, early_grid(problem.end, 2000)
        people = problem.state * model.scale
        batch = Batch(model, people[:, None], problem.parameters[:, None], times[:, None])
        y = batch.blank()
        if failures := self.run_many(batch, y):
            raise SolveError(failures[0])
        return trajectory(model, problem.parameters, times, y[0] / model.scale)

    def run_many(self, batch: Batch, y: np.ndarray) -> dict[int, str]:
        """Fill `y` with people by member, time and compartment. Returns why any member failed."""
        failures = {}
        for member, (problem, times) in enumerate(batch.problems()):
            try:
                y[member] = self.people_at(problem, times)
            except SolveError as reason:
                failures[member] = str(reason)
        return failures

    def people_at(self, problem: Problem, times: np.ndarray) -> np.ndarray:
        """One member of a batch, by time and compartment."""
        return self.run(problem).frame(times).to_numpy()[:, 1:]
