"""Yearly TB incidence from WHO's, the World Bank's or Our World in Data's file, or a user's own."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Any

import pandas as pd

from tbnb.errors import InputError, suggestion
from tbnb.inputs.tables import Row, Table, key, read_table

# Patterns for headers, as `key` spells them.
ROLES = {
    "name": r"country|countryname|entity|location|name",
    "code": r"iso3|code|countrycode",
    "short_code": r"iso2",
    "indicator": r"indicatorcode",
    "year": r"year",
    "low": r"einc100klo|(rate|incidence)?(lo|low|lower)(bound)?",
    "high": r"einc100khi|(rate|incidence)?(hi|high|upper)(bound)?",
    "rate": r"einc100k|(tb|estimated)?incidence(?!num|cases).*|rate(per.*)?|cases(per)100.*",
    "cases": r"eincnum|(tb|new|incidence)?cases",
    "population": r"epopnum|pop|population",
    "a_year": r"(19|20)\d\d(yr\d{4})?",
}
MISSING = ("", "na", "n/a", "nan", "null", "..", "-")
HIGHEST_RATE = 5000
CREDITS = {
    "einc100k": "World Health Organization, Global Tuberculosis Programme: TB burden estimates",
    "indicatorcode": "World Bank, World Development Indicators (SH.TBS.INCD), from WHO's estimates",
    "entity": "Our World in Data, from WHO's estimates",
}


@dataclass(frozen=True, eq=False)
class Incidence:
    """`table` has `rate`, `low` and `high` per 100,000, by year. The bounds may be NaN."""

    place: str
    credit: str
    table: pd.DataFrame
    note: str = ""


def _role(title: str) -> str:
    return next((role for role, pattern in ROLES.items() if re.fullmatch(pattern, key(title))), "")


@lru_cache(maxsize=2)
def _by_country(path: Path, _version: Any) -> tuple[Table, dict[str, int], dict[Any, list[Row]]]:
    """Cached, since a sweep asks for one country after another."""
    table = read_table(path, lambda title: bool(_role(title)))
    columns = {_role(title): i for i, title in reversed(list(enumerate(table.header)))}
    measured = "rate" in columns or {"cases", "population"} <= columns.keys()
    if not (measured if "year" in columns else "a_year" in columns):
        raise InputError(
            f"{table.name} needs the column `year`, and `rate` (per 100,000) or both `cases` and "
            f"`population`. Its first columns are {', '.join(table.header[:8])}"
        )
    labels = [columns[role] for role in ("name", "code", "short_code") if role in columns]
    rows = defaultdict(list)
    for number, cells in table.rows():
        is_tb = "indicator" not in columns or key(cells[columns["indicator"]]) == "shtbsincd"
        # A line of text on its own is a footnote, or a header that was pasted in again.
        is_note = not any(map(str, cells[1:])) and _role(str(cells[0])) != "a_year"
        if is_tb and not is_note and tuple(cells) != table.header:
            rows[tuple(str(cells[i]) for i in labels)].append((number, cells))
    return table, columns, dict(rows)


def read_incidence(path: Path, country: str) -> Incidence:
    """`country` is a name or a code. A table with no column of either is taken whole."""
    try:
        version = (status := path.stat()).st_mtime_ns, status.st_size
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', error)}") from None
    table, columns, by_country = _by_country(path.absolute(), version)
    matches = [k for k in by_country if not k or (key(country) and key(country) in map(key, k))]
    if by_country and not matches:
        known = [label for labels in by_country for label in labels[:2] if label]
        inside = [label for label in known if len(key(country)) > 3 and key(country) in key(label)]
        hint = f"did you mean {' or '.join(inside[:4])}?" if inside else suggestion(country, known)
        raise InputError(f"{table.name} has no country {country!r}: {hint}")
    place = matches[0][0] if matches and matches[0] else path.stem
    found, faults = dict[int, list[float]](), []
    for number, cells in (row for labels in matches for row in by_country[labels]):
        try:
            for year, rate, low, high in _points(table, columns, number, cells):
                if year in found:
                    raise InputError(f"{table.name}, row {number}: {year} is given twice")
                found[year] = [rate, low, high]
        except InputError as fault:
            faults.append(str(fault))
    if faults:
        raise InputError("\n".join(faults[:50]))
    if not found:
        raise InputError(f"{table.name} has no incidence data for {place}")
    credits = [text for title, text in CREDITS.items() if title in map(key, table.header)]
    frame = pd.DataFrame.from_dict(found, orient="index", columns=["rate", "low", "high"])
    return Incidence(place, credits[0] if credits else path.name, frame.sort_index(), table.note)


def _points(
    table: Table, columns: dict[str, int], number: int, cells: list[Any]
) -> Iterator[tuple[int, float, float, float]]:
    def value(column: int | None, large: bool = False, most: float = 1e12) -> float:
        if column is None or str(cells[column]).casefold() in MISSING:
            return math.nan
        try:
            if not 0 <= (found := table.number(cells[column], large)) <= most:
                raise InputError(f"{found:g} is not from 0 to {most:g}")
        except InputError as fault:
            raise InputError(f"{table.place(number, column)}: {fault}") from None
        return found

    if len(cells) > len(table.header):
        raise InputError(f"{table.name}, row {number}: there are more cells than headings")
    if "year" not in columns:
        for i, title in enumerate(table.header):
            if _role(title) == "a_year" and (rate := value(i, most=HIGHEST_RATE)) >= 0:
                yield int(key(title)[:4]), rate, math.nan, math.nan
        return
    rate = value(columns.get("rate"), most=HIGHEST_RATE)
    if math.isnan(rate):
        cases, people = (value(columns.get(role), large=True) for role in ("cases", "population"))
        if people == 0 or 1e5 * cases > HIGHEST_RATE * people:
            raise InputError(f"{table.name}, row {number}: too many cases for {people:g} people")
        rate = 1e5 * cases / people
    if math.isnan(rate):
        return
    year, low, high = (
        value(columns["year"], True),
        *(value(columns.get(k)) for k in ("low", "high")),
    )
    if year not in range(1900, 2100):
        raise InputError(f"{table.place(number, columns['year'])}: {year:g} is not a year")
    if low > rate or high < rate:
        raise InputError(f"{table.name}, row {number}: {rate:g} is outside its own bounds")
    yield int(year), rate, low, high
