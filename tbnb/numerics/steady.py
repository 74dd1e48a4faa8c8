"""A search for steady states, from seeded random guesses."""

from collections.abc import Container, Iterator
from typing import Any

import numpy as np
from scipy.optimize import leastsq

from tbnb.model import Model
from tbnb.model.usual import communities, tallies
from tbnb.numerics import compiled
from tbnb.numerics.compiled import evaluate

STARTS = 24
# Each start costs about the cube of the size, so a model with more compartments gets fewer.
LARGE, STARTS_IF_LARGE = 40, 6
MOST_STEPS = 100


def mask(model: Model, chosen: Container[Any]) -> np.ndarray:
    """Which compartments are among the chosen."""
    return np.array([compartment in chosen for compartment in model.compartments])


def any_state(model: Model) -> np.ndarray:
    """Irrational sizes, so that nothing cancels by chance."""
    return np.sqrt(np.arange(len(model.names)) + np.pi)


def changing(model: Model) -> np.ndarray:
    """The compartments that must balance: not tallies, nor those that no flow touches."""
    return model.stoichiometry.any(axis=1) & ~mask(model, tallies(model))


def closed_populations(model: Model, parameters: np.ndarray) -> np.ndarray:
    """A row of ones over each population whose size never changes at these values."""
    rates = evaluate(model, compiled.rates, any_state(model), parameters)
    populations = {frozenset(members) for members in [*model.populations, *communities(model)]}
    rows = np.unique([mask(model, members) for members in populations] & changing(model), axis=0)
    growth = rows @ model.stoichiometry @ rates
    return rows[(abs(growth) <= 1e-13 * abs(rates).sum()) & rows.any(axis=1)].astype(float)


def occupied_from(model: Model, parameters: np.ndarray, seeds: list[int]) -> np.ndarray:
    """Which compartments hold people, starting from the susceptible ones and the `seeds`."""
    susceptible = {f.source for f in model.flows if f.infection} - set(model.infected)
    occupied = mask(model, susceptible) | ~changing(model)
    occupied[seeds] = True
    while True:
        rates = evaluate(model, compiled.rates, occupied.astype(float), parameters)
        entered = (model.stoichiometry * rates > 0).any(axis=1)
        if not (entered & ~occupied).any():
            return occupied & changing(model)
        occupied |= entered


def steady_states(
    model: Model, start: np.ndarray, parameters: np.ndarray, seeds: list[int]
) -> Iterator[np.ndarray]:
    """Steady states with the `seeds` occupied, by least squares. Tallies stay as they start."""
    closed, occupied = (
        closed_populations(model, parameters),
        occupied_from(model, parameters, seeds),
    )
    gains = model.stoichiometry[occupied]
    into, out_of = np.maximum(gains, 0.0), np.maximum(-gains, 0.0)
    totals, fixed = (closed @ start)[:, None], np.where(changing(model), 0, start)[:, None]

    def states_at(logs: np.ndarray) -> np.ndarray:
        states = np.repeat(fixed, logs.shape[1], axis=1)
        states[occupied] = np.exp(np.clip(logs, -200, 200))
        return states

    def imbalances(logs: np.ndarray) -> np.ndarray:
        # log(inflow / outflow) is nearly linear in the logs, and has no root at "no disease".
        states = states_at(logs)
        if logs.shape[1] == 1:  # Several times quicker than a column of one.
            rates = evaluate(model, compiled.rates, states[:, 0], parameters)[:, None]
        else:
            rates = evaluate(model, compiled.rates, states, parameters)
        forward, backward = np.maximum(rates, 0), np.maximum(-rates, 0)
        inflow, outflow = into @ forward + out_of @ backward, out_of @ forward + into @ backward
        return np.log(np.vstack([inflow / outflow, closed @ states / totals]))

    def imbalance(logs: np.ndarray) -> np.ndarray:
        return imbalances(logs[:, None])[:, 0]

    def slopes(logs: np.ndarray) -> np.ndarray:
        found = imbalances(logs[:, None] + 1e-7 * np.eye(len(logs), len(logs) + 1))
        return (found[:, :-1] - found[:, -1:]) / 1e-7

    random, size = np.random.default_rng(0), occupied.sum()
    starts = STARTS if size <= LARGE else STARTS_IF_LARGE
    for _ in range(starts if size else 0):
        guess = np.log(start.sum()) - random.uniform(0, 8, size)
        with np.errstate(all="ignore"):
            if not np.isfinite(imbalance(guess)).all():
                return
            options = {"xtol": 1e-14, "ftol": 1e-10, "maxfev": MOST_STEPS}
            logs, _, report, *_ = leastsq(imbalance, guess, (), slopes, full_output=True, **options)
        state = states_at(logs[:, None])[:, 0]
        # At R₀ = 1 the search slides towards the disease-free state, which is no new equilibrium.
        if abs(report["fvec"]).max() < 1e-11 and np.all(state[seeds] > 1e-10 * state.sum()):
            yield state
