"""An ensemble's inputs: a column for each that varies, and one value for each of the rest."""

from typing import Any

import numpy as np

from tbnb.errors import InputError, suggestion
from tbnb.model import Model, Values, entries


class Members:
    """Checked once. Only one chunk of them is ever laid out in full."""

    def __init__(self, model: Model, values: Values, columns: Any) -> None:
        shared = entries(values)
        self._varied = {name: _column(model, shared, name, columns[name]) for name in columns}
        lengths = {len(column) for column in self._varied.values()}
        if len(lengths) != 1 or 0 in lengths:
            raise InputError("members needs one or more columns, all of one length and not empty")
        self.count = lengths.pop()
        self._known = {"t_end": np.nan} | shared | self._varied
        names = model.inputs(self._known)
        self._starts, self._rates = names[: len(model.names)], names[len(model.names) :]
        for name in self._starts:
            if not np.isfinite(self._known[name]).all() or np.min(self._known[name]) < 0:
                raise InputError(f"{name} must be finite, and not negative")
        for name in self._rates:
            if not np.isfinite(self._known[name]).all():
                raise InputError(f"{name} must be finite")

    def people(self, part: slice) -> np.ndarray:
        return self._rows(self._starts, part)

    def parameters(self, part: slice) -> np.ndarray:
        return self._rows(self._rates, part)

    def ends(self, part: slice) -> np.ndarray:
        return self._rows(["t_end"], part)[0]

    def _rows(self, names: list[str], part: slice) -> np.ndarray:
        """A row per name and a column per member."""
        block = np.empty((len(names), part.stop - part.start))
        for row, name in zip(block, names, strict=True):
            row[:] = self._varied[name][part] if name in self._varied else self._known[name]
        return block


def _column(model: Model, shared: Values, name: str, given: Any) -> np.ndarray:
    if name not in shared and name not in map(str, model.parameters):
        raise InputError(f"members has the unknown input {name}: {suggestion(str(name), shared)}")
    column = np.asarray(given)
    if column.ndim != 1 or column.dtype.kind not in "fiu":
        raise InputError(f"{name} must be a column of numbers")
    return column
