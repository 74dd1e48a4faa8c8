"""The README's verdicts, written from the papers' results so that they cannot go stale."""

from html import escape
from typing import Any

from tbnb.claims.verdicts import marked


def with_verdicts(readme: str, result: dict[str, Any]) -> str:
    """The README with this paper's section, which stands between two comments, written again."""
    start, end = f"<!-- {result['folder']}: `make refresh` writes this -->\n", "<!-- end -->"
    before, _, rest = readme.partition(start)
    return before + start + _section(result) + rest[rest.index(end) :]


def _section(result: dict[str, Any]) -> str:
    name = result["folder"]
    lines = [f"### [{result['title']}](notebooks/{name}.ipynb)", "", result["finding"], ""]
    lines += ["| Our verdict | The paper concludes |", "|---|---|"]
    for claim in result["conclusions"]:
        caveats = f" *({'; '.join(claim['caveats'])})*" if claim["caveats"] else ""
        lines.append(f"| {marked(claim['verdict'])} | {claim['claim']}{caveats} |")
    for finding in result["main_findings"]:
        lines += ["", f"**{finding['title']}.** {finding['detail']} {finding['outcome']}"]
    image = f'<img src="docs/images/{name}.png" width="640" alt="{escape(result["alt"])}">'
    lines += ["", image, "", f"Of {len(result['claims'])} claims in all: {result['tally']}.", ""]
    return "\n".join(lines) + "\n"
