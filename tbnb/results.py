"""The data files of one run: trajectory.csv, model.xml, and its JSON files."""

import json
import platform
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from tbnb.claims import Claim
from tbnb.sbml import to_sbml
from tbnb.trajectory import early_grid

if TYPE_CHECKING:
    from tbnb.study import Study

FORMAT = 1
RECORDED_VERSIONS = ["tbnb", "numpy", "scipy", "sympy", "pandas", "matplotlib"]


def write(folder: Path, study: "Study", claims: Iterable[Claim], page: dict[str, Any]) -> None:
    """`page` is what the site says of the run, to which this adds the curve of its cases."""
    paper, values, run = study.paper, study.values, study.solve()
    cases, times = run[paper.cases], early_grid(run.t[-1], 200)
    r0, r_initial = (None if np.isnan(r) else r for r in (study.r0(), study.r0(initial=True)))
    files = {
        "claims": {"claims": [claim.record() for claim in claims]},
        "summary": {
            "paper": paper.id,
            "reading": values["reading"],
            "parameters": {name: value for name, value in values.items() if name != "reading"},
            "r0": r0,
            "r_initial": r_initial,
            "versions": {"python": platform.python_version()}
            | {name: version(name) for name in RECORDED_VERSIONS},
        },
        "page": {
            **page,
            "title": paper.title,
            "time_unit": paper.time_unit,
            "peak_I": cases.peak.value,
            "t_peak_I": cases.peak.time,
            "final_I": cases.end,
            "curve": [times.tolist(), np.maximum(cases.at(times), 0).tolist()],
        },
    }
    run.frame().to_csv(folder / "trajectory.csv", index=False)
    name = f"{paper.title}, reading {values['reading']}"
    (folder / "model.xml").write_text(to_sbml(study.model, values, name, paper.time_unit), "utf-8")
    for name, content in files.items():
        text = json.dumps({"format": FORMAT} | content, indent=1, ensure_ascii=False)
        (folder / f"{name}.json").write_text(text + "\n", "utf-8")
