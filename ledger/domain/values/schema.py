"""A model's fields in plain words, for the command line, the importers and the reference."""

from collections.abc import Iterator
from datetime import date, datetime, time
from decimal import Decimal
from functools import cache
from typing import Annotated, Any, Literal, NamedTuple, get_args, get_origin

from pydantic import BaseModel

_KINDS = {
    bool: "true or false",
    int: "whole number",
    Decimal: "decimal",
    datetime: "time",
    date: "date",
    time: "time of day",
    dict: "table",
}


class FieldSpec(NamedTuple):
    name: str
    attribute: str
    kind: str
    is_list: bool
    required: bool
    default: object
    help: str
    choices: tuple[str, ...]
    # The fields of an object.
    parts: tuple["FieldSpec", ...]


def _within(annotation: Any) -> Iterator[Any]:
    """A type and all that it is made of, outermost first."""
    origin = get_origin(annotation)
    yield annotation if origin in (None, Literal) else origin
    if origin not in (Literal, dict):
        for part in get_args(annotation)[: 1 if origin is Annotated else None]:
            yield from _within(part)


@cache
def fields_of(model: type[BaseModel]) -> tuple[FieldSpec, ...]:
    specs = []
    for attribute, field in model.model_fields.items():
        types = list(_within(field.annotation))
        inner = next((kind for kind in types if isinstance(kind, type) and issubclass(kind, BaseModel)), None)
        choices = next((get_args(kind) for kind in types if get_origin(kind) is Literal), ())
        kind = "object" if inner else next((_KINDS[kind] for kind in _KINDS if kind in types), "text")
        has_default = not (field.is_required() or field.default_factory) and field.default not in ((), {})
        specs.append(
            FieldSpec(
                name=field.alias or attribute,
                attribute=attribute,
                kind=kind,
                is_list=tuple in types,
                required=field.is_required(),
                default=field.default if has_default else None,
                help=field.description or "",
                choices=choices,
                parts=fields_of(inner) if inner else (),
            )
        )
    return tuple(specs)
