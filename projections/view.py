"""What every view shares, and how the command line and the docs learn about one."""

import inspect
from collections.abc import Callable
from contextlib import AbstractContextManager
from importlib import import_module
from typing import TYPE_CHECKING, Annotated, Any, NamedTuple, get_args, get_origin

from ledger.api import Ledger, database_of
from ledger.journal.reading import Point, Reading
from projections.catalog import VIEWS

if TYPE_CHECKING:
    from ledger.domain.standing.standpoint import Standpoint

__all__ = ["NAMES", "Ledger", "Point", "Reading", "View", "read", "standpoint"]

_MODULES = {module.partition(".")[2]: module for module in VIEWS}
NAMES = tuple(_MODULES)


def read(ledger: Ledger, fund: str, point: Point) -> AbstractContextManager[Reading]:
    return database_of(ledger).read(fund, point)


def standpoint(reading: Reading) -> "Standpoint":
    # Its models are a fifth of a cold start, and most views need none of them.
    from ledger.domain.standing.standpoint import Standpoint

    return Standpoint.on(reading, reading.zone, reading.now)


class Option(NamedTuple):
    name: str
    kind: type
    help: str
    positional: bool
    required: bool


class View:
    """A view's module has its function, its `Row`, the `COLUMNS` of its table, and an `EXAMPLE`."""

    # Such a view also looks in other funds, and must be told which of them its caller may see.
    looks_across = False

    def __init__(self, name: str) -> None:
        module = import_module(f"projections.{_MODULES[name]}")
        self.name = name
        self.rows: Callable[..., list[dict[str, Any]]] = getattr(module, VIEWS[_MODULES[name]])
        self.row: type = module.Row
        self.fields: tuple[str, ...] = tuple(module.Row.__annotations__)
        self.columns: tuple[str, ...] = tuple(getattr(module, "COLUMNS", "").split()) or self.fields
        self.example: str = module.EXAMPLE
        self.help = inspect.getdoc(self.rows) or ""
        self.looks_across = "within" in inspect.signature(self.rows).parameters

    def options(self) -> list[Option]:
        options = []
        for parameter in list(inspect.signature(self.rows).parameters.values())[1:]:
            if parameter.kind is not parameter.VAR_KEYWORD and parameter.name != "within":
                kind, text = parameter.annotation, f"The {parameter.name}."
                if get_origin(kind) is Annotated:
                    kind, text = get_args(kind)
                options.append(
                    Option(
                        parameter.name,
                        (get_args(kind) or (kind,))[0],
                        text,
                        positional=parameter.kind is not parameter.KEYWORD_ONLY,
                        required=parameter.default is parameter.empty,
                    )
                )
        return options
