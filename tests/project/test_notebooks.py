"""The committed notebooks. nbval runs them; these tests check their form, and that nbval bites."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbformat
import pytest

from ci.refresh import cleaned
from tbnb.batch import notebooks
from tests.by_hand import PAPERS
from tests.commands import ROOT, read_json


@pytest.mark.parametrize("name", sorted(notebooks.shipped()))
def test_a_notebook_is_saved_clean_with_numbers_beside_each_figure(name):
    text = notebooks.find(name).read_text("utf-8")
    nbformat.validate(notebook := json.loads(text))
    assert cleaned(notebook) == text
    assert len(text.encode()) < 1.5e6
    assert not re.search(r"(?i)nbval[_-](ignore|skip)|model_id|/tmp/|/home/|stderr", text)
    code = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert [cell["execution_count"] for cell in code] == list(range(1, len(code) + 1))
    outputs = [output.get("data", {}) for cell in code for output in cell["outputs"]]
    beside = [outputs[i + 1] for i, output in enumerate(outputs) if "image/png" in output]
    assert len(beside) > 3
    assert all("Largest" in "".join(o["text/markdown"]) for o in beside[1:])  # After the diagram.


@pytest.mark.parametrize("name", sorted(notebooks.shipped()))
def test_the_parameters_cell_holds_the_published_values(name):
    notebook = notebooks.load(name)
    assert notebook.defaults.items() <= notebook.paper.published.items()
    assert notebook.defaults.keys() >= {parameter.name for parameter in notebook.paper.parameters}


@pytest.mark.parametrize("name", PAPERS)
def test_a_refresh_would_change_no_text(site, name):
    def without_images(text):  # Their bytes depend on the machine's font library.
        return re.sub(r'"image/png": ".*"', "", text)

    fresh = cleaned(read_json(site / name / "notebook.ipynb"))
    assert without_images(fresh) == without_images(notebooks.find(name).read_text("utf-8"))


@pytest.mark.parametrize(
    ("file", "right", "wrong"),
    [
        ("tbnb/papers/seitr.py", "Flow(T, R, delta * T)", "Flow(T, R, 1.01 * delta * T)"),
        ("tbnb/papers/drawings/seitr.py", "draw(ax, curve)", "draw(ax, curve.until(50))"),
    ],
)
def test_nbval_fails_on_a_small_fault_in_a_copy(file, right, wrong):
    shutil.copytree(ROOT / "tbnb", "tbnb")
    notebook = read_json(notebooks.find("seitr"))
    # Only the set-up and Figures 1 and 2, so that it is the numbers beside them that must bite.
    wanted = ("reading =", "import", "All five compartments", "draw.cases(")
    notebook["cells"] = [
        cell
        for cell in notebook["cells"]
        if cell["cell_type"] == "code" and any(word in "".join(cell["source"]) for word in wanted)
    ]
    Path("seitr.ipynb").write_text(json.dumps(notebook))
    source = Path(file).read_text("utf-8")
    assert source.count(right) == 1
    Path(file).write_text(source.replace(right, wrong), "utf-8")
    command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "seitr.ipynb"]
    env = os.environ | {"PYTHONPATH": str(Path.cwd())}
    report = subprocess.run(command, capture_output=True, encoding="utf-8", env=env).stdout
    assert "1 failed, 4 passed" in report
    assert "mismatch 'text/markdown'" in report
