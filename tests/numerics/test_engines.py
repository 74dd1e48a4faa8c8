"""Every engine meets the whole interface, whichever half of it that engine writes itself."""

import numpy as np
import pytest

from tbnb.numerics.dispatch import ENGINES
from tbnb.numerics.engines.base import Batch, Problem
from tbnb.numerics.engines.ode45 import Ode45
from tbnb.numerics.engines.rk6 import Rk6
from tests.by_hand import PAPERS, error, reference

VALUES = PAPERS["seitr"].published
MODEL, TIMES = PAPERS["seitr"].readings["as_described"], np.linspace(0, 10, 21)


@pytest.mark.parametrize("engine", [*ENGINES, Ode45(), Rk6(0.005)], ids=lambda e: e.name)
def test_one_run_and_a_batch_agree_with_a_second_solver(engine):
    if not engine.accepts(MODEL):
        pytest.skip("it is not installed")
    tolerance = 1e-2 if isinstance(engine, Ode45) else 1e-6
    state, parameters = MODEL.bind(VALUES)
    expected = reference("seitr", VALUES)(TIMES)
    run = engine.run(Problem(MODEL, state, parameters, TIMES[-1]))
    assert error(run.frame(TIMES).set_index("t"), expected) < tolerance

    batch = Batch(MODEL, MODEL.scale * state[:, None], parameters[:, None], TIMES[:, None])
    y = batch.blank()
    assert engine.run_many(batch, y) == {}
    assert error(y[0], expected) < tolerance
