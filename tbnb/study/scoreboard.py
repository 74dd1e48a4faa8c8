"""The last section: the answer, then every claim by its cause, and what we had to assume."""

from collections.abc import Sequence

from tbnb.claims.claim import Claim
from tbnb.claims.verdicts import ORDER, caveats, marked, tally
from tbnb.study.causes import Traced
from tbnb.text import counted, escape, folded, percent, say, table


def show(headline: str, claims: Sequence[Claim], findings: Sequence[Traced]) -> None:
    say(*_answer(headline, claims, findings), answer=True)
    for traced in findings:
        say(*_finding(traced), finding=traced.finding.id)
    others = [claim for claim in claims if not claim.blamed]
    paragraphs = []
    if unsettled := [claim for claim in others if claim.verdict != "holds"]:
        paragraphs += ["With no cause to name:", _claim_table(unsettled)]
    if holding := [claim for claim in others if claim.verdict == "holds"]:
        paragraphs.append(
            folded(f"What holds: {counted(len(holding), 'claim')}", _claim_table(holding))
        )
    if assumed := dict.fromkeys(item for claim in claims for item in claim.assumes):
        paragraphs += ["What we had to assume:", "\n".join(f"- {item}" for item in assumed)]
    if paragraphs:
        say(*paragraphs)


def _answer(headline: str, claims: Sequence[Claim], findings: Sequence[Traced]) -> list[str]:
    """The conclusions, the findings behind them, and only then the tally."""
    paragraphs = [f"**{escape(headline)}**"] if headline else []
    titles = {traced.finding.id: traced.finding.title for traced in findings}
    rows = []
    for claim in sorted(claims, key=lambda claim: ORDER.index(claim.verdict)):
        if claim.weight == "conclusion":
            notes = caveats(claim.record())
            if claim.blamed:
                notes.insert(0, escape(titles[claim.blamed]))
            rows.append([marked(claim.verdict), claim.claim, "; ".join(notes)])
    if rows:
        paragraphs.append(table(["Our verdict", "The paper concludes", ""], rows))
    main = [traced for traced in findings if traced.changed_conclusions or not rows]
    paragraphs += map(_in_full, main)
    if minor := [escape(traced.finding.title) for traced in findings if traced not in main]:
        paragraphs.append(f"Findings that change no conclusion: {' · '.join(minor)}.")
    if claims:
        count = counted(len(claims), "claim")
        paragraphs.append(f"Of {count} in all: {tally(claim.verdict for claim in claims)}.")
    return paragraphs


def _in_full(traced: Traced) -> str:
    finding = traced.finding
    return f"**{escape(finding.title)}.** {escape(f'{finding.detail} {traced.outcome}')}"


def _finding(traced: Traced) -> list[str]:
    """With the claims that it breaks, and any others that its mend changes."""
    retests = {retest.claim: retest for retest in traced.retests}
    moved = [r.claim for r in traced.retests if r.before != r.after]
    rows = []
    for claim in dict.fromkeys([*traced.claims, *moved]):
        if retest := retests.get(claim):
            verdicts = [marked(retest.before), marked(retest.after)]
        else:
            verdicts = [marked(claim.verdict), "not retested"]
        rows.append([claim.label, claim.weight, *verdicts])
    if not rows:
        return [_in_full(traced)]
    header = ["Claim", "Weight", "Before the mend", "After it"]
    if not retests:
        header, rows = ["Claim", "Weight", "Verdict"], [row[:-1] for row in rows]
    return [_in_full(traced), folded(counted(len(rows), "claim"), table(header, rows))]


def _claim_table(claims: Sequence[Claim]) -> str:
    rows = []
    for claim in claims:
        robustness = "" if claim.robustness is None else percent(claim.robustness)
        rows.append([marked(claim.verdict), claim.label, claim.weight, claim.where, robustness])
    return table(["Verdict", "Claim", "Weight", "Where", "Robustness"], rows)
