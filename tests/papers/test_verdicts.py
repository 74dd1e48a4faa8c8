"""The weighed verdicts of the four papers, against derivations made apart from the notebooks."""

import numpy as np
import pytest

from tests.by_hand import PAPERS, reference
from tests.commands import read_json


def ledger(site, name):
    stored = read_json(site / name / "claims.json")
    claims = {claim["id"].partition(".")[2]: claim for claim in stored["claims"]}
    return claims, {finding["id"]: finding for finding in stored["findings"]}


@pytest.mark.parametrize("name", PAPERS)
def test_every_failure_has_one_traced_cause_and_every_paper_has_conclusions(site, name):
    claims, findings = ledger(site, name)
    assert {claim["weight"] for claim in claims.values()} == {"conclusion", "result", "step"}
    assert not findings.keys() & {"untraced", "other_values"}
    failed = {c["id"]: c["cause"] for c in claims.values() if c["verdict"] == "fails"}
    assert failed == {each: f["id"] for f in findings.values() for each in f["claims"]}
    assert all(c["robustness"] is None for c in claims.values() if c["verdict"] == "untestable")


@pytest.mark.parametrize("name", PAPERS)
def test_every_failed_step_holds_once_its_slip_is_mended(site, name):
    claims, findings = ledger(site, name)
    for claim in claims.values():
        if claim["weight"] == "step" and claim["verdict"] == "fails":
            retest = {"id": claim["id"], "before": "fails", "after": "holds"}
            assert retest in findings[claim["cause"]]["retested"]


def test_seirs_main_conclusion_holds_only_on_head_counts(site):
    claims, findings = ledger(site, "seir")
    days = np.linspace(0, 300, 30001)
    for beta in (0.25, 0.75):
        values = PAPERS["seir"].values(reading="corrected", beta=beta, t_end=300)
        peak = reference("seir", values)(days)[:, 2].max()
        assert f"{peak:,.5g}" in claims["beta_unimportant"]["computed"]
    retest = {"id": "seir.beta_unimportant", "before": "holds", "after": "fails"}
    assert retest in findings["head_counts"]["retested"]
    assert [f["id"] for f in findings.values() if f["changes_conclusion"]] == ["head_counts"]


def test_the_variant_of_age_seirs_gives_the_epidemic_that_eq_1_cannot(site):
    claims, findings = ledger(site, "age_seirs")
    mended = {r["id"] for r in findings["head_counts"]["retested"] if r["after"] == "holds"}
    assert mended >= {f"age_seirs.{name}" for name in ("epidemic", "s_falls", "e_rises", "adults")}
    # With nobody latent at the start E can only rise, and with R₀ < 1 I can only fall.
    for name in ("e_rises", "i_peaks"):
        assert "E(0)" in claims[name]["rests_on_guesses"]
        assert claims[name]["robustness"] < 1


def test_a_slip_that_leaves_r0_below_one_changes_no_conclusion(site):
    claims, findings = ledger(site, "seitr")
    assert (claims["r0_value"]["verdict"], claims["not_endemic"]["verdict"]) == ("fails", "holds")
    assert not findings["r0_value"]["changes_conclusion"]
    assert f"{0.1 / (0.1 + 0.1 + 0.0086):.0%}" in claims["phi_share"]["computed"]


def test_three_papers_share_the_slip_and_svei_has_one_cause_for_its_figures(site):
    sharing = [name for name in PAPERS if "head_counts" in ledger(site, name)[1]]
    assert sharing == ["seir", "age_seirs", "seitr"]
    claims, _ = ledger(site, "svei")
    assert {c["cause"] for name, c in claims.items() if "fig" in name} == {None, "descriptions"}


def test_differences_too_small_to_see_are_marked(site):
    claims, _ = ledger(site, "seir")
    marked = [claims[name]["too_small_to_see"] for name in ("gamma_e", "beta_i", "gamma_i")]
    assert marked == [True, True, False]
