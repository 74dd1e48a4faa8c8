"""Many runs of one model at once, with every trajectory kept."""

import warnings
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from tbnb.errors import InputError
from tbnb.model import Model, Values
from tbnb.numerics.dispatch import in_chunks, integrate, members_below_zero
from tbnb.numerics.engines.base import Batch
from tbnb.numerics.members import Members
from tbnb.numerics.negative import BelowZero, BelowZeroWarning

MAX_BYTES = 2e9


@dataclass(frozen=True, eq=False)
class Ensemble:
    """`y` is in people, by member, time and compartment. A member in `failures` is all NaN."""

    model: Model
    t: np.ndarray
    y: np.ndarray
    failures: dict[int, str]

    def __getitem__(self, name: str) -> np.ndarray:
        """By member and time: one compartment, a kind summed over the groups, or `N`."""
        return self.y[:, :, self.model.columns(name)].sum(axis=2)


def solve_many(
    model: Model, values: Values, members: Any, times: Any, threads: int | None = None
) -> Ensemble:
    """A run for each member, at `times`: one rising list from 0, or a row of them per member.

    `members` is a DataFrame or dict with a column for each input that varies, such as `beta`,
    `S_init` or `beta_1_2`. The other inputs are taken from `values`.
    """
    inputs = Members(model, values, members)
    times = _checked_times(times, inputs.count)
    shape = (inputs.count, times.shape[-1], len(model.names))
    if 8 * np.prod(shape, dtype=float) > MAX_BYTES:
        raise InputError("these runs would fill over 2 GB: use fewer times, or summarise_many")
    grids = np.broadcast_to(times, shape[:2]).T
    y = np.empty(shape)
    failures: dict[int, str] = {}
    negative: dict[int, BelowZero] = {}

    def work(part: slice) -> None:
        batch = Batch(model, inputs.people(part), inputs.parameters(part), grids[:, part])
        for member, why in integrate(batch, y[part]).items():
            failures[part.start + member] = why
        for member, found in islice(members_below_zero(batch, y[part]), 1):
            negative[part.start + member] = found

    in_chunks(work, model, inputs.count, shape[1], threads)
    if negative:
        first = min(negative)
        message = f"in member {first}, and perhaps in later ones, {negative[first]}"
        warnings.warn(message, BelowZeroWarning, stacklevel=2)
    return Ensemble(model, times, y, dict(sorted(failures.items())))


def _checked_times(given: Any, count: int) -> np.ndarray:
    times = np.asarray(given, dtype=float)
    if times.shape[:-1] not in [(), (count,)] or times.ndim == 0 or times.shape[-1] < 2:
        raise InputError("times must be a list of two or more, or a row of them for each member")
    if not (np.all(times[..., 0] == 0) and np.all(np.diff(times) > 0) and times.max() < np.inf):
        raise InputError("times must start at 0 and rise")
    return times
