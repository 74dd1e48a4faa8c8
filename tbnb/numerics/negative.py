"""A compartment that goes below zero: which, when, and by which flow."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from tbnb.model import Flow, Values
from tbnb.numerics import compiled
from tbnb.numerics.trajectory import Curve, Trajectory

# A dip of under this share of the compartment's own largest size is round-off.
ROUND_OFF = 1e-9


class BelowZeroWarning(UserWarning):
    """The run is what the equations give, but it has fewer than no people somewhere."""


@dataclass(frozen=True)
class BelowZero:
    """`flow` goes on taking people from `compartment` after it is empty, at `time`."""

    compartment: str
    time: float
    lowest: float
    flow: Flow

    def __str__(self) -> str:
        source, target = (end or "outside" for end in (self.flow.source, self.flow.target))
        return (
            f"{self.compartment} goes below zero at t = {self.time:.4g}, and falls to "
            f"{self.lowest:.4g}: the flow from {source} to {target}, at the rate {self.flow.rate}, "
            f"does not stop when {self.compartment} is empty"
        )


def below_zero(run: Trajectory, values: Values) -> BelowZero | None:
    """The first compartment that a flow takes below zero. A solver's own error does not count."""
    if run.y.min() >= 0:
        return None
    return first_below_zero(run, run.model.bind(values)[1])


def first_below_zero(run: Trajectory, parameters: np.ndarray) -> BelowZero | None:
    model, found = run.model, []
    negative = run.y < -ROUND_OFF * abs(run.y).max(axis=0)
    for column in np.flatnonzero(negative.any(axis=0)).tolist():
        # What would each flow take at those times, if no compartment were below zero?
        nodes = np.flatnonzero(negative[:, column])
        emptied = np.maximum(run.y[nodes].T, 0) / model.scale
        rates = compiled.evaluate(model, compiled.rates, emptied, parameters, run.t[nodes])
        gains = np.nan_to_num(model.stoichiometry[column][:, None] * rates)
        if (draining := np.flatnonzero(gains.sum(axis=0) < 0)).size:
            name, first = model.names[column], draining[0]
            curve = Curve(name, run.t, run.y[:, column], run.slope[:, column])
            flow = model.flows[gains[:, first].argmin()]
            found.append(BelowZero(name, _crossing(curve, nodes[first]), curve.y.min(), flow))
    return min(found, key=lambda each: each.time, default=None)


def _crossing(curve: Curve, node: int) -> float:
    """When the curve last passed zero before this node."""
    last = np.flatnonzero(curve.y[:node] >= 0)[-1]
    start, end = curve.t[last], curve.t[last + 1]
    if curve.at(start) * curve.at(end) >= 0:
        return float(start)
    return float(brentq(curve.at, start, end, xtol=1e-9 * (end - start)))
