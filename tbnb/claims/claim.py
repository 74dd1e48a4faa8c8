"""A claim with its verdict, as a notebook shows it and as claims.json stores it."""

from dataclasses import dataclass, field
from typing import Any

from tbnb.claims.checks import Check, Test, verdict
from tbnb.claims.verdicts import MARKS, marked
from tbnb.text import table


@dataclass
class Claim:
    id: str
    where: str
    claim: str
    checks: list[Check]
    assumes: list[str]
    test: Test | None = field(default=None, repr=False)
    robustness: float | None = None

    @property
    def verdict(self) -> str:
        return verdict(self.checks)

    def card(self) -> str:
        """The verdict, then the paper's side and ours for each part."""
        rows = [(MARKS[verdict([c])], c.printed, c.computed) for c in self.checks]
        heading = f"**{marked(self.verdict)}** · {self.claim} ({self.where}; `{self.id}`)"
        return f"{heading}\n\n{table(['', 'The paper', 'We find'], rows)}"

    def record(self) -> dict[str, Any]:
        found = [check.computed for check in self.checks]
        if len(self.checks) > 1:
            found = [f"{c.printed} ({verdict([c])}): {c.computed}" for c in self.checks]
        return {
            "id": self.id,
            "where": self.where,
            "claim": self.claim,
            "printed": "; ".join(check.printed for check in self.checks),
            "computed": "; ".join(found),
            "verdict": self.verdict,
            "assumes": self.assumes,
            "robustness": self.robustness,
        }
