"""Pasaribu, Fran, Helmi, Ditya, Alexander and Priyatna: SEIRS in four age groups."""

from pathlib import Path

import numpy as np
import sympy as sp

from tbnb.errors import InputError
from tbnb.inputs.contacts import Survey, merged_contacts
from tbnb.model import Flow, Model, Paper, Parameter, Values, deaths

__all__ = ["build", "contacts_source", "paper", "real_contacts"]

Lambda, sigma, rho, tau = sp.symbols("Lambda sigma rho tau")
DESCRIPTIONS = {
    "as_printed": "Births into group i are ΛNᵢ, as in Eq. 1",
    "as_described": "The same, but infection is not divided by Nᵢ, and people are in thousands",
    "corrected": "Births into each group equal its deaths, as assumption 1 says",
}


def build(reading: str, size: int) -> Model:
    """The model with any number of groups. `beta_i_j` is transmission from group j to group i."""
    if reading not in DESCRIPTIONS:
        raise InputError(f"reading must be {' or '.join(DESCRIPTIONS)}, not {reading}")
    groups = [str(i + 1) for i in range(size)]
    compartments = {kind: [sp.Symbol(f"{kind}_{i}") for i in groups] for kind in "SEIR"}
    flows, everyone_susceptible = [], {}
    for i, S, E, I, R in zip(groups, *compartments.values(), strict=True):
        mu, d = sp.symbols(f"mu_{i} d_{i}")
        N = everyone_susceptible[S] = S + E + I + R
        contacts = sum(sp.Symbol(f"beta_{i}_{j}") * sp.Symbol(f"I_{j}") for j in groups)
        flows += [
            Flow(None, S, mu * N + d * I if reading == "corrected" else Lambda * N),
            Flow(S, E, contacts * S / (1 if reading == "as_described" else N), infection=True),
            Flow(E, I, sigma * E),
            Flow(I, R, tau * I),
            Flow(R, S, rho * R),
            Flow(I, None, d * I),
            *deaths(mu, S, E, I, R),
        ]
    return Model(
        sp.flatten(compartments.values()),
        flows,
        infected=compartments["E"] + compartments["I"],
        disease_free=everyone_susceptible,
        groups=groups,
        scale=1000 if reading == "as_described" else 1,
        description=DESCRIPTIONS[reading],
    )


def real_contacts(values: Values) -> tuple[np.ndarray, np.ndarray] | None:
    """Daily contacts per person among the four groups, and their sizes, if files are named."""
    survey = _survey(values)
    return (survey.daily, survey.sizes) if survey else None


def contacts_source(values: Values) -> str:
    """Which columns, rows and units were taken from those files, as plain text."""
    survey = _survey(values)
    return survey.source if survey else ""


def _survey(values: Values) -> Survey | None:
    if bool(values["contacts"]) != bool(values["population"]):
        raise InputError("contacts and population go together: name both files, or neither")
    if not values["contacts"]:
        return None
    files = Path(values["contacts"]), Path(values["population"])
    names = "contacts_ages", "contacts_choose", "population_choose"
    options = {name: values.get(name, "") for name in names}
    return merged_contacts(*files, values["country"], [0, 15, 20, 45], **options)


BETA = [
    [0.02, 0.01, 0.005, 0.005],
    [0.01, 0.02, 0.01, 0.005],
    [0.001, 0.01, 0.02, 0.005],
    [0.005, 0.005, 0.005, 0.01],
]
MU = [0.0003575985, 0.00120022, 0.005742038, 0.007114707]
TB_DEATHS = [0.007150002, 0.00239978, 0.011480915, 0.007114707]

paper = Paper(
    "age_seirs",
    "Age-structured SEIRS: Pasaribu and others",
    {reading: build(reading, 4) for reading in DESCRIPTIONS},
    [
        Parameter("Lambda", 0.00904450447, "Recruitment rate", "per year", "Table 2"),
        Parameter("sigma", 0.1916113, "Rate of becoming infectious", "per year", "Table 2"),
        Parameter("rho", 0.01, "Rate of losing immunity", "per year", "Table 2"),
        Parameter("tau", 0.563878595, "Recovery rate", "per year", "Table 2"),
        Parameter("mu", MU, "Natural death rate", "per year", "Table 2"),
        Parameter("d", TB_DEATHS, "Death rate from TB", "per year", "Table 2"),
        Parameter("beta", BETA, "Transmission from column to row", "per year", "Table 2"),
        Parameter(
            "S_init", [1324400, 473000, 2081200, 1324400], "Susceptible at the start", "people"
        ),
        Parameter("E_init", [70000, 25000, 110000, 70000], "Latent at the start", "people"),
        Parameter("I_init", [2800, 1000, 4400, 2800], "Active TB at the start", "people"),
        Parameter("R_init", [2800, 1000, 4400, 2800], "Recovered at the start", "people"),
        Parameter("t_end", 50, "Length of the run", "years", high=1e4),
        Parameter("contacts", "", "A file of contacts by age band", source="setting", file=True),
        Parameter("population", "", "A file of people by age band", source="setting", file=True),
        Parameter("country", "IDN", "A code or a name, if the files give any", source="setting"),
        Parameter("contacts_ages", "", "Each band's first age, if unlabelled", source="setting"),
        Parameter("contacts_choose", "", "Which of its columns or rows", source="setting"),
        Parameter("population_choose", "", "Which of its columns or rows", source="setting"),
        Parameter("contacts_r0", 2, "R₀ to scale them to", "", "setting", low=0.001, high=1000),
    ],
    validate=real_contacts,
)
