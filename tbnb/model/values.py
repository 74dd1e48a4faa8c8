"""Values by name, as a notebook's parameters give them."""

from collections.abc import Mapping
from typing import Any

Values = Mapping[str, Any]


def entries(values: Values) -> dict[str, Any]:
    """Lists and matrices as single entries, counted from 1: `mu_2`, `beta_1_3`."""
    flat: dict[str, Any] = {}
    for name, value in values.items():
        if isinstance(value, list | tuple):
            flat |= entries({f"{name}_{i}": item for i, item in enumerate(value, 1)})
        else:
            flat[name] = value
    return flat
