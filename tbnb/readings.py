"""A notebook's section on what changes under the other readings."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from tbnb import analysis
from tbnb.claims import Claim, Test, run_test, verdict
from tbnb.errors import Undefined
from tbnb.text import say, symbol, table
from tbnb.verdicts import marked

if TYPE_CHECKING:
    from tbnb.study import Study


def compare(study: "Study", claims: Mapping[str, Claim]) -> None:
    paper, rows, notes = study.paper, [], dict[str, None]()
    for reading, model in paper.readings.items():
        row: list[Any] = [f"`{reading}`"]
        for initial in (False, True):
            try:
                row.append(analysis.r0(model, study.values, initial))
            except Undefined as reason:
                row.append(np.nan)
                notes[f"Under `{reading}`, {reason}."] = None
        try:
            curve = study.solve(reading=reading)[paper.cases]
            rows.append([*row, curve.peak.value, curve.peak.time, curve.end])
        except Undefined as reason:
            rows.append([*row, np.nan, np.nan, np.nan])
            notes[f"Under `{reading}`, {reason}."] = None
    header = ["Reading", "R₀", "R at the start", f"Peak of {symbol(paper.cases)} (people)"]
    header += [f"Time of peak ({paper.time_unit})", f"{symbol(paper.cases)} at the end"]
    say(table(header, rows), *notes)
    if len(paper.readings) > 1:
        say(_verdicts_that_differ(study, claims))


def _verdicts_that_differ(study: "Study", claims: Mapping[str, Claim]) -> str:
    def under(reading: str, test: Test) -> str:
        return verdict(run_test(test, lambda **more: study.solve(**{"reading": reading} | more)))

    rows = []
    for name, claim in claims.items():
        found = [under(reading, claim.test) for reading in study.paper.readings if claim.test]
        if len(set(found)) > 1:
            rows.append([f"{claim.claim} (`{name}`)", *map(marked, found)])
    if not rows:
        return "No verdict depends on the reading."
    header = ["Claim", *(f"`{reading}`" for reading in study.paper.readings)]
    return f"These verdicts depend on the reading:\n\n{table(header, rows)}"
