import pytest

from tbnb.claims import diagnostics
from tbnb.claims.diagnostics.tuberculosis import course
from tests.by_hand import PAPERS, READINGS

ON_HEAD_COUNTS = {
    ("seir", "as_described"),
    ("seir", "as_printed"),
    ("age_seirs", "as_described"),
    ("seitr", "as_described"),
    ("seitr", "as_printed"),
}


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_each_slip_is_found_where_it_is_and_nowhere_else(name, reading):
    model, values = PAPERS[name].readings[reading], PAPERS[name].published
    assert bool(diagnostics.head_counts(model, values)) == ((name, reading) in ON_HEAD_COUNTS)
    assert bool(diagnostics.unbalanced(model)) == ((name, reading) == ("svei", "as_printed"))


def test_a_rate_already_scaled_to_the_population_is_no_slip():
    paper = PAPERS["seir"]
    assert not diagnostics.head_counts(paper.readings["as_printed"], paper.values(beta=0.25 / 6000))


def test_a_drifting_population_is_found_and_its_mend_stops_it():
    model, values = PAPERS["svei"].readings["as_described"], PAPERS["svei"].published
    finding = diagnostics.population_drift(model, values)
    assert not diagnostics.population_drift(finding.mend.model(model), values)


def test_the_course_of_an_infection_is_what_arithmetic_gives():
    found = course(PAPERS["seitr"].readings["corrected"], PAPERS["seitr"].published)
    by_hand = [0.1 / 0.1086, 1 / 0.1086, 1 / 1.0436, 1 / 0.0086]
    assert list(found.values()) == pytest.approx(by_hand)
