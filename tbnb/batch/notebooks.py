"""Finding a notebook, and learning what it takes without starting a kernel."""

import ast
import json
import math
from contextlib import redirect_stdout, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tbnb.errors import InputError, suggestion
from tbnb.inputs.files import read_bytes
from tbnb.model import Paper, Parameter

PACKAGE = Path(__file__).resolve().parent.parent
# A wheel carries the notebooks inside the package, and a checkout keeps them beside it.
SHIPPED = (
    PACKAGE / "notebooks" if (PACKAGE / "notebooks").is_dir() else PACKAGE.parent / "notebooks"
)


@dataclass(frozen=True)
class Notebook:
    """`defaults` are the literals in its `parameters` cell. Its `model` cell defines `paper`."""

    id: str
    content: dict[str, Any]
    defaults: dict[str, Any]
    paper: Paper | None

    @property
    def inputs(self) -> dict[str, Parameter]:
        undeclared = {
            name: Parameter(name, value, name, low=-math.inf, high=math.inf, any_length=True)
            for name, value in self.defaults.items()
        }
        return undeclared | (self.paper.inputs if self.paper else {})

    def values(self, changes: dict[str, Any]) -> dict[str, Any]:
        """What a run with these changes would use, checked as the notebook will check it."""
        values = self.defaults | changes
        if self.paper:
            values |= self.paper.values(
                **{k: v for k, v in values.items() if k in self.paper.inputs}
            )
        return values

    def saved_verdicts(self) -> dict[str, str]:
        outputs = (o for cell in self.content["cells"] for o in cell.get("outputs", []))
        marks = (output.get("metadata", {}).get("tbnb", {}) for output in outputs)
        return {mark["claim"]: mark["verdict"] for mark in marks if "claim" in mark}


def shipped() -> dict[str, Path]:
    return {path.stem: path for path in [*SHIPPED.glob("*.ipynb"), *SHIPPED.glob("beyond/*.ipynb")]}


def find(name: str) -> Path:
    """A shipped notebook by its id, or any other by its path."""
    if name in shipped():
        return shipped()[name]
    for path in (Path(name), Path(f"{name}.ipynb")):
        with suppress(OSError):
            if path.is_file():
                return path
    raise InputError(
        f"there is no notebook {name}: {suggestion(Path(name).stem, sorted(shipped()))}"
    )


def load(name: str) -> Notebook:
    path = find(name)
    text = read_bytes(path)
    try:
        content = json.loads(text)
        code = [cell for cell in content["cells"] if cell["cell_type"] == "code"]
        tagged = {
            tag: ["".join(c["source"]) for c in code if tag in c["metadata"].get("tags", [])]
            for tag in ("parameters", "model")
        }
    except (ValueError, KeyError, TypeError):
        raise InputError(f"{path} is not a Jupyter notebook") from None
    namespace: dict[str, Any] = {"__name__": "__main__"}
    try:
        defaults = {k: v for source in tagged["parameters"] for k, v in _literals(source).items()}
        with redirect_stdout(None):
            for source in tagged["model"]:
                exec(source, namespace)
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"
        raise InputError(
            f"{path.name}: its `parameters` or `model` cell fails with {cause}"
        ) from None
    if tagged["model"] and not isinstance(namespace.get("paper"), Paper):
        raise InputError(f"{path.name}: the cell tagged `model` must define `paper`, a tbnb.Paper")
    # An executed notebook still holds the values of its last run, which would override these.
    content["cells"] = [
        cell
        for cell in content["cells"]
        if "injected-parameters" not in cell["metadata"].get("tags", [])
    ]
    return Notebook(path.stem, content, defaults, namespace.get("paper"))


def _literals(source: str) -> dict[str, Any]:
    found = {}
    for line in ast.parse(source).body:
        match line:
            case ast.Assign([ast.Name(name)], value) | ast.AnnAssign(
                ast.Name(name), _, ast.expr() as value
            ):
                try:
                    found[name] = ast.literal_eval(value)
                except ValueError:
                    raise InputError(f"{name} must be a plain literal, not a calculation") from None
    return found
