"""CSV and XLSX files as tables. The caller knows its headers, and that finds the rest."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import islice
from pathlib import Path
from typing import Any

from tbnb.errors import InputError
from tbnb.inputs.files import MAX_BYTES, decodings, read_bytes
from tbnb.inputs.numerals import decimal_marks, read_number

Row = tuple[int, list[Any]]
HEADER_WITHIN = 60
INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


def key(text: Any) -> str:
    """A name without its case, accents, spaces or punctuation, and with Greek spelt out."""
    letters = []
    for letter in unicodedata.normalize("NFKD", str(text)).casefold():
        if "α" <= letter <= "ω":
            letters.append(unicodedata.name(letter).removeprefix("GREEK SMALL LETTER ").lower())
        elif letter.isalnum():
            letters.append(letter)
    return "".join(letters).replace("lamda", "lambda")


@dataclass
class Table:
    """Rows are numbered as a spreadsheet shows them, and read afresh each time, to save memory."""

    name: str
    all_rows: Callable[[], Iterator[Row]]
    note: str = ""
    delimiter: str = ""
    header_row: int = 0
    header: tuple[str, ...] = ()

    def rows(self) -> Iterator[Row]:
        """The rows under the header, padded to its width. An empty cell is ""."""
        for number, cells in self.all_rows():
            if number > self.header_row:
                yield number, cells + [""] * (len(self.header) - len(cells))

    def marks(self, columns: Sequence[int]) -> set[str]:
        """The decimal marks that these columns show."""
        cells = (row[i] for _, row in self.rows() for i in columns)
        # Semicolons suggest decimal commas without proving them, which leaves 1.287 in doubt.
        return decimal_marks(cells) or ({".", ","} if self.delimiter == ";" else set())

    @cached_property
    def _all_marks(self) -> set[str]:
        return self.marks(range(len(self.header)))

    def number(self, cell: Any, large: bool = False) -> float:
        return read_number(cell, lambda: self._all_marks, large)

    def place(self, row: int, column: int) -> str:
        title = self.header[column] if column < len(self.header) else ""
        return f"{self.name}, row {row}, column {title or column + 1}"


def read_table(path: Path, is_header: Callable[[str], bool]) -> Table:
    """The encoding, delimiter, sheet and header row under which most headers are known."""
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path.name} is an old or locked Excel file: save it as XLSX or CSV")
    if content.startswith(b"PK\x03\x04"):
        candidates = _sheets(content, path.name)
    else:
        candidates = [
            Table(path.name, partial(_csv_rows, text, delimiter, path.name), note, delimiter)
            for text, note in decodings(content, path.name)
            for delimiter in (text[4] if re.match(r"sep=.\r?\n", text, re.I) else ",;\t|")
        ]
    scores, faults = [], []
    for table in candidates:
        try:
            scores.append((_find_header(table, is_header), table))
        except InputError as fault:
            faults.append(fault)
    if not scores:
        raise faults[0]
    score, best = max(scores, key=lambda scored: scored[0])
    if faults and not score[0]:
        raise faults[0]
    if not best.header:
        raise InputError(f"{path.name} has no rows")
    rivals = [table.name for other, table in scores if other[0] >= min(score[0], 2) > 0]
    if not best.delimiter and len(rivals) > 1:
        raise InputError(f"more than one sheet holds such a table: {'; '.join(rivals)}. Keep one")
    return best


def _find_header(table: Table, is_header: Callable[[str], bool]) -> tuple[int, int, int]:
    rows = list(islice(table.all_rows(), HEADER_WITHIN))
    if not rows:
        return -1, 0, 0

    def merit(row: Row) -> tuple[int, int]:
        known = sum(is_header(str(cell)) for cell in row[1] if cell != "")
        return known, len(row[1]) if known or table.delimiter != "," else min(len(row[1]), 2)

    table.header_row, cells = max(rows, key=merit)
    table.header = tuple(map(str, cells))
    too_wide = sum(len(row) > len(cells) for number, row in rows if number > table.header_row)
    return merit((0, cells))[0], len(cells), -too_wide


def _tidy(cells: Any) -> list[Any]:
    filled = ("" if cell is None else cell for cell in cells)
    tidy = [cell.translate(INVISIBLE).strip() if isinstance(cell, str) else cell for cell in filled]
    while tidy and tidy[-1] == "":
        tidy.pop()
    return tidy


def _csv_rows(text: str, delimiter: str, name: str) -> Iterator[Row]:
    lines = (line[0] for line in re.finditer(r"[^\r\n]*(?:\r*\n|\r)|[^\r\n]+", text))
    if '"' in text:
        # Spaces after a closing quote are harmless, but the strict parser would refuse them.
        lines = (re.sub(rf'" +(?=[{re.escape(delimiter)}\r\n]|$)', '"', line) for line in lines)
    number = 0
    try:
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True)
        for number, cells in enumerate(reader, 1):
            if cells := _tidy(cells):
                yield number, cells
    except csv.Error as error:
        raise InputError(f"{name}, row {number + 1}: check the quotation marks ({error})") from None


def _sheets(content: bytes, name: str) -> list[Table]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise InputError(f"{name} unpacks to over the limit of {MAX_BYTES / 1e6:g} MB")
        with warnings.catch_warnings(action="ignore"):
            books = [
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
                for computed in (True, False)
            ]
    except InputError:
        raise
    except Exception as error:  # A damaged workbook can fail in any of openpyxl's parsers.
        raise InputError(f"{name} is not a workbook that can be read: {error}") from None
    pairs = [
        p for p in zip(*(b.worksheets for b in books), strict=True) if p[0].sheet_state == "visible"
    ]
    names = [f"{name}, sheet {sheet.title}" if len(pairs) > 1 else name for sheet, _ in pairs]
    return [Table(n, partial(_sheet_rows, a, b, n)) for n, (a, b) in zip(names, pairs, strict=True)]


def _sheet_rows(computed: Any, typed: Any, name: str) -> Iterator[Row]:
    for sheet in (computed, typed):
        sheet.reset_dimensions()
    try:
        for number, pair in enumerate(zip(computed.values, typed.values, strict=True), 1):
            # A formula that was never calculated must not pass for an empty cell.
            if cells := _tidy(
                raw if value is None else value for value, raw in zip(*pair, strict=True)
            ):
                yield number, cells
    except Exception as error:
        raise InputError(f"{name} is damaged: {error}") from None
