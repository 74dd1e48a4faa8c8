"""A compartment that goes below zero, or that can."""

import numpy as np

from tbnb.claims.finding import Finding, Mend
from tbnb.model import Model, Values
from tbnb.model.usual import communities
from tbnb.model.written import written
from tbnb.numerics import compiled
from tbnb.numerics.negative import below_zero
from tbnb.numerics.trajectory import Trajectory
from tbnb.text import number, symbol

ROUND_OFF = 1e-9
TIMES_TRIED = 20


def negative(run: Trajectory, values: Values) -> Finding | None:
    model = run.model
    if found := below_zero(run, values):
        name, rate = symbol(found.compartment), written(model, found.flow.rate)
        detail = (
            f"{name} passes zero at t = {number(found.time)}, and falls to {number(found.lowest)}. "
            f"The term {rate} does not stop when {name} is empty."
        )
        return Finding("negative", f"{name} goes below zero", detail, _mend(name, rate))
    return _could_go_negative(run, values)


def _mend(name: str, rate: str) -> Mend:
    return Mend(f"Make {rate} proportional to {name}")


def _could_go_negative(run: Trajectory, values: Values) -> Finding | None:
    """Whether a compartment would go on falling, if it were emptied at some time in the run."""
    model, parameters = run.model, run.model.bind(values)[1]
    nodes = np.linspace(0, len(run.t) - 1, TIMES_TRIED).astype(int)
    for column, own in enumerate(model.names):
        states = _emptied(model, np.maximum(run.y[nodes].T, 0) / model.scale, column)
        rates = compiled.evaluate(model, compiled.rates, states, parameters, run.t[nodes])
        gains = model.stoichiometry[column][:, None] * np.nan_to_num(rates, posinf=0, neginf=0)
        slopes = gains.sum(axis=0)
        if slopes.min() < -ROUND_OFF * abs(gains).max() - ROUND_OFF**2 * states.max():
            name, worst = symbol(own), slopes.argmin()
            rate = written(model, model.flows[gains[:, worst].argmin()].rate)
            detail = (
                f"The term {rate} does not stop when {name} is empty, so {name} would then fall by "
                f"{number(-slopes[worst] * model.scale)} per unit of time. "
                "It stays above zero in this run, but need not from another start."
            )
            return Finding("negative", f"{name} can go below zero", detail, _mend(name, rate))
    return None


def _emptied(model: Model, states: np.ndarray, column: int) -> np.ndarray:
    """Its people move to another compartment, since a model may rely on their sum."""
    own = model.compartments[column]
    (members,) = (members for members in communities(model) if own in members)
    others = [i for i, c in enumerate(model.compartments) if c in members and c != own]
    states[others[:1]] += states[column]
    states[column] = 0
    return states
