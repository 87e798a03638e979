"""What `import-linter` cannot see of the layout."""

import ast
from graphlib import TopologicalSorter
from importlib import import_module
from pathlib import Path

import grimp
import pytest

from ledger.domain.catalog import CATALOG, COMMANDS, EVENTS
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event

ROOT = Path(__file__).parents[1]
PACKAGES = sorted(file.parent for top in ("ledger", "projections") for file in (ROOT / top).rglob("__init__.py"))


def test_no_import_goes_in_a_circle_not_even_inside_a_function_or_for_a_type():
    graph = grimp.build_graph("ledger", "projections", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(graph.modules) > 200


@pytest.mark.parametrize("package", PACKAGES, ids=lambda package: str(package.relative_to(ROOT)))
def test_a_package_fits_on_a_screen_and_says_what_belongs_in_it(package):
    assert len(list(package.glob("*.py"))) <= 25
    assert ast.get_docstring(ast.parse((package / "__init__.py").read_bytes()))


@pytest.mark.parametrize(
    ("index", "base", "attribute"),
    [(COMMANDS, Command, "posted_as"), (EVENTS, Event, "topic"), (CATALOG.kinds, Item, "kind")],
)
def test_the_catalog_misses_nothing_that_the_domain_defines_and_no_name_is_used_twice(index, base, attribute):
    names = (file.relative_to(ROOT).with_suffix("").parts for file in (ROOT / "ledger/domain").rglob("*.py"))
    defined = {
        each
        for module in (import_module(".".join(parts)) for parts in names)
        for each in vars(module).values()
        if base in getattr(each, "__mro__", ()) and vars(each).get(attribute)
    }
    assert defined == set(index.values())
