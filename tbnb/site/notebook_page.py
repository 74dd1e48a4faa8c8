"""An executed notebook as a page."""

from pathlib import Path
from typing import Any

from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from tbnb.site.markup import Renderer
from tbnb.site.results import read_result
from tbnb.site.templating import templates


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
