"""One execution of a notebook, as plain data that can travel to another machine."""

import hashlib
import json
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from tbnb import versions
from tbnb.batch.notebooks import PACKAGE, Notebook
from tbnb.inputs.files import read_bytes


class Outcome(NamedTuple):
    files: dict[str, bytes]
    error: str


@cache
def code_version() -> str:
    sources = sorted([*PACKAGE.rglob("*.py"), *PACKAGE.glob("site/templates/*")], key=Path.as_posix)
    return hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()


@dataclass(frozen=True)
class Job:
    """`files` holds the content of each file parameter. `home` links to the front page."""

    notebook: dict[str, Any]
    parameters: dict[str, Any]
    files: dict[str, bytes] = field(default_factory=dict)
    timeout: float = 600
    home: str = "../index.html"
    batch: str = ""
    code: str = field(default_factory=code_version)

    @classmethod
    def of(cls, notebook: Notebook, changes: dict[str, Any], **options: Any) -> "Job":
        values = notebook.defaults | changes
        paths = {name: values.get(name) for name, p in notebook.inputs.items() if p.file}
        files = {
            k: read_bytes(Path(path)) for k, path in paths.items() if path and Path(path).is_file()
        }
        cells = [
            cell | {"outputs": [], "execution_count": None} if "outputs" in cell else cell
            for cell in notebook.content["cells"]
        ]
        parameters = {name: values[name] for name in [*changes, *files]}
        return cls(notebook.content | {"cells": cells}, parameters, files, **options)

    def fingerprint(self) -> str:
        """Changes with the parameters, their files, the notebook's text, tbnb or its libraries."""
        cells = [("".join(c["source"]), c["metadata"].get("tags")) for c in self.notebook["cells"]]
        files = {name: hashlib.sha256(content).hexdigest() for name, content in self.files.items()}
        everything = [cells, self.parameters, files, self.code, versions.installed()]
        return hashlib.sha256(json.dumps(everything, sort_keys=True).encode()).hexdigest()
