"""The libraries that a result's numbers depend on. A run records them, and resuming watches."""

from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version

LIBRARIES = ["numpy", "scipy", "sympy", "pandas", "matplotlib", "emcee", "heyoka", "pydiffsol"]


@cache
def installed() -> dict[str, str]:
    """A solver that has no wheel for this platform is left out."""
    found = {}
    for name in ["tbnb", *LIBRARIES]:
        with suppress(PackageNotFoundError):
            found[name] = version(name)
    return found
