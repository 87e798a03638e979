"""What a user can tell a reader when the file itself does not."""

import os
from collections.abc import Iterable, Mapping
from typing import Annotated, Any, Literal, TypedDict

from pydantic import Field, StrictInt, ValidationError

from ledger.domain.values.fields import Model
from ledger.errors import MalformedInput, Problem
from ledger.formats import limits
from ledger.formats.terms_file import parse_toml
from ledger.formats.text import decode


class FileOptions(TypedDict, total=False):
    """The keyword arguments of every function that reads a user's file."""

    mapping: str | os.PathLike[str] | None
    kind: str | None
    encoding: str | None
    sheet: str | None
    date_order: str | None
    decimal: str | None
    prefix: str | None
    values: Mapping[str, Any] | None


class Hints(Model):
    """A mapping file, with any options laid over it."""

    kind: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    date_order: Literal["ymd", "dmy", "mdy"] | None = None
    decimal: Literal[".", ","] | None = None
    prefix: str = ""
    newest_first: bool | None = None
    # For a table with no headings, whose `columns` are then letters.
    first_row: Annotated[StrictInt, Field(ge=1)] | None = None
    # Each field's heading.
    columns: dict[str, str] = Field(default_factory=dict)
    # For a field with fixed choices, what the file's own words mean.
    choices: dict[str, dict[str, str]] = Field(default_factory=dict)
    # Fields for the commands in which the file leaves them out.
    values: dict[str, Any] = Field(default_factory=dict)


def values_from(pairs: Iterable[str]) -> dict[str, Any]:
    """From FIELD=VALUE, as a command line or a URL gives them."""
    values: dict[str, Any] = dict(pair.partition("=")[::2] for pair in pairs)
    if "signers" in values:
        values["signers"] = values["signers"].split(",")
    return values


def hints_from(options: FileOptions) -> Hints:
    if unknown := options.keys() - FileOptions.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    given: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    name, layout = os.fspath(given.pop("mapping", "")), {}
    if name:
        layout = parse_toml(decode(limits.read_file(name, limits.TERMS_FILE_BYTES), name), name)
    try:
        values = {**Hints.model_validate(layout).values, **given.pop("values", {})}
        return Hints.model_validate({**layout, **given, "values": values})
    except ValidationError as error:
        faults = (Problem(name, ".".join(map(str, fault["loc"])), fault["msg"]) for fault in error.errors())
        raise MalformedInput(list(faults)) from None
