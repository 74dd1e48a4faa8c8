"""The SEIR notebook's own figure."""

from matplotlib.figure import Figure

from tbnb import figures
from tbnb.numerics.trajectory import Curve


def two_solvers(accurate: Curve, rough: Curve, time: str) -> Figure:
    figure, ax = figures.panels()
    figures.draw(ax, accurate, "Accurate solver")
    dots = {"marker": "o", "markevery": 0.03, "markersize": 3, "linestyle": "none"}
    figures.draw(ax, rough, "ode45", color="black", **dots)
    figures.label(ax, time, f"{accurate.name} (people)")
    figures.legend(figure)
    return figure
