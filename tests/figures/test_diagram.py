from itertools import combinations

import pytest
import sympy as sp

from tbnb import Flow, Model, Undefined, figures
from tbnb.figures.diagram import diagram
from tbnb.model.equations.infection import to_model
from tbnb.model.notation.reading import from_text
from tests.claims.sound_models import SOUND


@pytest.mark.parametrize("name", ["series_a", "vector"])
def test_no_label_of_a_branching_model_hides_another(name):
    model = to_model(from_text(SOUND[name][1]).equations)
    figure = diagram(model)
    figure.draw_without_rendering()
    extents = [text.get_window_extent() for text in figure.axes[0].texts]
    assert len(extents) > 2 * len(model.names)
    assert not any(first.overlaps(second) for first, second in combinations(extents, 2))


def test_a_model_that_is_too_large_is_said_to_be():
    stages = sp.symbols("X:30")
    flows = [Flow(stages[i], stages[i + 1], stages[i]) for i in range(29)]
    with pytest.raises(Undefined, match="30 compartments and 29 transfers"):
        diagram(Model(stages, flows, []))


def test_compartments_have_colours_of_their_own():
    names = ["Susceptible", "I_1", "I_2", "Infected", "A", "B", "C", "D", "R_h", "R_v", "Exposed"]
    colours = [figures.style(name, among=names)["color"] for name in names]
    assert len(set(colours)) == len(names)
    assert colours[0] == figures.style("S")["color"]
