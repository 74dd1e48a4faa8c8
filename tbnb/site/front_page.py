"""The front page, over all the results in a folder."""

from collections.abc import Sequence
from pathlib import Path

from tbnb.site.results import read_result
from tbnb.site.templating import templates


def front_page(folders: Sequence[Path], failed: Sequence[str], has_sweep: bool) -> str:
    results = [read_result(folder) for folder in folders]
    page = templates.get_template("front.html")
    return page.render(results=results, failed=failed, sweep=has_sweep)
