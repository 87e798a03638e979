"""What each role may send."""

from collections.abc import Iterable

from ledger.app.access.record import TokenGranted
from ledger.domain.catalog import COMMANDS
from ledger.domain.kernel.messages import Command
from ledger.domain.standing.authorization import Signed
from ledger.domain.standing.charter import SetTerms
from ledger.errors import LedgerError

# None of these moves cash or securities. A command that is not named here is the custodian's.
MANAGER_COMMANDS = frozenset(
    {
        "authorization.issue",
        "instruction.submit",
        "instruction.cancel",
        "trade.book",
        "trade.cancel",
        "repo.book",
        "repo.cancel",
        "deposit.book",
        "deposit.cancel",
        "nav.report",
        "income.report",
        "peers.report",
        "fee.payee",
        "payees.set",
        "statement.valuation",
        "distribution.propose",
        "breach.reply",
    }
)


class Forbidden(LedgerError):
    """The token lacks a role or a fund. The words are the same whether or not the fund exists."""


def may_send(token: TokenGranted, name: str) -> bool:
    match token.role:
        case "admin":
            return True
        case "operator":
            return not issubclass(COMMANDS[name], SetTerms)
        case "manager":
            return name in MANAGER_COMMANDS
    return False


def may_date(token: TokenGranted) -> bool:
    """A manager's commands take the server's clock, so that no cut-off can be backdated."""
    return token.role != "manager"


def require_writer(token: TokenGranted) -> None:
    if token.role == "auditor":
        raise Forbidden("the role auditor may only read")


def require_fund(token: TokenGranted, fund: str) -> None:
    if not token.covers(fund):
        raise Forbidden("this token is not for that fund")


def require_type(token: TokenGranted, name: str) -> None:
    if not may_send(token, name):
        raise Forbidden(f"the role {token.role} may not send {name}")


def require_all(token: TokenGranted, commands: Iterable[Command]) -> None:
    for number, command in enumerate(commands, 1):
        try:
            require_fund(token, command.fund)
            require_type(token, command.type)
            if token.role == "manager" and getattr(command, "source", "manager") != "manager":
                raise Forbidden("a manager may report only the manager's own figures")
            if token.signer and isinstance(command, Signed) and set(command.signers) - {token.signer}:
                raise Forbidden(f"this token signs only as {token.signer}")
        except Forbidden as error:
            raise Forbidden(f"command {number}: {error}") from None
