"""A figure as an image, and as the files that a run keeps."""

import io
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import FigureCanvasPdf
from matplotlib.figure import Figure
from PIL import Image

from tbnb.figures.readback import data


def png(figure: Figure) -> bytes:
    """With a palette, which makes a notebook's images a third of the size."""
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    figure.set_layout_engine("none")  # Settled now, so the PDF need not work it out again.
    image = Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
    reduced = image.quantize(255, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
    # The octree averages the palest greys into the page. Put the page back to white.
    palette = np.array(reduced.getpalette()).reshape(-1, 3)
    palette[palette.min(axis=1) > 250] = 255
    reduced.putpalette(palette.ravel().tolist())
    buffer = io.BytesIO()
    reduced.save(buffer, "png")
    return buffer.getvalue()


def save(figure: Figure, image: bytes, stem: Path) -> None:
    stem.parent.mkdir(parents=True, exist_ok=True)
    stem.with_suffix(".png").write_bytes(image)
    dpi = figure.dpi  # savefig would restore it for us, but would draw everything twice.
    FigureCanvasPdf(figure).print_pdf(stem.with_suffix(".pdf"), metadata={"CreationDate": None})
    figure.dpi = dpi
    if not (points := data(figure)).empty:
        points.to_csv(stem.with_suffix(".csv"), index=False)
