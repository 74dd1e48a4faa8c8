"""The `corrected` SEITR model as a curve of yearly incidence, to be fitted to a country's data."""

import os
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tbnb.errors import InputError
from tbnb.inputs.incidence import Incidence, read_incidence
from tbnb.model import Paper, Parameter, Values
from tbnb.papers import seitr

if TYPE_CHECKING:
    from tbnb.numerics.fitting import Fit

__all__ = ["fit", "incidence", "inputs_for", "load", "paper"]

MODEL = seitr.paper.readings["corrected"]
PEOPLE = 100_000
FEWEST_YEARS = 3


def load(values: Values) -> Incidence | None:
    """The data that the parameters name, or None if they name none."""
    if not (name := values["data"] or os.environ.get("TBNB_WHO_FILE")):
        return None
    if name == "download":
        data = _downloaded(values)
    else:
        data = read_incidence(Path(name), values["country"], values.get("choose", ""))
    if len(usable := _usable(data, values)) < FEWEST_YEARS:
        raise InputError(
            f"a fit needs {FEWEST_YEARS} years with incidence above 0, and {data.place} has "
            f"{len(usable)} up to fit_until = {values['fit_until']}"
        )
    return data


def _downloaded(values: Values) -> Incidence:
    from tbnb.inputs.download import who_file

    path = who_file()
    try:
        return read_incidence(path, values["country"], values.get("choose", ""))
    except InputError as fault:
        # A reply with no length, cut at the end of a row, looks whole.
        raise InputError(
            f"{fault}\nIf the download was cut short, delete {path} to fetch it again"
        ) from None


def _usable(data: Incidence, values: Values) -> Any:
    return data.table[data.table["rate"] > 0].loc[: values["fit_until"]]


def inputs_for(values: Values, fitted: Values) -> dict[str, Any]:
    """β and a start of 100,000 people that give this `level` of incidence and this `r_initial`.

    I and T start in balance with E, so that the run has no transient of our making.
    """
    v = {**values, **fitted}
    leaves_e = v["epsilon"] + v["phi"] + v["mu"]
    leaves_i = v["omega"] + v["gamma"] + v["mu"] + v["mu_t"]
    E, I = v["level"] / v["epsilon"], v["level"] / leaves_i
    T = (v["omega"] * I + v["phi"] * E) / (v["delta"] + v["mu"])
    S = PEOPLE - E - I - T
    beta = v["beta"]
    if "r_initial" in v:
        beta = v["r_initial"] * leaves_e * leaves_i / v["epsilon"] * PEOPLE / S
    start = {"S_init": S, "E_init": E, "I_init": I, "T_init": T, "R_init": 0 * S}
    return start | {"beta": beta, "omega": v["omega"], "epsilon": v["epsilon"]}


def incidence(
    values: Values,
    fitted: Values,
    years: np.ndarray,
    change: tuple[int, float, float] | None = None,
) -> np.ndarray:
    """New cases per 100,000, a row per member. NaN for a member that leaves nobody susceptible.

    `change` is a year, and from then on a factor on ω and an addition to φ.
    """
    from tbnb.numerics.ensemble import solve_many

    members = inputs_for(values, fitted)
    columns = np.broadcast_arrays(*map(np.atleast_1d, members.values()))
    members = dict(zip(members, columns, strict=True))
    possible = members["S_init"] > 0
    members = {name: np.where(possible, column, 1e-3) for name, column in members.items()}
    switch = int(np.searchsorted(years[:-1], change[0])) if change else len(years) - 1
    curves = np.empty((len(possible), len(years)))
    for stage in [slice(0, switch + 1), slice(switch, None)]:
        if len(times := years[stage] - years[stage][0]) > 1:
            runs = solve_many(MODEL, values, members, times)
            curves[:, stage] = PEOPLE * members["epsilon"][:, None] * runs["E"] / runs["N"]
            members |= {f"{k}_init": runs.y[:, -1, i] for i, k in enumerate(MODEL.names)}
        if change:
            members |= {"omega": members["omega"] * change[1]}
            values = {**values, "phi": values["phi"] + change[2]}
    curves[~possible] = np.nan
    return curves


def fit(data: Incidence, values: Values) -> "Fit":
    from tbnb.numerics.fitting import Fit, Prior

    table = _usable(data, values)
    # The upper bound is the safer one to read: WHO cuts the lower one off at zero.
    margin = np.log(table["high"] / table["rate"]).fillna(np.log1p(values["error"]))
    error = (margin / 1.96).clip(0.01)
    priors = {
        "level": Prior("Incidence in the first year, per 100,000", table["rate"].iloc[0], 1),
        "r_initial": Prior("Reproduction number in the first year", 0.8, 0.12, heavy=True),
        "epsilon": Prior("ε, the rate at which latent TB turns active", values["epsilon"], 0.3),
        "omega": Prior("ω, the rate of treating active TB", values["omega"], 0.3),
    }
    return Fit(
        partial(incidence, values), priors, table["rate"], error, values["steps"], values["seed"]
    )


_SKIPPED = ("t_end", "omega_values", "phi_values")
_POSITIVE = ("epsilon", "omega", "delta")
paper = Paper(
    "who_fit",
    "SEITR against observed incidence",
    {"corrected": MODEL},
    [
        Parameter(
            "data", "", "A file of yearly incidence, or download", source="setting", file=True
        ),
        Parameter("country", "IDN", "A code or a name", source="setting"),
        Parameter("choose", "", "Which of the file's columns or rows", source="setting"),
        Parameter("fit_until", 2100, "The last year to fit", "", "setting", low=1900, whole=True),
        Parameter("error", 0.2, "95% error, where the data give none", "", "setting", high=10),
        Parameter("change_year", 2026, "When a lever moves", "", "setting", low=1900, whole=True),
        Parameter("omega_factor", 2, "Factor on ω from then on", "", "setting", high=100),
        Parameter("phi_added", 0.1, "Added to φ from then on", "per year", "setting", high=10),
        Parameter("steps", 1200, "Of the sampler", "", "setting", low=100, high=1e5, whole=True),
        Parameter(
            "t_end", 33, "End of the projection", "years after 2017", "setting", low=18, high=100
        ),
        *(
            replace(p, low=1e-3) if p.name in _POSITIVE else p
            for p in seitr.paper.parameters
            if p.name not in _SKIPPED
        ),
    ],
    validate=load,
    fitted=True,
)
