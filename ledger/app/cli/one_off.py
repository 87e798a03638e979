"""Each command as a subcommand, from its model."""

import inspect
import os
import secrets
from argparse import ArgumentParser, BooleanOptionalAction, Namespace
from datetime import date
from typing import Any

from ledger.app.cli.action import Action, flag
from ledger.app.cli.post import all_or_nothing, post_and_report
from ledger.domain.catalog import COMMANDS
from ledger.domain.values.schema import FieldSpec, fields_of
from ledger.errors import malformed
from ledger.formats.jsonl import parse_json
from ledger.profiles import PROFILES
from ledger.workflows.intake import load_terms, parse_command

_NOT_ASKED = ("type", "origin")


def command_action(name: str) -> Action:
    model = COMMANDS[name]
    specs = [spec for spec in fields_of(model) if spec.name not in _NOT_ASKED]
    positional = [spec.name for spec in specs if spec.attribute in ("fund", model.acts_on)]

    def arguments(parser: ArgumentParser) -> None:
        for spec in specs:
            text = spec.help.replace("%", "%%")
            if spec.name in positional:
                parser.add_argument(spec.name, metavar=spec.name.upper(), help=text)
            elif spec.name == "id":
                parser.add_argument("--id", help=f"{text} Default: a fresh one.")
            else:
                _add_flag(parser, spec, text)

    def run(options: Namespace) -> int:
        fields: dict[str, Any] = {"type": name, "id": f"{date.today():%Y%m%d}-{secrets.token_hex(4)}"}
        with all_or_nothing():
            fields |= {s.name: _value(s, given) for s in specs if (given := getattr(options, s.name)) is not None}
            command = parse_command(fields, "")
        return post_and_report(options, [command], 1, {name})

    return Action(name.replace(".", " "), inspect.getdoc(model) or "", model.example, arguments, run)


def _add_flag(parser: ArgumentParser, spec: FieldSpec, text: str) -> None:
    more: dict[str, Any] = {"metavar": spec.kind.upper().replace(" ", "_")}
    if spec.kind == "true or false":
        more = {"action": BooleanOptionalAction}
    elif spec.choices:
        text += f" One of: {', '.join(spec.choices)}."
    elif spec.parts and spec.name != "terms":
        text += f" Each is a JSON object of: {', '.join(part.name + '?' * (not part.required) for part in spec.parts)}."
        more["metavar"] = "JSON"
    if spec.is_list:
        more |= {"action": "extend", "nargs": "+"}
    if spec.default is not None:
        text += f" Default: {spec.default}."
    parser.add_argument(flag(spec.name), dest=spec.name, required=spec.required, help=text, **more)


def _value(spec: FieldSpec, given: Any) -> Any:
    if spec.is_list:
        items = [_single(spec, text) for text in given]
        return [item for found in items for item in (found if isinstance(found, list) else [found])]
    return _single(spec, given) if isinstance(given, str) else given


def terms_named(text: str) -> str | dict[str, Any]:
    """A profile's name as it is, or the terms in a file."""
    is_file = text.lower().endswith(".toml") or (text not in set(PROFILES) and os.path.isfile(text))
    return load_terms(text) if is_file else text


def _single(spec: FieldSpec, text: str) -> Any:
    if (spec.parts and text.lstrip().startswith("{")) or (spec.is_list and text.lstrip().startswith("[")):
        try:
            return parse_json(text)
        except ValueError as error:
            raise malformed("", str(error), spec.name) from None
    if spec.name == "terms":
        return terms_named(text)
    if spec.parts:
        # A bare word stands for the object's first field: a signer's name, say.
        return {spec.parts[0].name: text}
    return int(text) if spec.kind == "whole number" and text.isascii() and text.isdigit() and len(text) < 19 else text
