"""The three verdicts, as notebooks, pages and the command line all show them."""

from collections import Counter
from collections.abc import Iterable

MARKS = {"holds": "✓", "fails": "✗", "untestable": "?"}


def marked(verdict: str) -> str:
    return f"{MARKS[verdict]} {verdict}"


def tally(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    holds = "1 holds" if counts["holds"] == 1 else f"{counts['holds']} hold"
    fails = "1 fails" if counts["fails"] == 1 else f"{counts['fails']} fail"
    return f"{holds}, {fails}, {counts['untestable']} untestable"
