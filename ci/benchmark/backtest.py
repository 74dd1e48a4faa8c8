"""Fit each country's early years, predict the next five, and compare with two simple rules."""

from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

from ci.benchmark.measure import show
from ci.refresh import who_file
from tbnb.papers import who_fit
from tbnb.progress import cores
from tbnb.text import percent

YEARS = np.arange(2000, 2020)
LAST_FITTED = 2014


def countries(file: Path) -> list[str]:
    """Those with a million people in 2019, and a positive rate in every year."""
    table = pd.read_csv(file).pivot(index="iso3", columns="year")
    complete = (table["e_inc_100k"][YEARS] > 0).all(axis=1)
    return list(table.index[complete & (table["e_pop_num"][2019] >= 1e6)])


def score(file: Path, country: str) -> dict[str, float]:
    values = who_fit.paper.values(data=str(file), country=country, fit_until=LAST_FITTED)
    data = who_fit.load(values)
    assert data is not None
    rate = data.table["rate"]
    recent, actual = rate.loc[LAST_FITTED - 4 : LAST_FITTED], rate.loc[LAST_FITTED + 1 : YEARS[-1]]
    predicted = who_fit.fit(data, values).predict(YEARS).loc[actual.index]
    trend = np.polyfit(recent.index, np.log(recent), 1)
    guesses = {
        "Repeat the last value": recent.iloc[-1],
        "Log-linear trend of the last five years": np.exp(np.polyval(trend, actual.index)),
        "`who_fit`": predicted["median"],
    }
    errors = {name: abs(guess / actual - 1).mean() for name, guess in guesses.items()}
    return errors | {"covered": actual.between(predicted["low"], predicted["high"]).mean()}


def main() -> None:
    if not (file := who_file()):
        return print("Skipped, since TBNB_TEST_DATA is not set.")
    names = countries(file)
    with ProcessPoolExecutor(cores(), get_context("spawn")) as pool:
        errors = pd.DataFrame(pool.map(score, [file] * len(names), names))
    covered = errors.pop("covered").mean()
    wins = (errors.iloc[:, 2] < errors.iloc[:, 1]).sum()
    rows = (
        [name, *(percent(round(x, 3), 3) for x in (e.median(), e.mean()))]
        for name, e in errors.items()
    )
    show([f"Error over {len(names)} countries", "Median", "Mean"], rows)
    print(
        f"`who_fit` beats the trend in {wins} countries. Its 95% intervals hold "
        f"{percent(round(covered, 3), 3)} of the held-back values."
    )
