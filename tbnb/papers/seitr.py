"""Alfan, Resmi and Dewi (2021): an SEITR model of treatment in Lamongan, Indonesia."""

from typing import Any

import sympy as sp

from tbnb.model import Flow, Model, Paper, Parameter, deaths

__all__ = ["paper"]

S, E, I, T, R = sp.symbols("S E I T R")
b, beta, epsilon, gamma, omega = sp.symbols("b beta epsilon gamma omega")
delta, phi, mu, mu_t = sp.symbols("delta phi mu mu_t")
N = S + E + I + T + R


def _reading(births: sp.Expr, infection: sp.Expr, description: str, **options: Any) -> Model:
    flows = [
        Flow(None, S, births),
        Flow(S, E, infection, infection=True),
        Flow(E, I, epsilon * E),
        Flow(E, T, phi * E),
        Flow(I, T, omega * I),
        Flow(I, R, gamma * I),
        Flow(T, R, delta * T),
        Flow(I, None, mu_t * I),
        *deaths(mu, S, E, I, T, R),
    ]
    return Model([S, E, I, T, R], flows, infected=[E, I], description=description, **options)


paper = Paper(
    "seitr",
    "SEITR: Alfan, Resmi and Dewi (2021)",
    {
        "as_described": _reading(
            b, beta * S * I, "Eqs. 1-5 in thousands of people, as Figure 1's axis is", scale=1000
        ),
        "as_printed": _reading(b, beta * S * I, "Eqs. 1-5 in people, as the initial state is"),
        "corrected": _reading(
            b * N, beta * S * I / N, "Births bN; infection βSI/N; R₀ at S = N", disease_free={S: N}
        ),
    },
    [
        Parameter("b", 0.014, "Recruitment rate", "per year", "Table 2"),
        Parameter("beta", 0.15, "Transmission rate", "per year", "Table 2"),
        Parameter("epsilon", 0.1, "Rate at which latent TB turns active", "per year", "Table 2"),
        Parameter("gamma", 0.03, "Rate of healing untreated", "per year", "Table 2"),
        Parameter("omega", 0.98, "Rate of treating active TB", "per year", "Table 2"),
        Parameter("delta", 0.91, "Rate of cure under treatment", "per year", "Table 2"),
        Parameter("phi", 0.0, "Rate of treating latent TB", "per year", "Table 2"),
        Parameter("mu", 0.0086, "Natural death rate", "per year", "Table 2"),
        Parameter("mu_t", 0.025, "Death rate from TB", "per year", "Table 2"),
        Parameter("S_init", 1287272, "Susceptible in 2017", "people", "§3"),
        Parameter("E_init", 67380, "Latent in 2017", "people", "§3"),
        Parameter("I_init", 2246, "Active TB in 2017", "people", "§3"),
        Parameter("T_init", 2246, "Under treatment in 2017", "people", "§3"),
        Parameter("R_init", 2168, "Recovered in 2017", "people", "§3"),
        Parameter("t_end", 100, "Length of the run", "years", high=1e4),
        Parameter("omega_values", [0.7, 0.98], "Sweep of ω", "per year", "§3", any_length=True),
        Parameter("phi_values", [0.0, 0.1], "Sweep of φ", "per year", "§3", any_length=True),
    ],
)
