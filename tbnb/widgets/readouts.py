"""The numbers beside the sliders."""

import numpy as np

from tbnb.model import Paper, Values
from tbnb.numerics.equilibria import search
from tbnb.numerics.thresholds import r0_or_nan
from tbnb.numerics.trajectory import Curve, Trajectory
from tbnb.text import number, symbol


def readouts(paper: Paper, values: Values, run: Trajectory) -> dict[str, str]:
    model, r0 = run.model, r0_or_nan(run.model, values)
    r_initial = r0_or_nan(model, values, initial=True)
    shown = {"R₀": number(r0), "Reproduction number at the start": number(r_initial)}
    kind, group = model.split(paper.cases)
    names = [f"{kind}_{each}" for each in model.groups] if group else [kind]
    for name in names:
        shown[f"Peak of {symbol(name)}"] = _peak(run[name], paper.time_unit)
    return shown | {"Stable equilibrium": _stable(run, values, r0)}


def _peak(curve: Curve, time_unit: str) -> str:
    time, top = curve.peak
    if time == 0:
        return f"{number(top)} at the start"
    if time == curve.t[-1]:
        return f"{number(top)} at the end"
    return f"{number(top)} after {number(time, 3)} {time_unit}"


def _stable(run: Trajectory, values: Values, r0: float) -> str:
    """The search stops at the first stable state, to keep a drag smooth."""
    if np.isnan(r0):
        return "undefined"
    for equilibrium in search(run.model, values):
        if equilibrium is None:
            return "there is no disease-free one, as the population keeps changing"
        if equilibrium.stability == "stable":
            return "endemic" if equilibrium.endemic else "disease-free"
        if equilibrium.stability == "marginal":
            return "on the boundary between the two"
        if equilibrium.endemic:
            break
    return "none found"
