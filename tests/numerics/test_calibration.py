import pytest
import sympy as sp

from tbnb import Flow, InputError, Model, Paper, Parameter, Undefined, endemic_start, solve

S, I, beta, gamma = sp.symbols("S I beta gamma")
INFECTION = beta * S * I / (S + I)
SIS = Model([S, I], [Flow(S, I, INFECTION, infection=True), Flow(I, S, gamma * I)], [I])


def test_an_sis_model_starts_where_arithmetic_says_and_stays_there():
    values = {"gamma": 2, "S_init": 1000, "t_end": 50}
    found = endemic_start(SIS, values, "beta", INFECTION, 400)
    # Incidence is γI, so I = 200 of the 1,000, and S/N = γ/β.
    assert found == pytest.approx({"beta": 2.5, "S_init": 800, "I_init": 200})
    assert solve(SIS, values | found)["I"].y == pytest.approx(200)


def test_a_level_out_of_reach_or_a_wrong_name_is_said_to_be():
    with pytest.raises(Undefined, match="no beta was found"):
        endemic_start(SIS, {"gamma": 2, "S_init": 1000}, "beta", I, 1001)
    with pytest.raises(InputError, match="did you mean beta"):
        endemic_start(SIS, {"gamma": 2}, "betta", I, 0.1)


def test_solved_values_follow_their_inputs_and_cannot_be_set():
    def start(gamma, share):
        return endemic_start(SIS, {"gamma": gamma}, "beta", I, share)

    given = {"gamma": 2, "share": 0.5, "t_end": 1}
    parameters = [Parameter(name, value, "") for name, value in given.items()]
    paper = Paper("p", "", {"a": SIS}, parameters, solved=start)
    assert [paper.values(share=x)["beta"] for x in (0.5, 0.75)] == pytest.approx([4, 8])
    assert paper.varied(paper.published) == {}
    for changes, cause in [({"beta": 1}, "unknown parameter beta"), ({"share": 2}, "no beta")]:
        with pytest.raises(InputError, match=cause):
            paper.values(**changes)
