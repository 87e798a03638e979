"""The one gate through which input becomes commands: all of it, or none."""

import os
from collections.abc import Iterable, Iterator, Mapping
from difflib import get_close_matches
from typing import Any

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from ledger.domain.catalog import COMMANDS
from ledger.domain.kernel.messages import Command
from ledger.domain.kernel.terms import Terms
from ledger.domain.standing.charter import SetTerms, check_terms
from ledger.domain.values.fields import CODE_PATTERN, NAME_PATTERN, FieldError, shown
from ledger.errors import MalformedInput, Problem, malformed
from ledger.formats import limits
from ledger.formats.terms_file import parse_toml
from ledger.formats.text import decode
from ledger.profiles import PROFILES

_MESSAGES = {
    "missing": "is required",
    "string_type": "must be text, in quotes",
    "string_unicode": "is not valid Unicode",
    "tuple_type": "must be a list",
    "model_type": "must be an object",
    "dict_type": "must be an object",
    "int_type": "must be a whole number",
    "bool_type": "must be true or false",
}
_PATTERNS = {
    NAME_PATTERN: 'must hold no "/" and no control character',
    CODE_PATTERN: 'must not begin with "/", and must hold no control character',
}


def _tidy(value: Any, depth: int = 0) -> Any:
    """The value with its text trimmed, and without what is blank or null."""
    if isinstance(value, str):
        return value.strip() or None
    if depth > limits.NESTING:
        raise FieldError("", f"it is nested over {limits.NESTING} deep")
    if isinstance(value, dict | Mapping):
        tidied = {}
        for name, item in value.items():
            item = (item.strip() or None) if type(item) is str else _tidy(item, depth + 1)
            if item is not None:
                tidied[name] = item
        return tidied
    if isinstance(value, list | tuple):
        return [item for item in (_tidy(item, depth + 1) for item in value) if item is not None]
    return value


def suggestion(word: object, known: Iterable[str]) -> str:
    close = get_close_matches(str(word)[:100].lower(), list(known), 1)
    return f" (did you mean {close[0]}?)" if close else ""


def _problem(place: str, error: ErrorDetails, fields: Iterable[str]) -> Problem:
    path = "".join(
        f"[{part + 1}]" if isinstance(part, int) else f".{part[:60]}"
        for part in error["loc"]
        if not str(part).startswith("[")
    )
    context = error.get("ctx", {})
    match error["type"]:
        case "value_error":
            message = str(context["error"])
        case "extra_forbidden":
            message = "is not a known field" + suggestion(error["loc"][-1], fields if len(error["loc"]) == 1 else ())
        case "literal_error":
            message = f"must be {context['expected']}, not {shown(error['input'])}"
        case "string_pattern_mismatch":
            message = _PATTERNS.get(context["pattern"], "must hold no NUL character")
        case kind:
            message = _MESSAGES.get(kind) or error["msg"].replace("Input should", "must", 1)
    return Problem(place, path.removeprefix("."), message)


def parse_command(given: object, place: str) -> Command:
    if not isinstance(given, dict | Mapping):
        raise malformed(place, "a command must be an object with type, fund and id")
    try:
        fields = _tidy(given)
        name = fields.get("type")
        kind = COMMANDS.get(name) if isinstance(name, str) else None
        if kind is None:
            unknown = f"{shown(name)} is not a kind of command{suggestion(name, COMMANDS)}"
            raise FieldError("type", "is required" if name is None else unknown)
        if len(fields) < len(given):
            # A misspelt field is still a mistake when it is blank.
            fields |= dict.fromkeys(given.keys() - _field_names(kind))
        try:
            command: Command = kind.__pydantic_validator__.validate_python(fields)
        except ValidationError as error:
            faults = error.errors(include_url=False)[: limits.PROBLEMS_SHOWN]
            raise MalformedInput([_problem(place, fault, _field_names(kind)) for fault in faults]) from None
        command.check()
        if isinstance(command, SetTerms) and isinstance(command.terms, str) and command.terms not in set(PROFILES):
            raise FieldError("terms", f"{shown(command.terms)} is not one of the profiles: {', '.join(PROFILES)}")
    except FieldError as error:
        raise malformed(place, str(error), error.field) from None
    return command


def _field_names(kind: type[Command]) -> set[str]:
    return {field.alias or name for name, field in kind.model_fields.items()}


def parse_commands(placed: Iterable[tuple[str, object]]) -> Iterator[Command]:
    """Yield the commands. If any is malformed, raise at the end, naming every fault."""
    problems: list[Problem] = []
    for place, given in placed:
        if isinstance(given, Problem):
            problems.append(given)
        else:
            try:
                command = parse_command(given, place)
            except MalformedInput as error:
                problems += error.problems
            else:
                if not problems:
                    yield command
        if len(problems) >= limits.PROBLEMS_SHOWN:
            problems.append(Problem(place, "", "too many faults: the rest was not read"))
            break
    if problems:
        raise MalformedInput(problems)


def load_terms(file: str | os.PathLike[str], encoding: str | None = None) -> dict[str, Any]:
    """Read and check a TOML file of terms, for the `terms` of `fund.open` or `terms.amend`."""
    name = os.fspath(file)
    text = decode(limits.read_file(name, limits.TERMS_FILE_BYTES), name, encoding)
    try:
        given: dict[str, Any] = _tidy(parse_toml(text, name))
        if not given:
            raise FieldError("", "the file holds no terms")
        check_terms(Terms.model_validate(given))
    except ValidationError as error:
        raise MalformedInput([_problem(name, fault, Terms.model_fields) for fault in error.errors()]) from None
    except FieldError as error:
        raise malformed(name, str(error), error.field) from None
    return given
