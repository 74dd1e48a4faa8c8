"""A sweep's scenarios, checked as a whole, with the value that each really gets."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from tbnb.batch import notebooks
from tbnb.batch.scenarios import Scenarios, read_file, with_grid
from tbnb.batch.settings import Faults, Settings
from tbnb.errors import InputError
from tbnb.model import Paper, entries

MAX_WITH_NOTEBOOKS, MAX_WITHOUT = 10_000, 1_000_000


@dataclass
class Plan:
    """`common` is what -p gives. A scenario's own cells go on top of it."""

    settings: Settings
    scenarios: Scenarios
    common: dict[str, Any]

    def changes(self, i: int) -> dict[str, Any]:
        return self.settings.changes(self.common, self.scenarios.given(i))

    @cached_property
    def base(self) -> dict[str, Any]:
        return self.settings.defaults | self.settings.changes(self.common)

    @cached_property
    def numbers(self) -> dict[str, np.ndarray]:
        """Each number that the scenarios set, entry by entry, with its empty cells filled in."""
        found: dict[str, np.ndarray] = {}
        targets, flat = self.settings.targets, entries(self.base)
        for name in sorted(self.scenarios.columns, key=lambda name: len(targets[name].index)):
            cells, parameter = self.scenarios.columns[name], targets[name].parameter
            if isinstance(parameter.value, list) and not parameter.any_length:
                rows = np.array([self.base[name] if cell is None else cell for cell in cells])
                found |= zip(
                    entries({name: self.base[name]}), rows.reshape(len(rows), -1).T, strict=True
                )
            elif type(parameter.value) in (int, float) and not parameter.whole:
                given = np.array(cells, dtype=float)
                found[name] = np.where(
                    np.isnan(given), found.get(name, flat.get(name, np.nan)), given
                )
        return found

    def column(self, name: str, part: slice = slice(None)) -> list[Any]:
        if name in self.numbers:
            return self.numbers[name][part].tolist()
        fill = (entries(self.base) | self.base)[name]
        cells = self.scenarios.columns.get(name, self.scenarios.names)[part]
        own = name in self.scenarios.columns
        return [cell if own and cell is not None else fill for cell in cells]

    def by_reading(self, paper: Paper) -> Iterator[tuple[str, np.ndarray]]:
        """Each reading in use, and the scenarios that use it."""
        readings = np.array(self.column("reading"), dtype=object)
        for reading in paper.readings:
            if (rows := np.flatnonzero(readings == reading)).size:
                yield reading, rows


def checked_plan(
    name: str,
    file: Path | None,
    grid: Sequence[str],
    pairs: Sequence[tuple[str, str]],
    no_notebooks: bool,
) -> Plan:
    notebook = notebooks.load(name)
    paper = notebook.paper
    if not file and not grid:
        raise InputError("give a file of scenarios, or --grid NAME=V1,V2")
    if no_notebooks and (paper is None or paper.fitted):
        raise InputError(
            f"{notebook.id} cannot use --no-notebooks: only its notebook has its results"
        )
    limit = MAX_WITHOUT if no_notebooks else MAX_WITH_NOTEBOOKS
    settings, faults = Settings(notebook), Faults()
    common = settings.read_pairs(pairs, faults)
    from_file = read_file(file, settings, limit, faults) if file else None
    plan = Plan(settings, with_grid(from_file, grid, settings, limit, faults), common)
    scenarios = plan.scenarios
    if paper and no_notebooks:
        for reading, rows in plan.by_reading(paper):
            flat = entries(plan.base) | {k: column[rows] for k, column in plan.numbers.items()}
            for conflict, found in paper.conflicts(reading, flat).items():
                for i in rows[np.broadcast_to(found, rows.shape)]:
                    faults.add(scenarios.place(i), conflict)
    else:
        for i in range(len(scenarios)):
            try:
                notebook.values(plan.changes(i))
            except InputError as fault:
                faults.add(scenarios.place(i), fault)
    faults.check()
    return plan
