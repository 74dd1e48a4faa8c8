from tbnb import figures
from tbnb.figures import readback


def test_the_numbers_beside_a_figure_come_from_what_it_draws():
    figure, ax = figures.panels()
    ax.plot([0.0, 1.0, 2.0], [1, 5, 3], label="I")
    assert readback.digest(figure, 4).endswith("| I | 1 | 5 | 1 | 3 | 3.5 |")
    assert readback.data(figure)["y"].tolist() == [1, 5, 3]
