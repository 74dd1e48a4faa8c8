"""Sliders made from a paper's parameter table, and the panel that they drive.

A frame is drawn inside the slider's own callback. The browser holds back further values until
that returns, so no stale frame can queue up. Images go to an Image widget, since an Output
widget flickers, and hangs papermill.
"""

import html
import math
import re
import shlex
from collections.abc import Callable
from typing import Any

import ipywidgets as ui
import numpy as np
from matplotlib.figure import Figure

from tbnb import plotted
from tbnb.errors import Explained
from tbnb.live import LivePlot, readouts
from tbnb.model import Values
from tbnb.paper import Paper
from tbnb.parameters import Parameter
from tbnb.progress import show_widget
from tbnb.text import literal, symbol

__all__ = ["live"]

REACH = 100


def live(draw: Callable[..., Figure], **controls: Any) -> None:
    """Show some widgets, and the figure that `draw` makes from their values."""
    image, message = ui.Image(layout={"max_width": "100%", "align_self": "flex-start"}), ui.HTML()

    def update(_: Any = None) -> None:
        try:
            image.value = plotted.png(draw(**{name: c.value for name, c in controls.items()}))
            message.value = ""
        except Explained as reason:
            message.value = html.escape(str(reason))

    for control in controls.values():
        control.observe(update, "value")
    update()
    show_widget(ui.VBox([*controls.values(), message, image]))


def _slider(parameter: Parameter, name: str, published: float, present: float) -> Any:
    """On a log scale around the published value, unless it has to reach zero."""
    options = {
        "description": html.escape(symbol(name)),
        "step": None,  # The browser would move a typed value to the nearest step.
        "readout_format": ".4g",
        "style": {"description_width": "4.5em"},
        "layout": {"width": "auto", "margin": "0"},
    }
    if min(published, present) > 0 and parameter.high > 1 and parameter.low >= 0:
        reach = 10 if name == "t_end" else REACH
        low = max(min(published / reach, present), parameter.low)
        high = min(max(published * reach, present), parameter.high)
        return ui.FloatLogSlider(present, min=math.log10(low), max=math.log10(high), **options)
    size = max(2 * abs(published), 2 * abs(present)) or (1000 if parameter.unit == "people" else 1)
    high = parameter.high if parameter.high <= 1 else min(parameter.high, size)
    return ui.FloatSlider(present, min=max(parameter.low, -size), max=high, **options)


def command(paper: Paper, values: Values, start: Values) -> str:
    """The command that repeats a setting, whether its notebook holds `start` or the paper's."""
    words, published = ["tbnb", "run", shlex.quote(paper.id)], paper.published
    for name, value in values.items():
        if value != published[name] or value != start[name]:
            text = shlex.quote(value) if isinstance(value, str) else literal(value)
            # 1.287 people could be read as a thousand times more, and 1.2870 cannot.
            text += "0" * bool(re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text))
            words += ["-p", name, f'"{text}"' if isinstance(value, list) else text]
    return " ".join(words)


