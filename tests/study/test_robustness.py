from tbnb import Study
from tbnb.claims import Check
from tests.by_hand import PAPERS
from tests.commands import read_json


def test_robustness_is_the_share_of_draws_that_keep_the_verdict(tmp_path, monkeypatch):
    monkeypatch.setenv("TBNB_OUTPUT", str(tmp_path))
    study = Study(PAPERS["seitr"], {"members": 64})
    # I(0) is drawn evenly from 0.8 to 1.2 times 2,246, so three quarters are under 1.1 times it.
    study.claim("x", "", "", lambda solve: Check(solve()["I"].start < 1.1 * 2246, "", ""))
    study.claim("y", "", "", Check(True, "", ""))
    study.robustness()
    study.finish("")
    assert [claim["robustness"] for claim in read_json("claims.json")["claims"]] == [0.75, None]


def test_a_guessed_count_is_tried_at_zero_and_an_untestable_claim_is_not_tried(
    tmp_path, monkeypatch
):
    monkeypatch.setenv("TBNB_OUTPUT", str(tmp_path))
    study = Study(PAPERS["seir"], {"members": 48, "reading": "corrected"})
    study.claim("x", "", "", lambda solve: Check(solve()["R"].start > 0, "", ""))
    study.claim("y", "", "", lambda solve: Check(solve("ode45")["S"].start > 0, "", ""))
    study.claim("z", "", "", lambda solve: [])
    study.robustness()
    study.finish("")
    claims = read_json("claims.json")["claims"]
    # One draw in eight has a zero, and E(0), I(0) and R(0) take turns. S(0) is never zero.
    assert [claim["robustness"] for claim in claims] == [1 - 2 / 48, 1, None]
    assert [claim["rests_on_guesses"] for claim in claims] == [["R(0)"], [], []]
