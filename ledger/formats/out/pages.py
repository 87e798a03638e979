"""HTML from templates, in which every value is escaped."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from ledger.formats.language import Language
from ledger.formats.out import plot
from ledger.formats.out.table import cell


@cache
def templates(*packages: str) -> Environment:
    """Those of the packages, and ours."""
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package) for package in (*packages, "ledger.formats.out")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    environment.filters["cell"] = cell
    environment.globals["frame"] = plot
    return environment


def render(template: str, say: Language, **values: Any) -> str:
    return templates().get_template(template).render(say=say, **values)
