"""The controls for one parameter: a slider for each entry, or boxes for a matrix."""

import html
import math
from typing import Any, NamedTuple

import ipywidgets as ui
import numpy as np

from tbnb.model import Parameter, entries
from tbnb.text import symbol

REACH = 100


class Scale(NamedTuple):
    low: float
    high: float
    log: bool


def scale(parameter: Parameter, published: float, present: float) -> Scale:
    """Logarithmic around the published value, unless it has to reach zero."""
    if min(published, present) > 0 and parameter.high > 1 and parameter.low >= 0:
        reach = 10 if parameter.name == "t_end" else REACH
        low = max(min(published / reach, present), parameter.low)
        high = min(max(published * reach, present), parameter.high)
        return Scale(low, high, log=True)
    size = 2 * max(abs(published), abs(present))
    if not size:
        size = 1000 if parameter.unit == "people" else 1
    high = parameter.high if parameter.high <= 1 else min(parameter.high, size)
    return Scale(max(parameter.low, -size), high, log=False)


def _slider(name: str, present: float, ends: Scale, **look: Any) -> Any:
    options = {
        "description": html.escape(name),
        "step": None,  # The browser would move a typed value to the nearest step.
        "readout_format": ".4g",
        **look,
    }
    if ends.log:
        low, high = math.log10(ends.low), math.log10(ends.high)
        return ui.FloatLogSlider(present, min=low, max=high, **options)
    return ui.FloatSlider(present, min=ends.low, max=ends.high, **options)


class Controls:
    """`by_name` has a widget for each entry. `box` lays them out under the parameter's meaning."""

    def __init__(self, parameter: Parameter, present: Any) -> None:
        self.parameter, self._shape = parameter, np.shape(present)
        self._published = entries({parameter.name: parameter.check(parameter.value)})
        self._exact = entries({parameter.name: present})
        self.by_name: dict[str, Any] = {}
        self._factor: Any = None
        meaning = parameter.meaning
        if parameter.unit:
            meaning += f" ({parameter.unit})"
        lay_out = self._matrix if len(self._shape) == 2 else self._sliders
        self.box = ui.VBox(lay_out(html.escape(meaning)))
        for name, control in self.by_name.items():
            control.add_class(f"tbnb-{name}")

    def _sliders(self, meaning: str) -> list[Any]:
        look = {"style": {"description_width": "4.5em"}, "layout": {"width": "auto", "margin": "0"}}
        for name, present in self._exact.items():
            ends = scale(self.parameter, self._published[name], present)
            self.by_name[name] = _slider(symbol(name), present, ends, **look)
        caption = ui.HTML(f"<small>{meaning}</small>", layout={"height": "1.6em", "margin": "0"})
        return [caption, *self.by_name.values()]

    def _matrix(self, meaning: str) -> list[Any]:
        limits = {"min": self.parameter.low, "max": self.parameter.high}
        for name, present in self._exact.items():
            self.by_name[name] = ui.BoundedFloatText(
                present, step=None, tooltip=symbol(name), layout={"width": "auto"}, **limits
            )
        columns = f"repeat({self._shape[1]}, minmax(0, 8em))"
        grid = ui.GridBox(list(self.by_name.values()), layout={"grid_template_columns": columns})
        ends = Scale(0.01, 1000, log=True)
        self._factor = _slider("Scale all by", 1, ends, layout={"width": "32em"})
        self.by_name[f"{self.parameter.name}_factor"] = self._factor
        return [ui.HTML(meaning), grid, self._factor]

    def _entry(self, name: str) -> float:
        """A slider means what its readout shows, but keeps all its digits until that changes."""
        value, exact = self.by_name[name].value, self._exact[name]
        if self._factor is not None:
            return _as_shown(self._factor.value) * value
        return exact if _as_shown(value) == _as_shown(exact) else _as_shown(value)

    @property
    def value(self) -> Any:
        numbers = [float(f"{self._entry(name):.12g}") for name in self._exact]
        return np.reshape(numbers, self._shape).tolist()

    def reset(self) -> None:
        self._exact = dict(self._published)
        for name, value in self._published.items():
            self.by_name[name].value = value
        if self._factor is not None:
            self._factor.value = 1


def _as_shown(value: float) -> float:
    return float(f"{value:.4g}")
