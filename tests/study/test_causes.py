"""Causes, on an SIS model in which R₀ is β/γ, or βN/γ with the slip."""

import pytest
import sympy as sp

from tbnb import Flow, InputError, Model, Paper, Parameter, Study
from tbnb.claims import AtValues, Check, Finding, Mend, diagnostics
from tests.commands import read_json

S, I, beta, gamma = sp.symbols("S I beta gamma")
MODEL = Model([S, I], [Flow(S, I, beta * S * I, infection=True), Flow(I, S, gamma * I)], [I])
VALUES = {"beta": 0.1, "gamma": 0.2, "S_init": 990, "I_init": 10, "t_end": 100}
PAPER = Paper("p", "", {"a": MODEL}, [Parameter(k, v, "", "", "§1") for k, v in VALUES.items()])


@pytest.fixture(autouse=True)
def _batch_run(tmp_path, monkeypatch):
    monkeypatch.setenv("TBNB_OUTPUT", str(tmp_path))


def spreads(solve):
    return Check(solve()["I"].end > solve()["I"].start, "", "")


def finished(study):
    study.finish("")
    stored = read_json("claims.json")
    return [{each["id"]: each for each in stored[key]} for key in ("claims", "findings")]


@pytest.mark.parametrize(("rate", "changes"), [(0.1, True), (0.5, False)])
def test_whether_a_slip_changes_a_conclusion_follows_the_values(rate, changes):
    study = Study(PAPER, {"beta": rate})
    study.finding(diagnostics.head_counts(study.model, study.values))
    study.claim("spreads", "", "", spreads, weight="conclusion")
    claims, findings = finished(study)
    assert claims["p.spreads"]["verdict"] == "holds"
    assert claims["p.spreads"]["fails_if_mended"] == changes
    assert findings["head_counts"]["changes_conclusion"] == changes


def test_a_result_that_flips_changes_no_conclusion():
    study = Study(PAPER, {})
    study.finding(diagnostics.head_counts(study.model, study.values))
    study.claim("spreads", "", "", spreads)
    finding = finished(study)[1]["head_counts"]
    assert finding["retested"] == [{"id": "p.spreads", "before": "holds", "after": "fails"}]
    assert not finding["changes_conclusion"]


@pytest.mark.parametrize(("mended", "after"), [(beta / gamma, "holds"), (beta * gamma, "fails")])
def test_a_mend_is_tried_and_not_taken_on_trust(mended, after):
    study = Study(PAPER, {})
    study.finding(Finding("slip", "", "", Mend("Mend it")))
    study.formula("r0", "", "", beta, beta / gamma, cause="slip", mended=mended)
    claims, findings = finished(study)
    assert (claims["p.r0"]["weight"], claims["p.r0"]["cause"]) == ("step", "slip")
    assert findings["slip"]["retested"] == [{"id": "p.r0", "before": "fails", "after": after}]


def test_the_authors_are_not_blamed_for_a_users_values():
    study = Study(PAPER, {"beta": 1e-6})
    study.finding(Finding("slip", "", ""))
    study.claim("spreads", "", "", spreads, cause="slip")
    fast = AtValues(lambda setting: Check(setting.values["beta"] > 1, "", ""))
    study.claim("fast", "", "", fast, cause="slip")
    for _ in range(2):  # A cell may be run again.
        claims, _ = finished(study)
        assert [claim["cause"] for claim in claims.values()] == ["other_values", "slip"]


def test_a_claim_that_fails_as_published_is_not_put_down_to_a_users_values():
    study = Study(PAPER, {"beta": 0.05})
    never = AtValues(lambda _: Check(False, "", ""))
    study.claim("x", "", "", never, cause="absent", with_slip=spreads)
    assert finished(study)[0]["p.x"]["cause"] == "untraced"


@pytest.mark.parametrize(("cause", "stored"), [(None, None), ("misspelt", "untraced")])
def test_a_failure_with_no_finding_is_not_given_one(cause, stored):
    study = Study(PAPER, {})
    study.claim("x", "", "", Check(False, "", ""), cause=cause)
    claim = finished(study)[0]["p.x"]
    assert (claim["weight"], claim["cause"]) == ("result", stored)


def test_an_unknown_weight_is_refused():
    with pytest.raises(InputError, match="did you mean conclusion"):
        Study(PAPER, {}).claim("x", "", "", [], weight="conclusions")


def test_a_compartment_that_goes_below_zero_is_a_finding_in_any_notebook(recwarn):
    leaky = Model(
        [S, I], [Flow(S, I, beta * S * I, infection=True), Flow(I, None, 100 * gamma)], [I]
    )
    paper = Paper("p", "", {"a": leaky}, PAPER.parameters)
    finding = finished(Study(paper, {"beta": 0}))[1]["negative"]
    assert finding["detail"].startswith("I passes zero at t = 0.5,")  # 10 people, 20 a year.
    assert not recwarn
