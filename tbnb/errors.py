"""The errors that users meet. Each says its cause in a line, with no traceback."""

import difflib
from collections.abc import Iterable

MOST_NAMES_LISTED = 39


class Explained(Exception):
    def _render_traceback_(self) -> list[str]:
        """IPython shows this in place of the stack."""
        return [f"{type(self).__name__}: {self}"]


class InputError(Explained, ValueError):
    """A value, name or file that cannot be used."""


class Undefined(Explained, ArithmeticError):
    """A quantity that does not exist, or has no closed form, for this model and these values."""


class SolveError(Undefined):
    """The solver could not reach the end of the run."""


def suggestion(name: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest ones, or else all of them."""
    by_folded = {option.casefold(): option for option in known}
    if near := difflib.get_close_matches(name.casefold()[:100], by_folded, n=3):
        return f"did you mean {' or '.join(by_folded[match] for match in near)}?"
    if 0 < len(by_folded) <= MOST_NAMES_LISTED:
        return f"choose from {', '.join(by_folded.values())}"
    return "no such name"
