"""A stored result, read back for the pages and the command line."""

import json
from pathlib import Path
from typing import Any

from tbnb.claims.verdicts import tally


def read_result(folder: Path) -> dict[str, Any]:
    """A result's JSON files as one dict. A notebook that uses no Study has none of them."""
    result: dict[str, Any] = {"folder": folder.name, "title": folder.name, "finding": ""}
    result |= {"claims": [], "changed": {}, "thumbnail": ""}
    for name in ("summary", "claims", "page"):
        if (path := folder / f"{name}.json").exists():
            result |= json.loads(path.read_bytes())
    verdicts = [claim["verdict"] for claim in result["claims"]]
    return result | {"tally": tally(verdicts) if verdicts else ""}
