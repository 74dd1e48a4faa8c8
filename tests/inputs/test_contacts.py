from pathlib import Path

import numpy as np
import pytest

from tbnb import InputError
from tbnb.inputs.contacts import merged_contacts
from tests.commands import refusal, run_tbnb, shown

CONTACTS = "age,0-4,5-9,10+\n0-4,1,2,3\n5-9,4,5,6\n10+,7,8,9"
PEOPLE = "age_band,population\n0-4,10\n5-9,30\n10-14,20\n15+,40"


def merged(contacts=CONTACTS, people=PEOPLE, first_ages=(0, 10)):
    Path("c.csv").write_text(contacts)
    Path("p.csv").write_text(people)
    return merged_contacts(Path("c.csv"), Path("p.csv"), "", first_ages)


def test_bands_are_merged_by_population_and_made_reciprocal():
    matrix, sizes = merged()
    between = ((10 * 3 + 30 * 6) + 60 * (7 + 8)) / 2
    assert sizes.tolist() == [40, 60]
    assert matrix == pytest.approx(
        np.array([[(10 * 3 + 30 * 9) / 40, between / 40], [between / 60, 9]])
    )


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"contacts": CONTACTS.rpartition("\n")[0]}, "same age bands"),
        ({"contacts": CONTACTS.replace(",6", ",-6")}, "row 3, column 10"),
        ({"people": PEOPLE.replace("5-9", "09-May")}, "make it a date"),
        ({"people": PEOPLE + "\n0-4,1"}, "given twice"),
        ({"first_ages": (0, 7)}, "no band that starts at age 7"),
    ],
)
def test_faulty_files_are_refused(change, cause):
    with pytest.raises(InputError, match=cause):
        merged(**change)


def test_one_file_without_the_other_is_refused():
    assert "name both files" in refusal("run", "age_seirs", "-p", "contacts", "c.csv")


def test_with_real_contacts_another_group_drives_transmission(data):
    files = data / "prem2021_IDN_all.csv", data / "wpp2019_2020_16bands_IDN_MYS_IND.csv"
    pairs = {"contacts": files[0], "population": files[1], "contacts_r0": 3, "members": 16}
    done = run_tbnb("run", "age_seirs", *(w for pair in pairs.items() for w in ("-p", *pair)))
    assert done.returncode == 0, done.stderr
    text = shown("results/age_seirs/notebook.ipynb")
    assert "that they give at R₀ = 3." in text
    assert "is **adults**. With the paper's matrix it is **teenagers**" in text
