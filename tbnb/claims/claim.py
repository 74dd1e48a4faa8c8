"""A claim with its verdict, as a notebook shows it and as claims.json stores it."""

from dataclasses import KW_ONLY, dataclass, field
from typing import Any

from tbnb.claims.checks import AtValues, Check, Checks, Faint, Test, verdict
from tbnb.claims.verdicts import MARKS, caveats, marked
from tbnb.text import folded, table

WEIGHTS = ("conclusion", "result", "step")
AnyTest = Test | AtValues | Checks


@dataclass(eq=False)
class Claim:
    """`test` gave the `checks`, and is kept so that it can be run again.

    cause:      the id of the finding that the notebook blames if it fails.
    blamed:     the cause as traced at this run's values, once the notebook has finished.
    mended:     the same test with that slip mended, where no change to the model does that.
    with_slip:  the same test with that slip left in, for a claim that is judged without it.
    guesses:    the guesses of ours on which the verdict rests.
    """

    id: str
    where: str
    claim: str
    test: AnyTest = field(repr=False)
    checks: list[Check]
    _: KW_ONLY
    assumes: list[str]
    weight: str
    cause: str | None
    mended: AnyTest | None
    with_slip: AnyTest | None
    guesses: list[str] = field(default_factory=list)
    blamed: str | None = None
    fails_if_mended: bool = False
    robustness: float | None = None

    @property
    def verdict(self) -> str:
        return verdict(self.checks)

    @property
    def label(self) -> str:
        return f"{self.claim} (`{self.id.rpartition('.')[2]}`)"

    @property
    def about_curve(self) -> bool:
        return callable(self.test)

    @property
    def can_change(self) -> bool:
        """Whether other values or another model could give another verdict."""
        return self.about_curve or isinstance(self.test, AtValues)

    @property
    def too_small_to_see(self) -> bool:
        """It holds by a faint part, or fails by faint parts alone."""
        deciding = [check for check in self.checks if verdict([check]) == self.verdict]
        faint = [isinstance(check, Faint) for check in deciding]
        return any(faint) if self.verdict == "holds" else all(faint)

    def card(self, unfolded: bool) -> str:
        """The verdict, then the paper's side and ours for each part."""
        label = "*Conclusion:* " if self.weight == "conclusion" else ""
        heading = f"**{marked(self.verdict)}** · {label}{self.claim} ({self.where}; `{self.id}`)"
        for caveat in caveats(self.record()):
            heading += f" · *{caveat}*"
        rows = [(MARKS[verdict([c])], c.printed, c.computed) for c in self.checks]
        sides = table(["", "The paper", "We find"], rows)
        return f"{heading}\n\n{sides if unfolded else folded('Test', sides)}"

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
            "weight": self.weight,
            "cause": self.blamed,
            "fails_if_mended": self.fails_if_mended,
            "rests_on_guesses": self.guesses,
            "too_small_to_see": self.too_small_to_see,
        }
