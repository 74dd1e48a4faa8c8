"""Models unlike the four papers', each with values."""

import sympy as sp

from tbnb import Flow, Model, deaths

S, E, F, L, I, J, R, t = sp.symbols("S E F L I J R t")
beta, beta_j, p, epsilon, kappa, gamma, rho, mu, a = sp.symbols(
    "beta beta_j p epsilon kappa gamma rho mu a"
)
START = {f"{name}_init": 0 for name in "EFLR"} | {"S_init": 9900, "I_init": 100, "J_init": 50}
START |= {"t_end": 40, "mu": 0.02, "gamma": 1.0}


def latency_and_relapse():
    N = S + F + L + I + R
    flows = [
        Flow(None, S, mu * N),
        Flow(S, F, p * beta * S * I / N, infection=True),
        Flow(S, L, (1 - p) * beta * S * I / N, infection=True),
        Flow(F, I, kappa * F),
        Flow(L, I, epsilon * L),
        Flow(I, R, gamma * I),
        Flow(R, I, rho * R),
        *deaths(mu, S, F, L, I, R),
    ]
    values = {"beta": 9, "p": 0.1, "kappa": 1.5, "epsilon": 0.003, "rho": 0.01}
    return Model([S, F, L, I, R], flows, [F, L, I, R]), START | values


def reinfection():
    N = S + E + I
    flows = [
        Flow(None, S, mu * N),
        Flow(S, E, beta * S * I / N, infection=True),
        Flow(E, I, epsilon * E + p * beta * E * I / N),
        Flow(I, S, gamma * I),
        *deaths(mu, S, E, I),
    ]
    return Model([S, E, I], flows, [E, I]), START | {"beta": 9, "p": 0.4, "epsilon": 0.002}


def two_strains():
    N = S + I + J + R
    flows = [
        Flow(None, S, mu * N),
        Flow(S, I, beta * S * I / N, infection=True),
        Flow(S, J, beta_j * S * J / N, infection=True),
        Flow(I, R, gamma * I),
        Flow(J, R, kappa * J),
        *deaths(mu, S, I, J, R),
    ]
    return Model([S, I, J, R], flows, [I, J]), START | {"beta": 2, "beta_j": 1.5, "kappa": 0.5}


def seasonal():
    N = S + I + R
    flows = [
        Flow(None, S, mu * N),
        Flow(S, I, beta * (1 + a * sp.cos(2 * sp.pi * t)) * S * I / N, infection=True),
        Flow(I, R, gamma * I),
        *deaths(mu, S, I, R),
    ]
    return Model([S, I, R], flows, [I]), START | {"beta": 2, "a": 0.5}


def campaign():
    """Treatment that starts in year `a`: a rate with a jump."""
    treated = sp.Piecewise((gamma, t < a), (3 * gamma, True))
    flows = [Flow(S, I, beta * S * I / (S + I + R), infection=True), Flow(I, R, treated * I)]
    return Model([S, I, R], flows, [I]), START | {"beta": 2, "a": 2}


def ageing(size):
    """SEIR in `size` age groups, with ageing, and a rate of its own for each pair of groups."""
    groups = [str(i) for i in range(size)]
    kinds = [[sp.Symbol(f"{kind}_{group}") for group in groups] for kind in "SEIR"]
    everyone, births = sp.Add(*sp.flatten(kinds)), sp.Symbol("births")
    flows = [Flow(None, kinds[0][0], births)]
    values = START | {"births": 200, "epsilon": 0.5, "S_init": 1000, "I_init": 1}
    for i, (S, E, I, R) in enumerate(zip(*kinds, strict=True)):
        contacts = sp.Add(*(sp.Symbol(f"c_{i}_{j}") * kinds[2][j] for j in range(size)))
        flows += [Flow(S, E, contacts * S / everyone, infection=True), Flow(E, I, epsilon * E)]
        flows += [Flow(I, R, gamma * I), *deaths(mu, S, E, I, R)]
        if i + 1 < size:
            flows += [Flow(kind[i], kind[i + 1], sp.Symbol(f"a_{i}") * kind[i]) for kind in kinds]
        values |= {f"c_{i}_{j}": 2 + 6 / (1 + abs(i - j)) for j in range(size)}
        values[f"a_{i}"] = size / 80
    return Model(sp.flatten(kinds), flows, kinds[1] + kinds[2], groups=groups), values


OTHERS = {
    f.__name__: f() for f in (latency_and_relapse, reinfection, two_strains, seasonal, campaign)
}
