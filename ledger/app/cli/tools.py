"""The subcommands that are neither a view nor one command."""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ledger.app.cli.action import Action

# Each tool's name, and the module that has its `Action`.
TOOLS = {
    "post": "post",
    "import": "inbox",
    "inspect": "files",
    "reconcile": "files",
    "template": "files",
    "run": "run",
    "send": "sending",
    "sent-file": "sending",
    "close": "close",
    "supervise": "supervise",
    "camt053": "messages",
    "sese024": "messages",
    "explain": "disputes",
    "evidence": "disputes",
    "what-if": "disputes",
    "verify": "proofs",
    "keygen": "proofs",
    "checkpoint": "proofs",
    "countersign": "proofs",
    "export": "upkeep",
    "restore": "upkeep",
    "backup": "upkeep",
    "rebuild": "upkeep",
    "profiles": "upkeep",
    "serve": "serve",
    "token create": "tokens",
    "token list": "tokens",
    "token revoke": "tokens",
    "demo": "demo",
}


def tool(name: str) -> "Action":
    action: Action = import_module(f"{__package__}.{TOOLS[name]}").ACTIONS[name]
    return action
