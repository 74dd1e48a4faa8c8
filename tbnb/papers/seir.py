"""Kusairi, Ang and Siam (2022): an SEIR model, with sweeps of β, ε and γ."""

import sympy as sp

from tbnb.model import Flow, Model, Paper, Parameter, deaths

__all__ = ["paper"]

S, E, I, R = sp.symbols("S E I R")
mu, beta, epsilon, gamma = sp.symbols("mu beta epsilon gamma")
N = S + E + I + R


def _reading(births: sp.Expr, infection: sp.Expr, description: str) -> Model:
    flows = [
        Flow(None, S, births),
        Flow(S, E, infection, infection=True),
        Flow(E, I, epsilon * E),
        Flow(I, R, gamma * I),
        *deaths(mu, S, E, I, R),
    ]
    return Model([S, E, I, R], flows, infected=[E, I], description=description)


paper = Paper(
    "seir",
    "SEIR: Kusairi, Ang and Siam (2022)",
    {
        "as_described": _reading(mu, beta * S * I, "Births μ, as in Eq. 10; βSI on head counts"),
        "as_printed": _reading(mu * N, beta * S * I, "Births μN, as in Eq. 2; βSI on head counts"),
        "corrected": _reading(mu * N, beta * S * I / N, "Births μN; infection βSI/N"),
    },
    [
        Parameter("mu", 0.001, "Birth and death rate", "per day", "Table 2"),
        Parameter("beta", 0.25, "Effective contact rate", "per day", "Table 2"),
        Parameter("epsilon", 0.15, "Rate of becoming infectious", "per day", "Table 2"),
        Parameter("gamma", 0.1, "Recovery rate", "per day", "Table 2"),
        Parameter("S_init", 5997, "Susceptible at the start", "people", "assumed from §4.3"),
        Parameter("E_init", 1, "Exposed at the start", "people"),
        Parameter("I_init", 1, "Infectious at the start", "people"),
        Parameter("R_init", 1, "Recovered at the start", "people"),
        Parameter("t_end", 100, "Length of the run", "days", high=1e6),
        Parameter(
            "beta_values", [0.25, 0.5, 0.75], "Sweep of β", "per day", "§4.2", any_length=True
        ),
        Parameter(
            "epsilon_values", [0.15, 0.3, 0.45], "Sweep of ε", "per day", "§4.3", any_length=True
        ),
        Parameter(
            "gamma_values", [0.1, 0.2, 0.4], "Sweep of γ", "per day", "§4.4", any_length=True
        ),
    ],
    time_unit="days",
)
