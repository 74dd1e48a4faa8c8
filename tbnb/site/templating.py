"""The pages' templates, with the filters that they share."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from tbnb.claims.verdicts import MARKS, marked
from tbnb.text import number, percent

templates = Environment(
    loader=PackageLoader("tbnb.site"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.globals["marks"] = MARKS
templates.filters |= {"marked": marked, "number": number, "percent": percent}
