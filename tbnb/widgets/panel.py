"""The panel in JupyterLab: a control for every input, with the run and its numbers kept live."""

import html
import re
import shlex
from typing import Any

import ipywidgets as ui

from tbnb.errors import Explained
from tbnb.model import Paper, Values
from tbnb.text import literal
from tbnb.widgets.controls import Controls, tab_of
from tbnb.widgets.plot import LivePlot
from tbnb.widgets.readouts import readouts

GRID = {"grid_template_columns": "repeat(auto-fill, minmax(23em, 1fr))", "grid_gap": "0 1.5em"}


def command(paper: Paper, values: Values, start: Values) -> str:
    """The command that repeats a setting, whether its notebook holds `start` or the paper's."""
    words, published = ["tbnb", "run", shlex.quote(paper.id)], paper.published
    for name in paper.inputs:
        if values[name] != published[name] or values[name] != start[name]:
            words += ["-p", name, as_argument(values[name])]
    return " ".join(words)


def as_argument(value: Any) -> str:
    if isinstance(value, str):
        return shlex.quote(value)
    text = literal(value)
    if isinstance(value, list):
        return f'"{text}"'
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        return f"{text}0"  # 1.287 people could be read as a thousand times more, and 1.2870 cannot.
    return text


class Panel:
    def __init__(self, paper: Paper, values: Values, plot: LivePlot) -> None:
        self.paper, self.plot = paper, plot
        self._start, self._paused = dict(values), False
        names = [*paper.varied(values), "t_end"]
        self._inputs = {name: Controls(paper.inputs[name], values[name]) for name in names}
        reading = ui.Dropdown(
            options=list(paper.readings), value=values["reading"], description="Reading"
        )
        log = ui.Checkbox(description="Log axis", indent=False, layout={"width": "7em"})
        self.controls: dict[str, Any] = {"reading": reading, "log": log}
        self.rows: dict[str, Any] = {}
        for controls in self._inputs.values():
            self.controls |= controls.by_name
            self.rows |= controls.rows
        self.reset_button = ui.Button(description="Reset to the paper", layout={"width": "11em"})
        self.image = ui.Image(layout={"max_width": "100%", "align_self": "flex-start"})
        self.readout = ui.HTML(layout={"min_height": "4em"})
        self.command = ui.HTML()

        switches = ui.HBox([reading, log, self.reset_button], layout={"flex_flow": "row wrap"})
        parts = [self.image, self.readout, switches, self._tabs(), self.command]
        self.widget = ui.VBox(parts, layout={"max_width": "62em"}).add_class("tbnb-panel")
        self.reset_button.on_click(self.reset)
        for control in self.controls.values():
            control.observe(self.update, "value")
        self.update()

    def _tabs(self) -> Any:
        tabs: dict[str, list[Any]] = {"Rates": [], "Start and end": []}
        for name, controls in self._inputs.items():
            tabs.setdefault(tab_of(name, self._start[name]), []).append(controls.box)
        pages = [
            ui.GridBox(boxes, layout=GRID) if len(boxes) > 1 else ui.VBox(boxes)
            for boxes in tabs.values()
        ]
        return ui.Tab(pages, titles=list(tabs))

    def values(self) -> dict[str, Any]:
        chosen = {name: controls.value for name, controls in self._inputs.items()}
        chosen["reading"] = self.controls["reading"].value
        return self.paper.completed(self._start | chosen)

    def reset(self, _: Any = None) -> None:
        self._paused = True
        for controls in self._inputs.values():
            controls.reset()
        self.controls["reading"].index = 0
        self.controls["log"].value = False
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
