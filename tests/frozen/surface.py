"""All that users' programs may rely on, one owner a line. `python -m tests.frozen.surface` adds what is new."""

import inspect
from pathlib import Path

import ledger
import projections
from ledger.app.cli.directory import all_actions
from ledger.app.web.app import API_ROUTES
from ledger.app.web.schema import openapi
from ledger.domain.catalog import COMMANDS
from ledger.domain.kernel.reasons import MEANINGS
from ledger.domain.kernel.terms import Terms
from ledger.domain.values.schema import fields_of
from ledger.formats.options import FileOptions
from ledger.journal.reading import Point
from ledger.profiles import PROFILES
from projections.view import NAMES, View

PROMISED = Path(__file__).with_name("surface.txt")
_KEYWORDS = {"point": Point, "options": FileOptions}


def _parameters(function):
    return [each for each in inspect.signature(function).parameters.values() if each.name != "self"]


def signature_of(function):
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in _parameters(function)]))


def _arguments(function):
    for place, each in enumerate(_parameters(function), 1):
        if each.kind is each.VAR_KEYWORD:
            yield from (f"{name}?" for name in _KEYWORDS[each.name].__annotations__)
        else:
            optional = "" if each.default is each.empty else f"={each.default!r}"
            yield f"{place}:" * (each.kind is not each.KEYWORD_ONLY) + each.name + optional


def _python(name, thing):
    if not inspect.isclass(thing):
        yield f"python {name}", _arguments(thing)
        return
    members = {member for member in (*vars(thing), *inspect.get_annotations(thing)) if not member.startswith("_")}
    bases = [f"<{base.__name__}" for base in thing.__mro__[1:] if base.__name__ in ledger.__all__]
    yield f"python {name}", [*bases, *sorted(members)]
    for member in sorted(members):
        if inspect.isroutine(method := getattr(thing, member, None)):
            yield f"python {name}.{member}", _arguments(method)


def _fields(specs, prefix=""):
    for spec in specs:
        yield prefix + spec.name + "?" * (not spec.required)
        yield from (f"{prefix}{spec.name}={choice}" for choice in spec.choices)
        if spec.name != "terms":
            yield from _fields(spec.parts, f"{prefix}{spec.name}.")


def _flags(parser):
    given = [action for action in parser._actions if not action.option_strings]
    yield from (f"{place}:{action.dest}" for place, action in enumerate(given, 1))
    yield from (flag for action in parser._actions for flag in action.option_strings)


def _groups():
    for module in (ledger, projections):
        for name in module.__all__:
            yield from _python(f"{module.__name__}.{name}", getattr(module, name))
    for action in all_actions():
        yield f"custody {action.name}", _flags(action.parser())
    for name, model in sorted(COMMANDS.items()):
        yield f"command {name}", _fields(fields_of(model))
    for name in NAMES:
        yield f"view {name}", View(name).fields
    for path, methods in openapi(API_ROUTES)["paths"].items():
        for method, operation in methods.items():
            yield f"route {method.upper()} {path}", (each["name"] for each in operation.get("parameters", ()))
    yield "terms", _fields(fields_of(Terms))
    yield "profiles", PROFILES
    yield "codes", MEANINGS


def current():
    return {owner: list(parts) for owner, parts in _groups()}


def promised():
    lines = PROMISED.read_text("utf-8").splitlines()
    return {owner: parts.split() for owner, _, parts in (line.partition(" |") for line in lines)}


def lacking(had, has):
    """What is in the first and not in the second. A field that was required may have become optional."""
    gone = [owner for owner in had if owner not in has]
    parts = ((owner, part) for owner in had if owner in has for part in had[owner])
    return gone + [f"{owner}: {part}" for owner, part in parts if {part, f"{part}?"}.isdisjoint(has[owner])]


if __name__ == "__main__":
    merged = promised()
    for owner, parts in current().items():
        merged[owner] = list(dict.fromkeys([*merged.get(owner, ()), *parts]))
    PROMISED.write_text("".join(f"{' '.join([owner, '|', *parts])}\n" for owner, parts in merged.items()), "utf-8")
