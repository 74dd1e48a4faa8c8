from tbnb import figures
from tbnb.figures import readback


def test_the_numbers_beside_a_figure_come_from_what_it_draws():
    figure, ax = figures.panels()
    ax.plot([0.0, 1.0, 2.0], [1, 5, 3], label="I")
    assert readback.digest(figure, 4).count("| I | 1 | 5 | 1 | 3 | 3.5 |") == 1
    assert readback.data(figure)["y"].tolist() == [1, 5, 3]


def test_a_small_value_that_a_log_axis_shows_is_not_rounded_to_zero():
    figure, ax = figures.panels()
    ax.plot([0.0, 1.0], [1, 3e-7], label="error")
    figures.log_axis(ax)
    assert "| 3×10⁻⁷ |" in readback.digest(figure, 2)
