import libsbml
import pandas as pd
import pytest
import roadrunner

from tbnb import solve
from tbnb.model.sbml import to_sbml
from tests.by_hand import PAPERS, READINGS, error
from tests.other_models import OTHERS


def assert_reproduces(xml, table):
    document = libsbml.readSBMLFromString(xml)
    document.checkConsistency()
    faults = [document.getError(i) for i in range(document.getNumErrors())]
    assert [fault.getMessage() for fault in faults if fault.isError() or fault.isFatal()] == []
    assert document.getLevel() == 3
    runner = roadrunner.RoadRunner(xml)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-10, 1e-14
    runner.timeCourseSelections = list(table.columns[1:])
    assert error(runner.simulate(times=table["t"].tolist()), table.to_numpy()[:, 1:]) < 1e-5


@pytest.mark.parametrize(("name", "reading"), READINGS)
def test_roadrunner_reproduces_every_reading(name, reading):
    model, values = PAPERS[name].readings[reading], PAPERS[name].values(reading=reading)
    xml = to_sbml(model, values, "<A & B>", PAPERS[name].time_unit)
    assert_reproduces(xml, solve(model, values).frame())


@pytest.mark.parametrize("name", OTHERS)
def test_roadrunner_reproduces_other_models(name):
    model, values = OTHERS[name]
    assert_reproduces(to_sbml(model, values, name, "years"), solve(model, values).frame())


@pytest.mark.parametrize("name", PAPERS)
def test_the_exported_file_matches_the_exported_trajectory(site, name):
    xml = (site / name / "model.xml").read_text("utf-8")
    assert_reproduces(xml, pd.read_csv(site / name / "trajectory.csv"))
