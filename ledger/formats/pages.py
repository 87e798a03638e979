"""HTML from templates, in which every value is escaped."""

from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from ledger.formats import plot
from ledger.formats.language import Language
from ledger.formats.table import cell


@cache
def _environment(package: str) -> Environment:
    loaders = [PackageLoader(name) for name in dict.fromkeys((package, "ledger.formats"))]
    environment = Environment(
        loader=ChoiceLoader(loaders), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters["cell"] = cell
    environment.globals["frame"] = plot
    return environment


def render(template: str, say: Language, package: str = "ledger.formats", **values: Any) -> str:
    return _environment(package).get_template(template).render(say=say, **values)
