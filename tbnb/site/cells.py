"""Which of a notebook's cells its page shows, and in what order."""

from typing import Any


def _is_plain_code(cell: Any) -> bool:
    tags = cell["metadata"].get("tags", [])
    return cell["cell_type"] == "code" and not any("parameters" in tag for tag in tags)


def _with_code_joined(cells: list[Any]) -> list[Any]:
    """Code that shows nothing shares a fold with the code after it."""
    joined: list[Any] = []
    for cell in cells:
        follows_silent_code = joined and _is_plain_code(joined[-1]) and not joined[-1]["outputs"]
        if follows_silent_code and _is_plain_code(cell):
            cell = {**cell, "source": f"{joined.pop()['source']}\n\n{cell['source']}"}
        joined.append(cell)
    return joined


def arranged(cells: list[Any]) -> list[Any]:
    return _with_code_joined(cells)
