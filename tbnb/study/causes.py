"""Showing a cause: mend that one slip, test the claims again, and see what changes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from tbnb.claims.checks import Check, verdict
from tbnb.claims.claim import Claim
from tbnb.claims.finding import Finding, Mend
from tbnb.study.setting import Setting
from tbnb.text import counted

UNTRACED = Finding("untraced", "Cause not traced", "We have not found why these claims fail.")


class Retest(NamedTuple):
    """A claim's verdict before a mend, and its checks after it."""

    claim: Claim
    before: str
    checks: list[Check]

    @property
    def after(self) -> str:
        return verdict(self.checks)

    @property
    def found(self) -> str:
        return "; ".join(check.computed for check in self.checks)


@dataclass(eq=False)
class Traced:
    """A finding, the failed `claims` that it causes, and what its mend does to any claim."""

    finding: Finding
    claims: list[Claim]
    retests: list[Retest]

    @property
    def changed_conclusions(self) -> list[Claim]:
        touched = self.claims
        if self.retests:
            touched = [r.claim for r in self.retests if {r.before, r.after} == {"holds", "fails"}]
        return [claim for claim in touched if claim.weight == "conclusion"]

    @property
    def outcome(self) -> str:
        """What the mend did, in a sentence or two."""
        mend, changed = self.finding.mend, self.changed_conclusions
        if mend and self.retests:
            text = f"If we {mend.words[:1].lower()}{mend.words[1:]}, {_effects(self.retests)}."
            for retest in self.retests:
                if changed == [retest.claim]:
                    text += f" “{retest.claim.claim}” then {retest.after}: {retest.found}."
            return f"{text} That changes {len(changed)} conclusions." if len(changed) > 1 else text
        text = f"{mend.words} to mend it. " if mend else ""
        if self.claims:
            text += f"It accounts for {counted(len(self.claims), 'failed claim')}"
            text += f", {counted(len(changed), 'conclusion')} among them." if changed else "."
        return text.strip()

    def record(self) -> dict[str, Any]:
        finding = self.finding
        moved = [r for r in self.retests if r.before != r.after or r.claim in self.claims]
        return {
            "id": finding.id,
            "title": finding.title,
            "detail": finding.detail,
            "changes_conclusion": bool(self.changed_conclusions),
            "claims": [claim.id for claim in self.claims],
            "mend": finding.mend.words if finding.mend else None,
            "outcome": self.outcome,
            "retested": [{"id": r.claim.id, "before": r.before, "after": r.after} for r in moved],
            "conclusions": [claim.id for claim in self.changed_conclusions],
            "sliders": dict(finding.sliders),
            "sizes": dict(finding.sizes),
        }


def _effects(retests: Sequence[Retest]) -> str:
    mended = sum(r.before != "holds" and r.after == "holds" for r in retests)
    lost = sum(r.before == "holds" and r.after != "holds" for r in retests)
    parts = []
    if mended:
        parts.append(f"{counted(mended, 'more claim')} {'holds' if mended == 1 else 'hold'}")
    if lost:
        parts.append(f"{counted(lost, 'claim')} no longer {'holds' if lost == 1 else 'hold'}")
    return ", and ".join(parts) or "no verdict changes"


def trace(
    setting: Setting, findings: Mapping[str, Finding], claims: Sequence[Claim]
) -> list[Traced]:
    """Also settles each failed claim's cause. Findings that change a conclusion come first."""
    failed = [claim for claim in claims if claim.verdict == "fails"]
    gives_causes = any(claim.cause for claim in claims)
    traced = [Traced(f, [], _retests(setting, f, claims)) for f in findings.values()]
    other_values = Traced(_other_values(setting), [], [])
    untraced = Traced(UNTRACED, [], [])
    by_id = {each.finding.id: each for each in traced}
    for claim in failed:
        blamed = by_id.get(claim.cause or "")
        explained = blamed and _mend_explains(blamed, claim)
        published = [] if explained else _as_published(setting, claim)
        if verdict(published) == "holds":
            blamed = other_values
            other_values.retests.append(Retest(claim, "fails", published))
        elif not blamed and gives_causes:
            blamed = untraced
        claim.blamed = blamed.finding.id if blamed else None
        if blamed:
            blamed.claims.append(claim)
    for each in traced:
        for retest in each.retests:
            if retest.claim.verdict == "holds" and retest.after == "fails":
                retest.claim.fails_if_mended = True
    traced += [each for each in (other_values, untraced) if each.claims]
    return sorted(traced, key=lambda each: not each.changed_conclusions)


def _retests(setting: Setting, finding: Finding, claims: Sequence[Claim]) -> list[Retest]:
    mend, found = finding.mend, []
    for claim in claims:
        own = claim.cause == finding.id
        if own and claim.with_slip is not None:
            found.append(Retest(claim, verdict(setting.checks(claim.with_slip)), claim.checks))
        elif own and claim.mended is not None:
            found.append(Retest(claim, claim.verdict, setting.checks(claim.mended)))
        elif mend and (mend.model or mend.values) and claim.can_change:
            found.append(Retest(claim, claim.verdict, setting.mended(mend).checks(claim.test)))
    return found


def _mend_explains(traced: Traced, claim: Claim) -> bool:
    return any(r.claim is claim and r.before != r.after for r in traced.retests)


def _other_values(setting: Setting) -> Finding:
    names = setting.unpublished
    return Finding(
        "other_values",
        "This run's values are not the paper's",
        f"It changes {', '.join(names)}. What fails for that reason is no fault of the authors.",
        Mend("Restore the published values"),
    )


def _as_published(setting: Setting, claim: Claim) -> list[Check]:
    """Its checks at the paper's own values. None, if that could make no difference."""
    if not setting.unpublished or not claim.can_change:
        return []
    published = setting.changed({k: setting.paper.published[k] for k in setting.unpublished})
    return published.checks(claim.test)
