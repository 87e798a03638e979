"""Finding a subcommand among all of them, and the help that lists them."""

from collections.abc import Iterable
from importlib.metadata import version
from textwrap import fill

from ledger.app.cli.action import Action
from ledger.app.cli.one_off import command_action
from ledger.app.cli.tools import TOOLS, tool
from ledger.app.cli.views import view_action
from ledger.domain.catalog import COMMANDS
from ledger.errors import LedgerError
from ledger.workflows.intake import suggestion
from projections.view import NAMES

_HELP = """\
usage: custody COMMAND [ARGUMENTS] [--db DATABASE] [--json]

A ledger for fund custodians: instructions, settlement and reconciliation, replayable to any moment.

Tools:
{tools}

Views, each with --as-of, --known-at and --seq:
{views}

Record one command:
{commands}

`custody COMMAND --help` explains each one, and `custody --version` names the release.

example:
  custody demo
  custody cash DEMO --db custody-demo.db --as-of 2026-03-02T14:55"""


def all_actions() -> list[Action]:
    return [*map(tool, TOOLS), *map(view_action, NAMES), *map(command_action, sorted(COMMANDS))]


def _groups(names: Iterable[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for name in names:
        group, _, verb = name.partition(".")
        groups.setdefault(group, []).append(verb)
    return dict(sorted(groups.items()))


def _listed(entries: Iterable[tuple[str, str]], width: int = 16) -> str:
    return "\n".join(
        fill(text, 100, initial_indent=f"  {name:<{width}}", subsequent_indent=" " * (width + 2))
        for name, text in entries
    )


def _summaries(actions: Iterable[Action], width: int = 16) -> str:
    return _listed(((action.name, action.summary) for action in actions), width)


def find_action(words: list[str]) -> tuple[Action, list[str]]:
    groups = _groups(COMMANDS)
    tools = {name.replace(" ", "."): name for name in TOOLS if " " in name}
    verbs_of = groups | _groups(tools)
    first, second, *_ = *words, "", ""
    if f"{first}.{second}" in COMMANDS:
        return command_action(f"{first}.{second}"), words[2:]
    if first in COMMANDS:
        return command_action(first), words[1:]
    if first in NAMES:
        return view_action(first), words[1:]
    if first == "--version":
        print(f"custody {version('custody-ledger')}")
    elif first in ("", "-h", "--help", "help"):
        commands = _listed((group, " | ".join(verbs)) for group, verbs in groups.items())
        print(
            _HELP.format(
                tools=_summaries(map(tool, TOOLS)), views=_summaries(map(view_action, NAMES)), commands=commands
            )
        )
    elif first in verbs_of and second in ("-h", "--help"):
        names = [f"{first}.{verb}" for verb in verbs_of[first]]
        actions = [tool(tools[name]) if name in tools else command_action(name) for name in names]
        print(f"usage: custody {first} COMMAND {'FUND ' * (first in groups)}...\n\n{_summaries(actions, 26)}")
        print(f"\nexample:\n  custody {actions[0].name} {actions[0].example}")
    elif first in verbs_of:
        hint = suggestion(first, set(NAMES)) if not second.islower() else ""
        raise LedgerError(f"`custody {first}` must be followed by one of: {', '.join(verbs_of[first])}{hint}")
    else:
        raise LedgerError(
            f"there is no command {first!r}{suggestion(first, [*TOOLS, *NAMES, *verbs_of])}. See `custody --help`."
        )
    raise SystemExit(0)
