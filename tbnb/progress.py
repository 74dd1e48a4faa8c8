"""A progress bar with the time left, which leaves nothing behind in a log or a notebook."""

import os
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

QUIET_SECONDS = 2


def cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def output_folder() -> Path | None:
    """Where a batch run wants this notebook's files. None if a person is running it."""
    folder = os.environ.get("TBNB_OUTPUT")
    return Path(folder) if folder else None


@contextmanager
def progress(what: str, total: int, console: Any = None) -> Iterator[Callable[[int], str]]:
    """Yields a function that counts work done, and returns the count and time left as text."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, SpinnerColumn

    # Work inside a worker thread is already counted by that thread's owner.
    nested = threading.current_thread() is not threading.main_thread()
    in_notebook = console is None and "ipykernel" in sys.modules and not nested
    terminal = console or Console(stderr=True, force_jupyter=False)
    columns = (SpinnerColumn(), what, BarColumn(), "{task.description}")
    hidden = nested or in_notebook or not terminal.is_terminal
    bar = Progress(
        *columns, console=terminal, transient=True, disable=hidden, redirect_stdout=False
    )
    task = bar.add_task("", total=total)
    start, done, widget = time.monotonic(), 0, None

    def advance(amount: int) -> str:
        nonlocal done, widget
        done += amount
        spent = time.monotonic() - start
        left = timedelta(seconds=round(spent * (total - done) / max(done, 1)))
        text = f"{done:,}/{total:,}"
        if done < total:
            text += f", about {left} left"
        bar.update(task, completed=done, description=text)
        # In a batch run nobody is watching, and the saved notebook would keep a dead widget.
        if in_notebook and spent > QUIET_SECONDS and not output_folder():
            if widget is None:
                import ipywidgets

                widget = ipywidgets.IntProgress(max=total, description=what)
                show_widget(widget)
            widget.value = done
        return text

    try:
        if not hidden:
            bar.start()
        yield advance
    finally:
        if not hidden:
            bar.stop()
        if widget is not None:
            widget.layout.display = "none"


def show_widget(widget: Any) -> None:
    """Without the text form, which would be a dead placeholder on GitHub and upset nbval."""
    from IPython.display import display

    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    display({"application/vnd.jupyter.widget-view+json": view}, raw=True)
