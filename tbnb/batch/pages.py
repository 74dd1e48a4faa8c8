"""The static site: a page for each executed notebook, and the front page over all of them."""

import json
from pathlib import Path
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from tbnb.batch.notebooks import PAPERS
from tbnb.batch.store import Store
from tbnb.text import number, percent
from tbnb.verdicts import MARKS, marked, tally

templates = Environment(
    loader=PackageLoader("tbnb.batch"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.globals["marks"] = MARKS
templates.filters |= {"marked": marked, "number": number, "percent": percent}


def read_result(folder: Path) -> dict[str, Any]:
    """A result's JSON files as one dict. A notebook that uses no Study has none of them."""
    result: dict[str, Any] = {"folder": folder.name, "title": folder.name, "finding": ""}
    result |= {"claims": [], "changed": {}, "thumbnail": ""}
    for name in ("summary", "claims", "page"):
        if (path := folder / f"{name}.json").exists():
            result |= json.loads(path.read_bytes())
    verdicts = [claim["verdict"] for claim in result["claims"]]
    return result | {"tally": tally(verdicts) if verdicts else ""}


def _is_plain_code(cell: Any) -> bool:
    tags = cell["metadata"].get("tags", [])
    return cell["cell_type"] == "code" and not any("parameters" in tag for tag in tags)


def _with_code_joined(cells: list[Any]) -> list[Any]:
    """Code that shows nothing shares a fold with the code after it."""
    joined: list[Any] = []
    for cell in cells:
        follows_silent_code = joined and _is_plain_code(joined[-1]) and not joined[-1]["outputs"]
        if follows_silent_code and _is_plain_code(cell):
            cell = {**cell, "source": f"{joined.pop()['source']}\n\n{cell['source']}"}
        joined.append(cell)
    return joined


def notebook_page(notebook: Any, folder: Path, home: str) -> str:
    from tbnb.batch.markup import Renderer

    renderer, lexer, formatter = Renderer(), PythonLexer(), HtmlFormatter(style="friendly")
    return templates.get_template("notebook.html").render(
        cells=_with_code_joined(notebook.cells),
        result=read_result(folder),
        files={path.relative_to(folder).as_posix() for path in folder.rglob("*")},
        home=home,
        headings=renderer.headings,
        markdown=lambda source: Markup(renderer.html(source)),
        python=lambda source: Markup(highlight(source, lexer, formatter)),
        code_style=Markup(formatter.get_style_defs(".highlight")),
    )


def front_page(store: Store) -> None:
    """From whatever the folder holds, so that running one paper again keeps the others."""
    order = {name: i for i, name in enumerate(PAPERS)}
    folders = sorted(store.results(), key=lambda folder: order.get(folder.name, len(order)))
    failed = sorted(path.parent.name for path in store.root.glob("failed/*/notebook.ipynb"))
    with store.writing("index.html") as path:
        if store.has("sweep.html") and not folders and not failed:
            path.write_bytes((store.root / "sweep.html").read_bytes())
            return
        page = templates.get_template("front.html").render(
            results=[read_result(folder) for folder in folders],
            failed=failed,
            sweep=store.has("sweep.html"),
        )
        path.write_text(page, encoding="utf-8")
