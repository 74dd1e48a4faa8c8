"""The errors that users meet. Each says its cause in a line, with no traceback."""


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
