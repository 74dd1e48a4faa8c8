"""Sliders, and the figures that they drive.

A frame is drawn inside the slider's own callback. The browser holds back further values until
that returns, so no stale frame can queue up. Images go to an Image widget, since an Output
widget flickers, and hangs papermill.
"""

from tbnb.widgets.custom import live

__all__ = ["live"]
