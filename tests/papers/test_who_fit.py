from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tbnb.inputs.incidence import Incidence
from tbnb.numerics.fitting import SLOPE_FADES_IN, covariance
from tbnb.papers.who_fit import fit, incidence, inputs_for, paper
from tests.by_hand import reference
from tests.commands import run_tbnb, shown, summary

YEARS = np.arange(2000, 2020)
VALUES = paper.values(steps=300)


def by_hand(fitted, years=YEARS, **changes):
    values = VALUES | inputs_for(VALUES, fitted) | changes
    y = reference("seitr", values | {"t_end": years[-1] - years[0]})(years - years[0])
    return 1e5 * values["epsilon"] * y[:, 1] / y.sum(axis=1), y[-1]


def series(rates, error):
    bounds = {"low": rates / (1 + error), "high": rates * (1 + error)}
    return Incidence("Simulated", "", pd.DataFrame({"rate": rates} | bounds, YEARS[: len(rates)]))


def simulated_drift(random, slope, walk, paths):
    """By small steps, with no use of the covariance formula. A row per path."""
    step, slopes, levels = 0.02, slope * random.normal(size=paths), [np.zeros(paths)]
    fade = np.exp(-step / SLOPE_FADES_IN)
    for _ in range(50 * (len(YEARS) - 1)):
        levels.append(levels[-1] + step * slopes + walk * step**0.5 * random.normal(size=paths))
        slopes = fade * slopes + slope * (1 - fade**2) ** 0.5 * random.normal(size=paths)
    return np.transpose(levels[::50])


def test_incidence_before_and_after_a_lever_moves_agrees_with_a_second_solver():
    truth = {"level": 300, "r_initial": 1.1}
    before, state = by_hand(truth, YEARS[:11])
    restart = {f"{kind}_init": people for kind, people in zip("SEITR", state, strict=True)}
    after, _ = by_hand(truth, YEARS[10:], omega=2 * 0.98, phi=0.1, **restart)
    assert before[0] == pytest.approx(300)
    assert incidence(VALUES, truth, YEARS, (2010, 2, 0.1))[0] == pytest.approx(
        [*before, *after[1:]]
    )


def test_the_drift_has_the_covariance_of_its_process():
    paths = simulated_drift(np.random.default_rng(0), 0.03, 0.02, 8000)
    sizes = {"slope": np.array([0.03]), "walk": np.array([0.02]), "own": np.array([0.0])}
    found = covariance(YEARS - 2000, 0.0 * YEARS, sizes)[0]
    assert found[1:, 1:] == pytest.approx(np.cov(paths[:, 1:].T), rel=0.15)


@pytest.mark.parametrize("r_initial", [0.5, 1.2])
def test_known_parameters_are_recovered_far_from_the_prior(r_initial):
    rates, _ = by_hand({"level": 200, "r_initial": r_initial})
    found = fit(series(rates * np.random.default_rng(0).lognormal(0, 0.004, 20), 0.02), VALUES)
    for name, truth in [("level", 200), ("r_initial", r_initial)]:
        low, high = np.percentile(found.draws[name], [2.5, 97.5])
        assert low < truth < high
        assert not low < 0.8 < high  # The prior's median of r_initial.
    # A trend fixes only about ε(r_initial − 1), so the best fit is judged by its curve.
    assert by_hand(found.best)[0] == pytest.approx(rates, rel=0.004)


def test_intervals_cover_as_often_as_they_say():
    """Truths are drawn from the priors, so each one's rank among its draws should be uniform."""
    random, ranks = np.random.default_rng(0), []
    for _ in range(16):
        truth = {"level": 100, "r_initial": 0.8 * np.exp(0.12 * random.standard_t(3))}
        truth |= {k: VALUES[k] * random.lognormal(0, 0.3) for k in ("epsilon", "omega")}
        slope, walk, own = np.array([0.025, 0.01, 0.1]) * random.lognormal(0, 1.2, 3)
        errors = np.log(1.2) / 1.96 * (random.normal() + own * random.normal(size=20))
        drift = simulated_drift(random, slope, walk, 1)[0]
        rates = incidence(VALUES, truth, YEARS)[0] * np.exp(drift + errors - errors.mean())
        found = fit(series(rates[:15] * np.exp(errors.mean()), 0.2), VALUES)
        future = (found.curves(found.draws, YEARS) * found.departures(YEARS))[:, -1]
        ranks.append([np.mean(found.draws[k] < x) for k, x in truth.items()])
        ranks[-1].append(np.mean(future < rates[-1]))
    from_middle = 2 * abs(np.array(ranks) - 0.5)
    assert np.mean(from_middle < 0.95) > 0.85
    assert 0.33 < np.mean(from_middle < 0.5) < 0.67  # Nor are they too wide.


def test_a_sweep_over_countries_writes_each_fit_and_holds_years_back():
    rows = [
        f"{name},{year},{start * 0.97 ** (year - 2000) * (5 if year > 2014 else 1):.2f}"
        for name, start in [("Atlantis", 300), ("<b>Mu</b>", 20)]
        for year in [*range(2000, 2006), *range(2008, 2018)]
    ]
    Path("own.csv").write_text("\n".join(["country,year,rate", *rows]))
    Path("s.csv").write_text("name,country,data\na,Atlantis,own.csv\nb,<b>Mu</b>,own.csv\nnone")
    done = run_tbnb("sweep", "who_fit", "s.csv", "-p", "fit_until", 2014, "-p", "steps", 200)
    assert done.returncode == 0, done.stderr
    assert summary()["status"].tolist() == ["ok"] * 3
    for name, start in [("a", 300), ("b", 20)]:
        table = pd.read_csv(f"results/scenarios/{name}/fit.csv", index_col="year")
        assert list(table) == ["observed", "median", "low", "high"]
        assert table.index.tolist() == list(range(2000, 2051))
        assert np.isnan(table["observed"][2006])
        assert table["median"][2017] == pytest.approx(start * 0.97**17, rel=0.05)
        assert table["high"][2017] < table["observed"][2017]
    assert "<b>Mu" not in Path("results/scenarios/b/index.html").read_text("utf-8")
    assert "-p data download" in shown("results/scenarios/none/notebook.ipynb")
    assert not Path("cache").exists()
