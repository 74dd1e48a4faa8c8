"""One run of a notebook: its checked values, and the claims and figures that it gathers."""

import base64
import os
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
from IPython.display import display
from matplotlib.figure import Figure

from tbnb import analysis, describe, plotted, readings
from tbnb.claims import Checks, Claim, Test, run_test
from tbnb.errors import InputError, Undefined
from tbnb.model import Model, Values
from tbnb.paper import Paper
from tbnb.progress import show_widget
from tbnb.solvers import solve
from tbnb.text import escape, literal, percent, say, symbol, table
from tbnb.trajectory import Trajectory
from tbnb.verdicts import marked, tally

if TYPE_CHECKING:
    from tbnb.firmness import Plausible


class Study:
    """Checks the notebook's parameters, found by name in `namespace`, before anything is solved.

    Files are written only when `tbnb run` or `tbnb sweep` has named a folder for them.
    """

    def __init__(self, paper: Paper, namespace: Values) -> None:
        self.paper = paper
        given = {name: namespace[name] for name in paper.inputs if name in namespace}
        self.values = paper.values(**given)
        self.model = paper.readings[self.values["reading"]]
        self.time = f"Time ({paper.time_unit})"
        self._claims: dict[str, Claim] = {}
        self._figures: dict[str, str] = {}
        self._runs: dict[str, Trajectory] = {}
        self.folder = Path(folder) if (folder := os.environ.get("TBNB_OUTPUT")) else None
        self._changed = {
            name: literal(value)
            for name, value in self.values.items()
            if value != paper.published[name] and paper.inputs[name].source != "setting"
        }
        self._announce()

    def _announce(self) -> None:
        if not self._changed:
            say(f"This run uses the published values, and the reading `{self.values['reading']}`.")
            return
        changes = ", ".join(f"`{name}` = {escape(text)}" for name, text in self._changed.items())
        say(
            f"> **This run does not use the published values.** It sets {changes}. Every figure "
            "and verdict below is about these values, while the prose is about the paper's."
        )

    def setting(self, changes: Values) -> tuple[Model, dict[str, Any]]:
        """The model and the values, with these changes checked."""
        values = self.values | {k: self.paper.check(k, value) for k, value in changes.items()}
        return self.paper.readings[values["reading"]], values

    def adopt(self, **fitted: Any) -> None:
        """Use these values from here on, and in the run's files. For a notebook that fits them."""
        self.model, self.values = self.setting(fitted)

    def solve(self, method: str = "accurate", **changes: Any) -> Trajectory:
        """This run, or one with some values changed. `reading` can be among them."""
        model, values = self.setting(changes)
        if (key := repr((method, values))) not in self._runs:
            self._runs[key] = solve(model, values, method)
        return self._runs[key]

    def sweep(self, name: str) -> dict[str, Trajectory]:
        """A labelled run for each entry of the parameter `{name}_values`."""
        values = self.values[f"{name}_values"]
        return {f"{symbol(name)} = {value:g}": self.solve(**{name: value}) for value in values}

    def r0(self, initial: bool = False, **changes: Any) -> float:
        """R₀, or the same number at the initial state. NaN where it is undefined."""
        try:
            return analysis.r0(*self.setting(changes), initial)
        except Undefined:
            return np.nan

    def describe(self, model: Model | None = None) -> None:
        """Show the diagram and equations (of the first group), the values and the readings."""
        model = model or self.model
        self.figure(
            "diagram", describe.diagram(model), "The compartments and the flows between them."
        )
        rows = [
            [f"`{name}`" + " (this run)" * (other is self.model), other.description]
            for name, other in self.paper.readings.items()
        ]
        say(
            describe.equations(model),
            describe.parameter_table(self.paper, self.values),
            table(["Reading", "What it takes the equations to be"], rows),
        )

    def analyse(self) -> None:
        """Show R₀ and the equilibria, as formulas where those come quickly, and as numbers."""
        say(*describe.thresholds(self.model, self.values))

    def figure(
        self,
        name: int | str,
        figure: Figure,
        caption: str,
        *,
        digits: int = 4,
        parts: Mapping[int, Figure] | None = None,
    ) -> None:
        """Show a figure, with numbers read from what it draws. A number is the paper's own.

        If the figure is a sheet of several of the paper's, `parts` has each alone, for the files.
        """
        stem = _stem(name)
        self._figures[stem] = alt = f"Figure {name}. {caption}" if stem != name else caption
        image = plotted.png(figure)
        display(
            {"image/png": base64.b64encode(image).decode(), "text/plain": alt},
            metadata={"image/png": {"alt": alt}, "tbnb": {"figure": stem}},
            raw=True,
        )
        has_data = not plotted.data(figure).empty
        say(
            f"**Figure {name}.** {caption}" if stem != name else caption,
            plotted.digest(figure, digits) if has_data else "",
            files=[stem, *map(_stem, parts or {})],
        )
        if self.folder:
            plotted.save(figure, image, self.folder / "figures" / stem)
            for number_in_paper, part in (parts or {}).items():
                plotted.save(
                    part, plotted.png(part), self.folder / "figures" / _stem(number_in_paper)
                )

    def claim(
        self, name: str, where: str, claim: str, test: Test | Checks, assumes: Sequence[str] = ()
    ) -> None:
        """Settle a claim and show its verdict.

        A claim about a curve gives a function of `solve`, so that it can be tried again under
        other readings and inputs. Any other claim gives its checks as they are.
        """
        about_curve = test if callable(test) else None
        assumed = [*assumes, *(self._assumptions() if about_curve else [])]
        checks = run_test(test, self.solve)
        entry = Claim(f"{self.paper.id}.{name}", where, claim, checks, assumed, about_curve)
        self._claims[name] = entry
        say(entry.card(), claim=entry.id, verdict=entry.verdict)

    def _assumptions(self) -> list[str]:
        guessed = [p.name for p in self.paper.parameters if p.assumed]
        return [f"{name} = {literal(self.values[name])}" for name in ["reading", *guessed]]

    def compare_readings(self) -> None:
        """Show the headline numbers under each reading, and the verdicts that depend on it."""
        readings.compare(self, self._claims)

    def sliders(self) -> None:
        """Show the panel of sliders, and a still of it for readers with no kernel."""
        from tbnb.live import LivePlot, readouts

        plot, run = LivePlot(self.paper, self.values, self.time), self.solve()
        with suppress(Undefined):
            plot.place(plot.solve(self.values))
        shown = readouts(self.paper, self.values, run)
        caption = "A still of the panel. To move its sliders, open this notebook with `tbnb lab`."
        self.figure("sliders", plot.figure, caption, digits=3)
        say(table(list(shown), [list(shown.values())]))
        if not self.folder:  # A batch run has nobody to move them.
            from tbnb.widgets import Panel

            self._panel = Panel(self.paper, self.values, plot)
            show_widget(self._panel.widget)

    @cached_property
    def _plausible(self) -> "Plausible":
        from tbnb.firmness import Plausible

        return Plausible(self)

    def robustness(self) -> None:
        """Try each claim about a curve again under plausible inputs, and show the curves' bands."""
        from tbnb import firmness

        firmness.robustness(self, self._plausible, self._claims)

    def sensitivity(self, **ranges: tuple[float, float]) -> None:
        """Show which inputs matter. `ranges` has the ends for any that ±`spread` does not suit."""
        from tbnb import firmness

        firmness.elasticities(self)
        firmness.indices(self, ranges)

    def draws(self, count: int | None = None, **changes: Any) -> pd.DataFrame:
        """`summarise_many` over the plausible inputs, or `count` of them, with these held fixed."""
        from tbnb.ensemble import summarise_many

        return summarise_many(*self._plausible.setting(count, **changes), self.paper.cases)

    def finish(self, finding: str, thumbnail: int | str = 1) -> None:
        """Show the scoreboard and the assumptions, and write the run's files."""
        claims = list(self._claims.values())
        rows = [
            [
                marked(c.verdict),
                f"{c.claim} (`{name}`)",
                c.where,
                "" if c.robustness is None else percent(c.robustness),
            ]
            for name, c in self._claims.items()
        ]
        say(f"**{escape(finding)}**")
        if claims:
            assumed = dict.fromkeys(item for claim in claims for item in claim.assumes)
            say(
                f"Of {len(claims)} claims: {tally(claim.verdict for claim in claims)}.",
                table(["Verdict", "Claim", "Where", "Robustness"], rows),
                "What we had to assume:" * bool(assumed),
                "\n".join(f"- {item}" for item in assumed),
            )
        if self.folder:
            from tbnb import results

            stem = (
                _stem(thumbnail)
                if _stem(thumbnail) in self._figures
                else next(iter(self._figures), "")
            )
            page = {"finding": finding, "changed": self._changed, "thumbnail": stem}
            results.write(self.folder, self, claims, page | {"alt": self._figures.get(stem, "")})


def _stem(name: int | str) -> str:
    if isinstance(name, int):
        return f"fig{name:02}"
    if not re.fullmatch(r"[\w-]+", name):
        raise InputError(f"a figure's name is letters, digits, - and _, not {name!r}")
    return name
