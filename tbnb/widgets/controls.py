"""The controls for one parameter: a slider for each entry, or boxes for a matrix."""

import html
from typing import Any

import ipywidgets as ui
import numpy as np

from tbnb.model import Parameter, entries
from tbnb.text import symbol
from tbnb.widgets.scale import FACTOR, NOTCHES, Scale, scale


def heading(parameter: Parameter) -> str:
    return f"{parameter.meaning} ({parameter.unit})" if parameter.unit else parameter.meaning


def tab_of(name: str, value: Any) -> str:
    if np.ndim(value) == 2:
        return f"Matrix {symbol(name)}"
    return "Start and end" if "_init" in name or name == "t_end" else "Rates"


def _with_slider(box: Any, label: str, ends: Scale, whole: bool = False) -> Any:
    """The box holds the value. A slider's own would be moved to its nearest step by the browser."""
    slider = ui.IntSlider(
        ends.notch_of(box.value),
        max=NOTCHES,
        description=html.escape(label),
        readout=False,
        style={"description_width": f"{max(4.5, len(label) / 2)}em"},
        layout={"width": "auto", "flex": "1", "margin": "0"},
    )

    def follow_slider(_: Any) -> None:
        if slider.value != ends.notch_of(box.value):
            value = ends.value_at(slider.value)
            box.unobserve(follow_box, "value")
            box.value = round(value) if whole else value
            box.observe(follow_box, "value")

    def follow_box(_: Any) -> None:
        slider.value = ends.notch_of(box.value)

    slider.observe(follow_slider, "value")
    box.observe(follow_box, "value")
    return ui.HBox([slider, box])


class Controls:
    """`by_name` has each entry's exact box, and `rows` has each of those that has a slider."""

    def __init__(self, parameter: Parameter, present: Any) -> None:
        self.parameter, self._shape = parameter, np.shape(present)
        self._published = entries({parameter.name: parameter.check(parameter.value)})
        self.by_name = {
            name: _box(value, parameter.low, parameter.high, symbol(name))
            for name, value in entries({parameter.name: present}).items()
        }
        self.rows: dict[str, Any] = {}
        self._factor = _box(1, 0, 1e12, "Scale all by")
        lay_out = self._matrix if len(self._shape) == 2 else self._sliders
        self.box = ui.VBox(lay_out(html.escape(heading(parameter))))
        for name, widget in (self.by_name | self.rows).items():
            widget.add_class(f"tbnb-{name}")

    def _sliders(self, meaning: str) -> list[Any]:
        for name, box in self.by_name.items():
            ends = scale(self.parameter, self._published[name], box.value)
            self.rows[name] = _with_slider(box, symbol(name), ends, self.parameter.whole)
        caption = ui.HTML(f"<small>{meaning}</small>", layout={"height": "1.6em", "margin": "0"})
        return [caption, *self.rows.values()]

    def _matrix(self, meaning: str) -> list[Any]:
        columns = f"repeat({self._shape[1]}, minmax(0, 9em))"
        grid = ui.GridBox(list(self.by_name.values()), layout={"grid_template_columns": columns})
        name = f"{self.parameter.name}_factor"
        self.by_name[name] = self._factor
        self.rows[name] = _with_slider(self._factor, "Scale all by", FACTOR)
        self.rows[name].layout.max_width = "36em"
        return [ui.HTML(meaning), grid, self.rows[name]]

    @property
    def value(self) -> Any:
        scaled = (self._factor.value * self.by_name[name].value for name in self._published)
        return np.reshape([float(f"{number:.12g}") for number in scaled], self._shape).tolist()

    def reset(self) -> None:
        for name, value in self._published.items():
            self.by_name[name].value = value
        self._factor.value = 1


def _box(value: float, low: float, high: float, label: str) -> Any:
    look = {"tooltip": label, "layout": {"width": "8.5em", "max_width": "100%"}}
    return ui.BoundedFloatText(value, min=low, max=high, step=None, **look)