class Panel:
    """Every rate, the initial state and the horizon, with the run and its numbers kept live."""

    def __init__(self, paper: Paper, values: Values, plot: LivePlot) -> None:
        self.paper, self.plot, self._start, self._paused = paper, plot, dict(values), False
        self.controls: dict[str, Any] = {}
        self._entries: dict[str, list[Any]] = {}
        self._exact: dict[Any, float] = {}
        self._factors: dict[str, Any] = {}
        tabs: dict[str, list[Any]] = {"Rates": [], "Start and end": []}
        for name in [*paper.varied(values), "t_end"]:
            parameter = paper.inputs[name]
            if np.ndim(values[name]) == 2:
                tabs[f"Matrix {symbol(name)}"] = [self._matrix(parameter)]
            else:
                starts = "_init" in name or name == "t_end"
                tabs["Start and end" if starts else "Rates"] += self._sliders(parameter)
        self.controls["reading"] = ui.Dropdown(
            options=list(paper.readings), value=values["reading"], description="Reading"
        )
        self.controls["log"] = ui.Checkbox(
            description="Log axis", indent=False, layout={"width": "7em"}
        )
        self.reset_button = ui.Button(description="Reset to the paper", layout={"width": "11em"})
        self.reset_button.on_click(self.reset)
        self.image = ui.Image(layout={"max_width": "100%", "align_self": "flex-start"})
        self.readout, self.command = ui.HTML(layout={"min_height": "4em"}), ui.HTML()
        grid = {
            "grid_template_columns": "repeat(auto-fill, minmax(20em, 1fr))",
            "grid_gap": "0 1.5em",
        }
        pages = [
            ui.GridBox(items, layout=grid) if len(items) > 1 else ui.VBox(items)
            for items in tabs.values()
        ]
        switches = [self.controls["reading"], self.controls["log"], self.reset_button]
        parts = [self.image, self.readout, ui.HBox(switches, layout={"flex_flow": "row wrap"})]
        parts += [ui.Tab(pages, titles=list(tabs)), self.command]
        self.widget = ui.VBox(parts, layout={"max_width": "62em"}).add_class("tbnb-panel")
        for control in self.controls.values():
            control.observe(self.update, "value")
        self.update()

    def _each(self, parameter: Parameter) -> list[tuple[str, float, float]]:
        published, present = np.array(parameter.value, float), np.array(self._start[parameter.name])
        return [
            (
                "_".join([parameter.name, *(str(i + 1) for i in at)]),
                float(published[at]),
                float(present[at]),
            )
            for at in np.ndindex(present.shape)
        ]

    def _keep(self, parameter: Parameter, name: str, control: Any, exact: float) -> Any:
        self.controls[name] = control.add_class(f"tbnb-{name}")
        self._entries.setdefault(parameter.name, []).append(control)
        self._exact[control] = exact
        return control

    def _sliders(self, parameter: Parameter) -> list[Any]:
        meaning = html.escape(parameter.meaning + f" ({parameter.unit})" * bool(parameter.unit))
        caption = ui.HTML(f"<small>{meaning}</small>", layout={"height": "1.6em", "margin": "0"})
        sliders = [
            self._keep(parameter, name, _slider(parameter, name, published, present), present)
            for name, published, present in self._each(parameter)
        ]
        return [ui.VBox([caption, *sliders])]

    def _matrix(self, parameter: Parameter) -> Any:
        cells = [
            self._keep(parameter, name, ui.BoundedFloatText(
                present, min=parameter.low, max=parameter.high, step=None, tooltip=symbol(name),
                layout={"width": "auto"},
            ), present)
            for name, _, present in self._each(parameter)
        ]  # fmt: skip
        factor = ui.FloatLogSlider(
            1,
            min=-2,
            max=3,
            step=None,
            description="Scale all by",
            readout_format=".4g",
            layout={"width": "32em"},
        )
        self._factors[parameter.name] = self.controls[f"{parameter.name}_factor"] = factor
        columns = f"repeat({np.shape(parameter.value)[1]}, minmax(0, 8em))"
        caption = ui.HTML(html.escape(f"{parameter.meaning} ({parameter.unit})"))
        return ui.VBox(
            [caption, ui.GridBox(cells, layout={"grid_template_columns": columns}), factor]
        )

    def _value(self, control: Any) -> float:
        """A slider means what its readout shows, but keeps all its digits until that changes."""
        if isinstance(control, ui.BoundedFloatText):
            return control.value
        shown, exact = f"{control.value:.4g}", self._exact.get(control, math.nan)
        return exact if shown == f"{exact:.4g}" else float(shown)

    def values(self) -> dict[str, Any]:
        values = self._start | {"reading": self.controls["reading"].value}
        for name, controls in self._entries.items():
            factor = self._value(self._factors[name]) if name in self._factors else 1
            numbers = [float(f"{factor * self._value(control):.12g}") for control in controls]
            values[name] = np.reshape(numbers, np.shape(self._start[name])).tolist()
        return values

    def reset(self, _: Any = None) -> None:
        self._paused = True
        for name, controls in self._entries.items():
            for control, value in zip(
                controls, np.ravel(self.paper.published[name]).tolist(), strict=True
            ):
                control.value = self._exact[control] = value
        for factor in self._factors.values():
            factor.value = 1
        self.controls["reading"].index, self.controls["log"].value = 0, False
        self._paused = False
        self.update()

    def update(self, _: Any = None) -> None:
        if self._paused:
            return
        values = self.values()
        try:
            run = self.plot.solve(values)
            shown = readouts(self.paper, values, run)
            text = " ".join(
                f'<span style="display:inline-block;margin-right:1.5em">{html.escape(name)}: '
                f"<b>{html.escape(value)}</b></span>"
                for name, value in shown.items()
            )
        except Explained as reason:
            run, text = None, f"<b>This setting cannot be solved:</b> {html.escape(str(reason))}"
        self.image.value = self.plot.frame(run, self.controls["log"].value)
        self.readout.value = text
        line = html.escape(command(self.paper, values, self._start))
        self.command.value = (
            f'To repeat this setting, click and copy: <code style="user-select:all">{line}</code>'
        )
