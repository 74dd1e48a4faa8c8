"""A contact matrix and a population by age band, merged into wider groups."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from tbnb.errors import InputError, suggestion
from tbnb.inputs.tables import Table, key, read_table

BAND = re.compile(r"\[?(\d{1,3})\s*(?:(?:[-–—_,]|to)\s*\d{1,3}[\])]?|\+|and over)?(?: years)?")
POPULATION_HEADERS = {
    "ageband": "age",
    "agegroup": "age",
    "age": "age",
    "population": "people",
    "pop": "people",
    "iso3": "country",
    "country": "country",
}


def _first_age(cell: Any, place: str) -> int:
    if not (match := BAND.fullmatch(str(cell).casefold())):
        raise InputError(
            f"{place}: {str(cell)!r} is not an age band such as 5-9 or 75+. "
            "Did a spreadsheet make it a date?"
        )
    return int(match[1])


def _amount(table: Table, row: int, cells: list[Any], column: int, large: bool = False) -> float:
    try:
        if len(cells) > len(table.header):
            raise InputError("there are more cells than headings")
        if not 0 <= (found := table.number(cells[column], large)) < np.inf:
            raise InputError(f"{found:g} is negative or too large")
    except InputError as fault:
        raise InputError(f"{table.place(row, column)}: {fault}") from None
    return found


def read_contacts(path: Path) -> tuple[list[int], np.ndarray]:
    """Each band's first age, and contacts per person. A row is the age of who makes them."""
    table = read_table(path, lambda title: bool(BAND.fullmatch(title)) and not title.isdigit())
    rows = list(table.rows())
    labelled = int(not BAND.fullmatch(table.header[0]))
    columns = range(labelled, len(table.header))
    ages = [_first_age(table.header[i], table.place(table.header_row, i)) for i in columns]
    down = [_first_age(cells[0], table.place(row, 0)) for row, cells in rows] if labelled else ages
    if len(rows) != len(ages) or sorted(down) != sorted(set(ages)):
        raise InputError(f"{table.name} must have the same age bands, once each, down and across")
    matrix = np.array([[_amount(table, *row, i) for i in columns] for row in rows])
    return ages, matrix[[down.index(age) for age in ages]]


def read_population(path: Path, country: str) -> dict[int, float]:
    """People by each band's first age. `country` chooses, if the file has more than one."""
    table = read_table(path, lambda title: key(title) in POPULATION_HEADERS)
    columns = {POPULATION_HEADERS.get(key(title)): i for i, title in enumerate(table.header)}
    if not {"age", "people"} <= columns.keys():
        raise InputError(f"{table.name} needs the columns `age_band` and `population`")
    rows, people = list(table.rows()), dict[int, float]()
    if "country" in columns and len(known := {str(c[columns["country"]]) for _, c in rows}) > 1:
        rows = [
            (row, cells) for row, cells in rows if key(cells[columns["country"]]) == key(country)
        ]
        if not rows:
            raise InputError(
                f"{table.name} has no country {country!r}: {suggestion(country, sorted(known))}"
            )
    for row, cells in rows:
        place = table.place(row, columns["age"])
        if (age := _first_age(cells[columns["age"]], place)) in people:
            raise InputError(
                f"{place}: this band is given twice. Keep one year, with the sexes summed"
            )
        people[age] = _amount(table, row, cells, columns["people"], large=True)
    return people


def merged_contacts(
    contacts: Path, population: Path, country: str, first_ages: Sequence[int]
) -> tuple[np.ndarray, np.ndarray]:
    """Reciprocal contacts per person among wider groups, and the people in each."""
    (ages, matrix), by_age = read_contacts(contacts), read_population(population, country)
    if missing := sorted(set(ages) - set(by_age)):
        raise InputError(f"{population.name} has no band that starts at age {missing[0]}")
    if missing := sorted(set(first_ages) - set(ages)):
        raise InputError(
            f"{contacts.name} has no band that starts at age {missing[0]}, as a group does"
        )
    people = np.zeros(len(ages))
    for age, count in by_age.items():  # The population may come in finer bands.
        people[ages.index(max(a for a in ages if a <= age))] += count
    member = np.eye(len(first_ages))[np.searchsorted(first_ages, ages, side="right") - 1]
    totals, sizes = member.T @ (people[:, None] * matrix) @ member, people @ member
    if not sizes.all() or not totals.any():
        raise InputError("every age group needs some people, and there must be some contacts")
    # A contact has two ends, so the total from i to j must equal the total from j to i.
    return (totals + totals.T) / 2 / sizes[:, None], sizes
