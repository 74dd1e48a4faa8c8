"""Gunasekaran and Alamelu: an SVEI model, run for a high-risk and a low-risk group."""

import sympy as sp

from tbnb.model import Flow, Model, Paper, Parameter, deaths

__all__ = ["build", "paper"]

b, phi, delta, gamma, nu, zeta, epsilon = sp.symbols("b phi delta gamma nu zeta epsilon")
DESCRIPTIONS = {
    "as_described": "The death rate is δ, from §3, and E leaves at ζ, as in Eq. 5",
    "as_printed": "The death rate is the compartment V itself, and E leaves at ε, as in Eqs. 1-4",
}


def build(reading: str, groups: tuple[str, ...] = ()) -> Model:
    """One population, or a separate copy of it for each group. The groups never meet."""
    compartments, infected, flows = [], [], []
    for suffix in [f"_{group}" for group in groups] or [""]:
        S, V, E, I = (sp.Symbol(kind + suffix) for kind in "SVEI")
        compartments += [S, V, E, I]
        infected += [E, I]
        flows += [
            Flow(None, S, b),
            Flow(S, V, gamma * S),
            Flow(V, S, nu * V),
            Flow(S, E, phi * S * I, infection=True),
            Flow(E, I, zeta * E),
            Flow(I, None, epsilon * I),
            *deaths(V if reading == "as_printed" else delta, S, V, E, I),
        ]
        if reading == "as_printed":
            # Eq. 3 takes εE out of E, but Eq. 4 passes only ζE on to I.
            flows.append(Flow(E, None, (epsilon - zeta) * E))
    return Model(compartments, flows, infected, groups=groups, description=DESCRIPTIONS[reading])


paper = Paper(
    "svei",
    "SVEI: Gunasekaran and Alamelu",
    {reading: build(reading, ("high", "low")) for reading in DESCRIPTIONS},
    [
        Parameter("b", 0.02, "Births", "people per day", "§3"),
        Parameter("phi", 0.0001, "Infection rate", "per person per day", "§3"),
        Parameter("delta", 0.01, "Natural death rate", "per day", "§3"),
        Parameter("gamma", 0.53, "Vaccination rate", "per day", "§3"),
        Parameter("nu", 0.05, "Rate of losing immunity", "per day", "§3"),
        Parameter("zeta", 0.005, "Rate of becoming infectious", "per day", "§3"),
        Parameter("epsilon", 0.1, "Recovery rate", "per day", "§3"),
        Parameter("S_init", 9483, "Susceptible at the start", "people", "§3, §4"),
        Parameter("V_init", 106, "Vaccinated at the start", "people", "§3, §4"),
        Parameter("E_init", 807, "Exposed at the start", "people", "§3, §4"),
        Parameter("I_init_high", 729, "Infectious at the start, high risk", "people", "§3"),
        Parameter("I_init_low", 64, "Infectious at the start, low risk", "people", "§4"),
        Parameter("dt", 0.1, "Step of the sixth-order method", "days", "Figs. 1-14"),
        Parameter("t_end", 700, "The longest of the seven horizons", "days", "Fig. 7", high=1e6),
    ],
    time_unit="days",
    cases="I_high",
)
