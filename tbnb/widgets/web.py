"""The panel for the web page, as data and equations. The site's templates and scripts run it."""

import shlex
from typing import Any

import numpy as np
from matplotlib.colors import to_hex

from tbnb import figures
from tbnb.errors import Undefined
from tbnb.model import Model, Paper, Parameter, Values, entries
from tbnb.text import symbol
from tbnb.widgets import web_equations
from tbnb.widgets.controls import heading, tab_of
from tbnb.widgets.panel import as_argument
from tbnb.widgets.plot import views
from tbnb.widgets.scale import FACTOR, NOTCHES, scale


def panel(paper: Paper, values: Values, time_label: str) -> dict[str, Any]:
    """`layout` is for the template, `data` for the scripts, and `code` has the equations."""
    try:
        readings = [web_equations.reading(model) for model in paper.readings.values()]
    except Undefined as reason:
        return {"unavailable": str(reason)}
    names, published = [*paper.varied(values), "t_end"], paper.published
    inputs = {name: _controls(paper.inputs[name], values[name], paper) for name in names}
    layout: dict[str, list[Any]] = {"Rates": []}
    for name, controls in inputs.items():
        shown = {"heading": heading(paper.inputs[name]), "shape": np.shape(values[name])}
        layout.setdefault(tab_of(name, values[name]), []).append(shown | {"names": list(controls)})
    others = [name for name in paper.inputs if name not in [*names, "reading"]]
    data = {
        "notches": NOTCHES,
        "timeLabel": time_label,
        "timeUnit": paper.time_unit,
        "cases": symbol(paper.cases),
        "reading": values["reading"],
        "readings": [
            _drawing(name, paper, values) | equations
            for name, (equations, _) in zip(paper.readings, readings, strict=True)
        ],
        "publishedConstants": _constants(paper, published),
        "controls": [control for controls in inputs.values() for control in controls.values()],
        "parameters": [
            {"name": name, "word": shlex.quote(name), "entries": _entry_names(name, values[name])}
            for name in inputs
        ],
        "fixed": {n: as_argument(values[n]) for n in others if values[n] != published[n]},
    }
    objects = (", ".join(f"{key}: {text}" for key, text in code.items()) for _, code in readings)
    return {"layout": layout, "data": data, "code": [f"{{ {text} }}" for text in objects]}


def _constants(paper: Paper, values: Values) -> dict[str, float]:
    """The inputs of a reading that have no control, since they are solved for or fix those."""
    flat = entries(values)
    controlled = set().union(*paper.varied(values).values())
    needed = paper.readings[values["reading"]].inputs(flat)
    return {name: flat[name] for name in needed if name not in controlled}


def _entry_names(name: str, value: Any) -> Any:
    """In the shape of the value."""
    if isinstance(value, list):
        return [_entry_names(f"{name}_{i}", item) for i, item in enumerate(value, 1)]
    return name


def _controls(parameter: Parameter, present: Any, paper: Paper) -> dict[str, dict[str, Any]]:
    published = entries({parameter.name: parameter.check(parameter.value)})
    factor = f"{parameter.name}_factor"
    has_factor = np.ndim(present) == 2 and factor not in paper.inputs
    controls = {}
    for name, start in entries({parameter.name: present}).items():
        controls[name] = {
            "name": name,
            "label": symbol(name),
            "start": start,
            "published": published.get(name, start),
            "least": max(parameter.low, -1e300),
            "most": min(parameter.high, 1e300),
            "whole": parameter.whole,
            "factor": factor if has_factor else None,
            **scale(parameter, published.get(name, start), start)._asdict(),
        }
    if has_factor:
        limits = {"least": 0, "most": 1e12, "whole": False, "factor": None, **FACTOR._asdict()}
        controls[factor] = {"name": factor, "label": "Scale all by", "start": 1, "published": 1}
        controls[factor] |= limits
    return controls


def _drawing(name: str, paper: Paper, values: Values) -> dict[str, Any]:
    model = paper.readings[name]
    charts = views(model, paper.cases)
    last = list(charts)[-1]
    populations = model.populations if model.infected else []  # Other models may start empty.
    return {
        "name": name,
        "word": shlex.quote(name),
        "description": model.description,
        "names": model.names,
        "inputs": model.inputs(entries(values)),
        "constants": _constants(paper, paper.completed({**values, "reading": name})),
        "scale": model.scale,
        "cases": model.columns(paper.cases),
        "populations": [[model.compartments.index(c) for c in each] for each in populations],
        "charts": [
            {"title": title, "lines": _lines(model, names, title == last and len(names) > 1)}
            for title, names in charts.items()
        ],
    }


def _lines(model: Model, names: list[str], by_group: bool) -> list[dict[str, Any]]:
    lines = []
    for i, name in enumerate(names):
        kind = model.split(name)[0]
        look = figures.style(kind, i if by_group else None, model.kinds)
        dashes = look["linestyle"][1] if isinstance(look["linestyle"], tuple) else ()
        lines.append(
            {
                "name": name,
                "label": symbol(name if by_group else kind),
                "columns": model.columns(name),
                "colour": to_hex(look["color"]),
                "dashes": " ".join(f"{2 * length:g}" for length in dashes),
            }
        )
    return lines
