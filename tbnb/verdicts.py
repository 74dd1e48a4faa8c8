"""The three verdicts, as notebooks, pages and the command line all show them."""

from collections import Counter
from collections.abc import Iterable

MARKS = {"holds": "✓", "fails": "✗", "untestable": "?"}


def marked(verdict: str) -> str:
    return f"{MARKS[verdict]} {verdict}"


def tally(verdicts: Iterable[str]) -> str:
    counts = Counter(verdicts)
    holds, fails = counts["holds"], counts["fails"]
    return (
        f"{holds} hold{'s' * (holds == 1)}, {fails} fail{'s' * (fails == 1)}, "
        f"{counts['untestable']} untestable"
    )
