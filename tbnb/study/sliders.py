"""The section for trying other values: the panel, and a still for readers with no kernel."""

import json
from contextlib import suppress

from tbnb.errors import Undefined
from tbnb.progress import show_widget
from tbnb.study.gallery import Gallery
from tbnb.study.setting import Setting
from tbnb.text import say, table
from tbnb.widgets import web
from tbnb.widgets.panel import Panel
from tbnb.widgets.plot import LivePlot
from tbnb.widgets.readouts import readouts


def show(setting: Setting, gallery: Gallery) -> None:
    paper, values = setting.paper, setting.values
    plot = LivePlot(paper, values, setting.time_label)
    with suppress(Undefined):
        plot.place(plot.solve(values))
    shown = readouts(paper, values, setting.solve())
    caption = "A still of the panel. To move its sliders, open this notebook with `tbnb lab`."
    gallery.show("sliders", plot.figure, caption, digits=3)
    say(table(list(shown), [list(shown.values())]))
    if gallery.folder:
        # In a file, for the page to take in. As an output it would swell the notebook.
        panel = json.dumps({"format": 1} | web.panel(paper, values, setting.time_label))
        (gallery.folder / "sliders.json").write_text(panel + "\n", encoding="utf-8")
    else:
        show_widget(Panel(paper, values, plot).widget)
