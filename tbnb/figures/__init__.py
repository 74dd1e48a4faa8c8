"""Drawing, in one look: a fixed colour and dash for each compartment, and units on both axes."""

from tbnb.figures.charts import (
    bands,
    bars,
    colourbar,
    compartments,
    draw,
    heatmap,
    overview,
    side_by_side,
    sweep,
)
from tbnb.figures.look import label, legend, log_axis, panels, style

__all__ = [
    "bands",
    "bars",
    "colourbar",
    "compartments",
    "draw",
    "heatmap",
    "label",
    "legend",
    "log_axis",
    "overview",
    "panels",
    "side_by_side",
    "style",
    "sweep",
]
