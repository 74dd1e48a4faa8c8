"""Which inputs matter: samples over ranges, elasticities of R₀, PRCC and Sobol indices."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, stats

from tbnb.errors import Undefined
from tbnb.model import Model, Values
from tbnb.numerics import compiled, thresholds
from tbnb.numerics.disease_free import disease_free_slopes, disease_free_states

RESAMPLES = 300
SETS_AT_ONCE = 256


class Range(NamedTuple):
    """Uniform between the ends, or uniform in the logarithm."""

    low: float
    high: float
    log: bool = False

    def at(self, share: np.ndarray) -> np.ndarray:
        if self.log and self.low > 0:
            return self.low * (self.high / self.low) ** share
        return self.low + (self.high - self.low) * share


def sample(ranges: Mapping[str, Range], count: int, seed: int) -> pd.DataFrame:
    """A Latin hypercube, with a column per range."""
    shares = stats.qmc.LatinHypercube(len(ranges), rng=seed).random(count).T
    return pd.DataFrame({k: r.at(s) for (k, r), s in zip(ranges.items(), shares, strict=True)})


def elasticities(model: Model, values: Values, sets: Sequence[Sequence[str]]) -> list[float]:
    """d log R₀ / d log k for each set of parameters, when a factor k scales them together.

    A complex step differentiates F and V with no truncation error.
    """
    K = thresholds.next_generation_matrix(model, values).to_numpy()
    roots, left, right = linalg.eig(K, left=True)
    leading = roots.real.argmax()
    u, v, r0 = left[:, leading].real, right[:, leading].real, roots[leading].real
    if r0 <= 0 or abs(u @ v) < 1e-12:
        raise Undefined("R₀ has no elasticities here")
    state, parameters = (column[:, None] for column in model.bind(values))
    healthy = disease_free_states(model, state, parameters)
    V = thresholds.matrices(model, healthy, parameters)[1, 0]
    # By how much R₀ moves with each entry of F and of V.
    which, rows, columns = compiled.places(model)
    weights = np.where(which, -r0, 1) * u[rows] * np.linalg.solve(V, v)[columns] / (u @ v)

    names, found = np.array([symbol.name for symbol in model.parameters]), []
    for first in range(0, len(sets), SETS_AT_ONCE):
        chosen = np.transpose([np.isin(names, own) for own in sets[first : first + SETS_AT_ONCE]])
        nudged = parameters * (1 + 1j * compiled.STEP * chosen)
        moved = healthy + 1j * compiled.STEP * disease_free_slopes(model, state, parameters, chosen)
        entries = compiled.evaluate(model, compiled.infections_and_transitions, moved, nudged)
        found += (weights @ entries.imag / compiled.STEP / r0).tolist()
    if not np.isfinite(found).all():
        raise Undefined("R₀ exists at these values, but not at others close by")
    return found


def elasticity(model: Model, values: Values, names: list[str]) -> float:
    return elasticities(model, values, [names])[0]


def prcc(inputs: np.ndarray, output: np.ndarray) -> np.ndarray:
    """Rows of partial rank correlations, then their 95% limits by Fisher's transformation."""
    count, size = inputs.shape
    ranks = stats.rankdata(np.column_stack([inputs, output]), axis=0)
    # The ridge keeps the inverse finite when one input alone orders the output.
    precision = np.linalg.inv(np.corrcoef(ranks.T) + 1e-12 * np.eye(size + 1))
    r = -precision[-1, :-1] / np.sqrt(precision[-1, -1] * precision.diagonal()[:-1])
    margin = stats.norm.ppf(0.975) / np.sqrt(max(count - size - 2, 1))
    z = np.arctanh(r.clip(-1 + 1e-15, 1 - 1e-15))
    return np.tanh([z, z - margin, z + margin])


def indices(
    function: Callable[[pd.DataFrame], pd.DataFrame],
    ranges: Mapping[str, Range],
    count: int,
    seed: int,
) -> dict[str, dict[str, np.ndarray]]:
    """For each column that `function` returns: "prcc", and the "first" and "total" Sobol indices.

    Each has rows for the estimate and its 95% limits, and a column per range. `count` is rounded
    up to a power of two, and Saltelli's design takes that many runs for each range and two more.
    """
    size, power = len(ranges), int(np.ceil(np.log2(count)))
    A, B = np.hsplit(stats.qmc.Sobol(2 * size, rng=seed).random_base2(power), 2)
    design = np.vstack([A, B, *(np.where(np.arange(size) == i, B, A) for i in range(size))])
    columns = zip(ranges.items(), design.T, strict=True)
    outputs = function(pd.DataFrame({name: span.at(shares) for (name, span), shares in columns}))
    # SciPy's own bootstrap takes no seed. Row 0 is the sample itself.
    picks = np.random.default_rng(seed).integers(len(A), size=(RESAMPLES + 1, len(A)))
    picks[0] = np.arange(len(A))
    found = {}
    for name, column in outputs.items():
        y = column.to_numpy().reshape(size + 2, -1)
        if not np.ptp(y) > 1e-9 * abs(y).max():
            raise Undefined(f"{name} does not vary over these ranges")
        resampled = {"f_A": y[0][picks], "f_B": y[1][picks], "f_AB": y[2:][:, picks]}
        sobol = stats.sobol_indices(func=resampled, n=len(A))
        found[name] = {"prcc": prcc(design[: 2 * len(A)], y[:2].ravel())}
        for order, rows in [("first", sobol.first_order), ("total", sobol.total_order)]:
            rows = rows.reshape(-1, size)
            limits = np.quantile(rows[1:], [0.025, 0.975], axis=0)
            found[name][order] = np.vstack([rows[0], limits])
    return found
