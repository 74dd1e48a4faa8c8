"""A stored result, read back for the pages and the command line."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from tbnb.claims.verdicts import ORDER, caveats, tally
from tbnb.model import entries

JSON_FILES = ["summary.json", "claims.json", "page.json"]
# What a claim stored without these keys means.
CLAIM_DEFAULTS: dict[str, Any] = {
    "weight": "result",
    "cause": None,
    "fails_if_mended": False,
    "rests_on_guesses": [],
    "too_small_to_see": False,
}


def read_result(folder: Path) -> dict[str, Any]:
    paths = [folder / name for name in JSON_FILES]
    return from_files(folder.name, {p.name: p.read_bytes() for p in paths if p.exists()})


def from_files(folder: str, files: Mapping[str, bytes]) -> dict[str, Any]:
    """A result's JSON files as one dict. A notebook that uses no Study has none of them."""
    result: dict[str, Any] = {"folder": folder, "title": folder, "finding": ""}
    result |= {"claims": [], "findings": [], "changed": {}, "thumbnail": ""}
    for name in JSON_FILES:
        result |= json.loads(files.get(name, "{}"))
    return result | _weighed(result["claims"], result["findings"])


def _weighed(stored: list[dict[str, Any]], findings: list[dict[str, Any]]) -> dict[str, Any]:
    """The claims and findings, sorted into what a reader should see first."""
    titles = {finding["id"]: finding["title"] for finding in findings}
    claims = [CLAIM_DEFAULTS | claim for claim in stored]
    for claim in claims:
        claim |= {"caveats": caveats(claim), "cause_title": titles.get(claim["cause"], "")}
    conclusions = [claim for claim in claims if claim["weight"] == "conclusion"]
    conclusions.sort(key=lambda claim: ORDER.index(claim["verdict"]))
    linked = [f | {"address": urlencode(entries(f["sliders"]))} for f in findings]
    main = [finding for finding in linked if finding["changes_conclusion"] or not conclusions]
    return {
        "claims": claims,
        "conclusions": conclusions,
        "main_findings": main,
        "minor_findings": [finding for finding in linked if finding not in main],
        "tally": tally(claim["verdict"] for claim in claims) if claims else "",
    }
