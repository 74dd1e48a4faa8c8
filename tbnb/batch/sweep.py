"""`tbnb sweep`: a result for each scenario, then summary.csv and a page over all of them."""

import csv
import math
import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tbnb.batch.index import write_index
from tbnb.batch.jobs import Job
from tbnb.batch.plan import Plan, checked_plan
from tbnb.batch.store import Store, folder_name
from tbnb.batch.workers import Workers, console, run_jobs, workers
from tbnb.progress import progress
from tbnb.site.results import read_result
from tbnb.site.sweep_page import MEASURES, MOST_SHOWN, sweep_page
from tbnb.text import literal

BLOCK = 2048


def sweep(
    name: str,
    file: Path | None,
    grid: Sequence[str],
    pairs: Sequence[tuple[str, str]],
    out: Path,
    jobs: int,
    timeout: float,
    scheduler: str | None,
    no_notebooks: bool,
) -> bool:
    """Whether every scenario ran to its end."""
    plan = checked_plan(name, file, grid, pairs, no_notebooks)
    if plan.scenarios.note:
        console.print(plan.scenarios.note)
    names = [] if no_notebooks else plan.scenarios.names
    folders = [f"scenarios/{folder_name(name)}" for name in names]
    with workers(jobs, scheduler) as pool, Store(out).locked() as store:
        store.require_ours("summary.csv", "sweep.html", "index.html")
        store.require_ours(*folders, *(f"failed/{folder}" for folder in folders))
        if no_notebooks:
            status, measures = _from_ensemble(plan, pool)
        else:
            status, measures = _from_notebooks(plan, folders, timeout, pool, store)
        with store.writing("summary.csv") as path:
            _write_summary(path, plan, status, measures)
        with store.writing("sweep.html") as path:
            path.write_text(_page(plan, status, measures, folders, out), encoding="utf-8")
        write_index(store)
    failed = len(status) - status.count("ok")
    print(f"{len(status) - failed:,} of {len(status):,} scenarios done, {failed:,} failed")
    print(f"Summary: {(out / 'summary.csv').resolve()}\nPage: {(out / 'sweep.html').resolve()}")
    return not failed


def _from_notebooks(
    plan: Plan, folders: list[str], timeout: float, pool: Workers, store: Store
) -> tuple[list[str], np.ndarray]:
    def job(i: int) -> Job:
        return Job.of(
            plan.settings.notebook, plan.changes(i), timeout=timeout, home="../../sweep.html"
        )

    missing = [i for i, f in enumerate(folders) if not store.is_current(f, job(i).fingerprint())]
    if kept := len(folders) - len(missing):
        console.print(f"{kept:,} of {len(folders):,} scenarios are already done, and are kept")
    jobs = ((plan.scenarios.names[i], folders[i], job(i)) for i in missing)
    errors = run_jobs(jobs, len(missing), pool, store) if missing else {}
    results = ({} if f in errors else read_result(store.root / f) for f in folders)
    measures = np.array([[result.get(name) for name in MEASURES] for result in results], float)
    return [f"failed: {errors[f]}" if f in errors else "ok" for f in folders], measures


def _summarise(block: tuple[Any, ...]) -> Any:
    from tbnb.numerics.summaries import summarise_many

    model, values, members, cases = block
    return summarise_many(model, values, members, cases, threads=1)


def _from_ensemble(plan: Plan, pool: Workers) -> tuple[list[str], np.ndarray]:
    paper, count = plan.settings.notebook.paper, len(plan.scenarios)
    assert paper is not None
    needed = {"t_end"}.union(*paper.varied(plan.base).values())

    def blocks() -> Iterator[tuple[np.ndarray, tuple[Any, ...]]]:
        for reading, rows in plan.by_reading(paper):
            for part in np.split(rows, range(BLOCK, len(rows), BLOCK)):
                members = {"t_end": np.full(len(part), plan.base["t_end"])}
                members |= {k: column[part] for k, column in plan.numbers.items() if k in needed}
                yield part, (paper.readings[reading], plan.base, members, paper.cases)

    status, measures = np.empty(count, dtype=object), np.full((count, len(MEASURES)), np.nan)
    with progress("Solving", count, console) as advance:
        for part, future in pool.map(_summarise, blocks()):
            try:
                found = future.result()
            except Exception as lost:
                status[part] = f"failed: the worker failed: {type(lost).__name__}: {lost}"
            else:
                status[part] = [sys.intern(text) for text in found["status"]]
                measures[part] = found[list(MEASURES)]
            advance(len(part))
    measures[status != "ok"] = np.nan
    return status.tolist(), measures


def _page(
    plan: Plan, status: list[str], measures: np.ndarray, folders: list[str], root: Path
) -> str:
    notebook, scenarios = plan.settings.notebook, plan.scenarios
    shown = slice(MOST_SHOWN)
    cells = {name: list(map(literal, plan.column(name, shown))) for name in scenarios.columns}
    saved = notebook.saved_verdicts()
    return sweep_page(notebook.id, scenarios.names, cells, status, measures, folders, root, saved)


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        # A spreadsheet would run such text as a formula.
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, list):
        return literal(value)
    return "" if math.isnan(value) else value


def _write_summary(path: Path, plan: Plan, status: list[str], measures: np.ndarray) -> None:
    parameters = list(dict.fromkeys([*plan.scenarios.columns, *plan.common]))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(["name", "status", *parameters, *MEASURES])
        for start in range(0, len(status), BLOCK):
            part = slice(start, start + BLOCK)
            columns = [plan.scenarios.names[part], status[part]]
            columns += [plan.column(name, part) for name in parameters] + measures[part].T.tolist()
            writer.writerows(zip(*(map(_cell, column) for column in columns), strict=True))
