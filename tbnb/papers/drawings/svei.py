"""The SVEI notebook's own figures."""

from collections.abc import Mapping

import numpy as np
from matplotlib.figure import Figure

from tbnb import figures
from tbnb.numerics.trajectory import Trajectory


def convergence(steps: np.ndarray, errors: np.ndarray) -> Figure:
    figure, ax = figures.panels()
    ax.plot(steps, errors, "o", color="black", label="Measured")
    ax.plot(steps, errors[-1] * (steps / steps[-1]) ** 6, "--", color="grey", label="Slope 6")
    figures.label(ax, "Step (days)", "Relative error")
    figures.log_axis(ax, "x")
    figures.log_axis(ax, "y")
    figures.legend(figure)
    return figure


def sheet(
    run: Trajectory, group: str, horizons: Mapping[int, float], time: str
) -> tuple[Figure, dict[int, Figure]]:
    """One group up to each horizon, by the figure's number: on one sheet, and each alone."""
    figure, axes = figures.panels(2, 4, height=2.35)
    alone = {}
    for (number, horizon), panel in zip(horizons.items(), axes, strict=False):
        figures.compartments(panel, run, group, until=horizon)
        figures.label(panel, time, title=f"Figure {number}")
        panel.locator_params(axis="x", nbins=3)
        alone[number], ax = figures.panels()
        figures.compartments(ax, run, group, until=horizon)
        figures.label(ax, time, title=f"Figure {number}: {group} risk")
        figures.legend(alone[number])
    figures.compartments(axes[-1], run, group)
    figures.label(axes[-1], time, title="On a log axis")
    figures.log_axis(axes[-1])
    for panel in [*axes[1:4], *axes[5:7]]:
        panel.set(ylabel="", yticklabels=[])
    figures.legend(figure)
    return figure, alone


def both_groups(run: Trajectory, time: str) -> Figure:
    figure, axes = figures.panels(2, 2, height=2.4)
    for ax, kind in zip(axes, run.model.kinds, strict=True):
        for variant, group in enumerate(run.model.groups):
            look = figures.style(kind, variant)
            figures.draw(ax, run[f"{kind}_{group}"], f"{group} risk", **look)
        figures.label(ax, time, f"{kind} (people)", kind)
        figures.log_axis(ax, "x", decades=4)
        ax.legend()
    return figure


def by_reading(runs: Mapping[str, Trajectory], time: str) -> Figure:
    figure, axes = figures.panels(1, len(runs), sharey=True)
    for ax, (reading, run) in zip(axes, runs.items(), strict=True):
        figures.compartments(ax, run, "high")
        figures.label(ax, time, title=reading)
        figures.log_axis(ax, "x")
    figures.legend(figure)
    return figure
