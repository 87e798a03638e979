"""HTML from templates, in which every value is escaped."""

from functools import cache
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined

from ledger.formats.language import Language
from ledger.formats.out import plot
from ledger.formats.out.table import cell


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("ledger.formats.out"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["cell"] = cell
    environment.globals["frame"] = plot
    return environment


def render(template: str, say: Language, **values: Any) -> str:
    return _environment().get_template(template).render(say=say, **values)
