import numpy as np
import pandas as pd
import pytest
from scipy import stats

from tbnb import r0
from tbnb.numerics.sensitivity import Range, elasticity, indices, prcc, sample
from tests.by_hand import PAPERS


def test_sobol_indices_of_the_ishigami_function():
    def ishigami(x):
        y = np.sin(x["a"]) * (1 + 0.1 * x["c"] ** 4) + 7 * np.sin(x["b"]) ** 2
        return pd.DataFrame({"y": y})

    a, b, joint = (1 + np.pi**4 / 50) ** 2 / 2, 49 / 8, 0.08 * np.pi**8 / 225
    known = {"first": np.array([a, b, 0]), "total": np.array([a + joint, b, joint])}
    found = indices(ishigami, dict.fromkeys("abc", Range(-np.pi, np.pi)), 4096, seed=1)["y"]
    for order, variances in known.items():
        (estimate, low, high), exact = found[order], variances / (a + b + joint)
        assert estimate == pytest.approx(exact, abs=0.02)
        assert np.all((low <= exact) & (exact <= high) & (high - low < 0.15))


def test_prcc_is_the_correlation_of_rank_residuals():
    random = np.random.default_rng(0)
    x = random.random((200, 3))
    y = np.exp(3 * x[:, 0]) - 5 * x[:, 1] + random.normal(size=200)
    ranks, expected = stats.rankdata(np.column_stack([x, y]), axis=0), []
    for i in range(3):
        others = np.column_stack([np.ones(200), np.delete(ranks[:, :3], i, axis=1)])
        pair = ranks[:, [i, 3]]
        expected.append(np.corrcoef((pair - others @ np.linalg.lstsq(others, pair)[0]).T)[0, 1])
    assert prcc(x, y)[0] == pytest.approx(expected)


def test_prcc_intervals_hold_zero_for_an_idle_input_95_times_in_100():
    random, covered = np.random.default_rng(0), 0
    for _ in range(400):
        x = random.random((60, 2))
        _, low, high = prcc(x, x[:, 0] + random.random(60))
        covered += low[1] < 0 < high[1]
    assert 0.92 < covered / 400 < 0.98


@pytest.mark.parametrize(
    ("name", "expected"),
    [("beta", 1), ("b", 1), ("omega", -0.98 / 1.0436), ("epsilon", 0.0086 / 0.1086), ("delta", 0)],
)
def test_elasticities_are_exact(name, expected):
    paper = PAPERS["seitr"]
    found = elasticity(paper.readings["as_described"], paper.published, [name])
    assert found == pytest.approx(expected, abs=1e-12)


def test_an_elasticity_over_many_groups_matches_a_difference():
    model, values = PAPERS["age_seirs"].readings["as_printed"], PAPERS["age_seirs"].published
    down, up = (r0(model, values | {"tau": values["tau"] * np.exp(h)}) for h in (-1e-5, 1e-5))
    assert elasticity(model, values, ["tau"]) == pytest.approx(np.log(up / down) / 2e-5)


def test_a_sample_is_seeded_and_covers_each_range_evenly():
    ranges = {"even": Range(0, 10), "log": Range(1, 1e10, log=True)}
    drawn = sample(ranges, 10, seed=3)
    assert drawn.equals(sample(ranges, 10, seed=3))
    assert sorted(drawn["even"] // 1) == sorted(np.log10(drawn["log"]) // 1) == list(range(10))
