"""The last section: every verdict, and what we had to assume."""

from collections.abc import Mapping

from tbnb.claims.claim import Claim
from tbnb.claims.verdicts import marked, tally
from tbnb.text import escape, percent, say, table


def show(finding: str, claims: Mapping[str, Claim]) -> None:
    say(f"**{escape(finding)}**")
    if not claims:
        return
    rows = []
    for name, claim in claims.items():
        robustness = "" if claim.robustness is None else percent(claim.robustness)
        rows.append([marked(claim.verdict), f"{claim.claim} (`{name}`)", claim.where, robustness])
    paragraphs = [
        f"Of {len(claims)} claims: {tally(claim.verdict for claim in claims.values())}.",
        table(["Verdict", "Claim", "Where", "Robustness"], rows),
    ]
    if assumed := dict.fromkeys(item for claim in claims.values() for item in claim.assumes):
        paragraphs += ["What we had to assume:", "\n".join(f"- {item}" for item in assumed)]
    say(*paragraphs)
