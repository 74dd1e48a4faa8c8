"""The SEITR notebook's own figures."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from tbnb import figures
from tbnb.model import Model, Values
from tbnb.numerics.equilibria import disease_free_states
from tbnb.numerics.thresholds import reproduction_numbers
from tbnb.numerics.trajectory import Curve

OMEGAS, PHIS = np.linspace(0.025, 2, 80), np.linspace(0, 0.5, 51)


def cases(curve: Curve, time: str) -> Figure:
    figure, (linear, log) = figures.panels(1, 2)
    for ax, title in [(linear, "The whole run"), (log, "On a log axis")]:
        figures.draw(ax, curve)
        figures.label(ax, time, "I (people)", title)
    figures.log_axis(log)
    return figure


def r0_maps(model: Model, values: Values) -> Figure:
    """R₀, and the same number at the initial state, over ω and φ."""
    figure, axes = figures.panels(1, 2, height=3.3)
    for ax, (title, grid) in zip(axes, _over_levers(model, values).items(), strict=True):
        figures.label(ax, "ω (per year)", "φ (per year)", title)
        if not (grid > 0).all():
            ax.text(0.5, 0.5, "zero or undefined at these rates", ha="center")
            continue
        look = {"norm": LogNorm(), "cmap": "cividis", "rasterized": True}
        figures.colourbar(ax.pcolormesh(OMEGAS, PHIS, grid, gid="φ", **look), title)
        if grid.min() < 1 < grid.max():
            ax.contour(OMEGAS, PHIS, grid, [1], colors="black")
        dot = {"color": "white", "mec": "black", "scalex": False, "scaley": False}
        ax.plot(values["omega"], values["phi"], "o", **dot)
    return figure


def _over_levers(model: Model, values: Values) -> dict[str, np.ndarray]:
    omega, phi = np.meshgrid(OMEGAS, PHIS)
    state, parameters = (np.tile(column[:, None], omega.size) for column in model.bind(values))
    names = [parameter.name for parameter in model.parameters]
    parameters[names.index("omega")] = omega.ravel()
    parameters[names.index("phi")] = phi.ravel()
    states = {
        "R₀": disease_free_states(model, state, parameters),
        "Reproduction number at the start": state,
    }
    return {
        title: reproduction_numbers(model, at, parameters).reshape(omega.shape)
        for title, at in states.items()
    }


def elimination(years: np.ndarray, by_reading: Mapping[str, Mapping[str, Any]]) -> Figure:
    """Cases per million, with a panel for each reading and a curve for each lever."""
    figure, axes = figures.panels(1, len(by_reading), sharey=True)
    for ax, (reading, curves) in zip(axes, by_reading.items(), strict=True):
        for variant, (name, curve) in enumerate(curves.items()):
            ax.plot(years, curve, label=name, **figures.style("I", variant))
        ax.plot([2035], [1], "*", color="black", ms=10)
        ax.axhline(1, color="grey", lw=1)
        figures.label(ax, "Year", "", reading)
    axes[0].set_ylabel("Active cases per million")
    figures.log_axis(axes[0], decades=6)
    figures.legend(figure)
    return figure
