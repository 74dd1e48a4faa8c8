"""An executed notebook as a page."""

from pathlib import Path
from typing import Any

from markupsafe import Markup
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import PythonLexer

from tbnb.site import cells
from tbnb.site.markup import Renderer
from tbnb.site.results import read_result
from tbnb.site.templating import templates


def notebook_page(notebook: Any, folder: Path, home: str) -> str:
    renderer, lexer, formatter = Renderer(), PythonLexer(), HtmlFormatter(style="friendly")
    return templates.get_template("notebook.html").render(
        cells=cells.arranged(notebook.cells),
        result=read_result(folder),
        files={path.relative_to(folder).as_posix() for path in folder.rglob("*")},
        home=home,
        headings=renderer.headings,
        markdown=lambda source: Markup(renderer.html(source)),
        python=lambda source: Markup(highlight(source, lexer, formatter)),
        code_style=Markup(formatter.get_style_defs(".highlight")),
    )
