"""The things in one fund that need a person. Each source is a function in `SOURCES`."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from decimal import Decimal
from typing import NamedTuple

from ledger.domain.books.payments import is_outdated
from ledger.domain.duties.dispute import Dispute
from ledger.domain.kernel.fund import flag_tag
from ledger.domain.reconciliation.breaks import Reconciliation
from ledger.domain.settlement.agenda import Step, agenda, flows
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.expectation import Expectation
from ledger.domain.settlement.trade import Trade
from ledger.domain.standing.account import Accounts, account_named
from ledger.domain.standing.authorization import Notice
from ledger.domain.standing.lists import ApprovedList
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.money import ZERO, trimmed
from ledger.domain.values.times import DAY, end_of
from projections.view import Reading


class Task(NamedTuple):
    deadline: datetime | None
    kind: str
    id: str
    status: str
    what: str
    # The type of the command that would deal with it.
    action: str | None
    amount: Decimal | None = None
    currency: str | None = None
    reasons: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    # What the action needs besides the subject.
    fields: dict[str, str] | None = None


_WHAT = {
    "instruction.execute": "Pay it",
    "instruction.release": "Release or reject it",
    "instruction.submit": "Get the manager's instruction, or match a payment already made",
    "trade.match": "Match it with the other side",
    "trade.settle": "Settle it",
    "clearing.settle": "Settle it",
    "clearing.release": "Bring in the Shenzhen proceeds",
    "repo.open": "Settle the opening leg",
    "repo.close": "Settle the closing leg",
    "deposit.place": "Place it",
    "deposit.mature": "See that it is repaid",
    "advance.repay": "Repay it",
    "cash.credit": "See that the money comes",
}


def settlements(reading: Reading, through: date) -> Iterator[Task]:
    balances = reading.totals("cash")
    uninstructed = {flow.subject: flow.amount for flow in flows(reading)}
    for step in agenda(reading, reading.zone, reading.now.date()):
        item, name = step.item, step.item.id.removeprefix("/")
        # A trade that is free of payment may have no account.
        account = account_named(reading, step.account) if step.account else None
        status, what, amount = item.status, _what(step), step.amount
        pressing = step.day <= through or step.action in ("trade.match", "instruction.release")
        if isinstance(item, Expectation):
            status, amount = item.standing_at(reading.now, reading.zone), uninstructed.get(name, ZERO)
            # What an open instruction will pay is listed as that instruction.
            if amount * step.amount <= 0:
                continue
        elif account and isinstance(item, Clearing) and status == "pending" and amount < 0:
            # Notices take the account's cash in the order of their deadlines.
            balances[account.name] = balances.get(account.name, ZERO) + amount
            lacking = min(-amount, account.minimum_at(reading.now) - balances[account.name])
            if lacking > 0:
                status, what, pressing = "unfunded", f"Get {account.money(lacking):,f} into {account.name}", True
        elif is_outdated(Standpoint.on(reading, reading.zone), item):
            what, step = (
                "The fee has changed since: have it instructed anew",
                step._replace(action="instruction.reject"),
            )
        if pressing:
            money, currency = (account.money(amount), account.currency) if account else (None, None)
            yield Task(
                step.deadline,
                item.kind,
                name,
                status,
                what,
                step.action,
                money,
                currency,
                item.last.reasons,
                step.warnings(),
                step.fields,
            )


def _what(step: Step) -> str:
    if isinstance(step.item, Expectation) and step.amount * step.item.expected() <= 0:
        return "Too much moved: see that it goes back"
    if step.item.status == "failing" and (told := step.item.last.narrative()):
        return f"Chase the other side: {told}"
    if isinstance(step.item, Trade) and step.action == "trade.leg":
        return f"{'Give' if step.item.owes_next_leg else 'Get'} the {step.item.next_leg} leg"
    return _WHAT[step.action]


def shortfalls(reading: Reading, through: date) -> Iterator[Task]:
    def cause(flag: str, book: str, key: str) -> tuple[datetime | None, str]:
        """The last entry that was flagged for it. It must be made good by the end of that day."""
        for event in filter(reading.sees, reading.history.newest(flag_tag(flag))):
            if any(posting.book == book and posting.key == key and posting.amount < 0 for posting in event.postings):
                return end_of(event.at.date(), reading.zone), event.subject
        return None, key

    balances = reading.totals("cash")
    for name, account in reading.register(Accounts).by_name.items():
        balance, minimum = balances.get(name, ZERO), account.minimum_at(reading.now)
        lacking = account.money(minimum - balance)
        if balance < 0:
            deadline, subject = cause("overdrawn", "cash", name)
            what = f"Chase the manager to make good {name}"
            yield Task(deadline, "overdraft", subject, "overdrawn", what, "chase.record", lacking, account.currency)
        elif lacking > 0 and reading.sees(account.opening):
            deadline, what = end_of(reading.now.date(), reading.zone), f"Top up {name} to its minimum"
            yield Task(
                deadline, "account", account.opening.subject, "below_minimum", what, None, lacking, account.currency
            )
    for security, quantity in reading.totals("securities").items():
        if quantity < 0:
            deadline, subject = cause("oversold", "securities", security)
            what = f"Chase the manager to make good {trimmed(-quantity):,f} of {security}"
            yield Task(deadline, "oversale", subject, "oversold", what, "chase.record")


def reserve_minimums(reading: Reading, through: date) -> Iterator[Task]:
    terms, month = reading.terms_at(reading.now), reading.now.date().replace(day=1)
    for account in reading.register(Accounts).by_name.values():
        if account.kind == "reserve" and terms.exchange.reserve_reset_day:
            times = [account.opening.at, *(event.at for event in account.minimums if reading.sees(event))]
            if max(times).date() < month:
                day = reading.almanac().add_days(terms.calendars.trading, month - DAY, terms.exchange.reserve_reset_day)
                what = f"Record this month's minimum for {account.name}"
                yield Task(
                    end_of(day, reading.zone),
                    "account",
                    account.opening.subject,
                    "minimum_due",
                    what,
                    "account.minimum",
                )


def notices(reading: Reading, through: date) -> Iterator[Task]:
    for notice in reading.every(Notice):
        if notice.status == "issued":
            # The agreements have the custodian confirm on the day that a notice comes.
            deadline = end_of(notice.first.at.date(), reading.zone)
            yield Task(deadline, notice.kind, notice.id, "unconfirmed", "Confirm it", "authorization.confirm")
        elif (
            notice.status == "confirmed"
            and notice.confirmation
            and notice.confirmation.original_due
            and not notice.original
        ):
            due = notice.confirmation.original_due
            yield Task(due, notice.kind, notice.id, "original_due", "Get the paper original", "authorization.original")
    for proposed in reading.open(ApprovedList):
        yield Task(
            proposed.first.confirm_by, "list", proposed.id, "unconfirmed", "Confirm it", "counterparties.confirm"
        )


def breaks(reading: Reading, through: date) -> Iterator[Task]:
    terms = reading.terms_at(reading.now)
    for statement in reading.open(Reconciliation):
        found_on = statement.first.at.date()
        day = reading.almanac().add_days(terms.calendars.trading, found_on, terms.reconciliation.break_days)
        age = (reading.now.date() - found_on).days
        what = f"Resolve it ({age} day{'s' * (age != 1)} old)"
        for name, found in statement.numbered():
            if statement.status_of(name) == "open":
                yield Task(
                    end_of(day, reading.zone),
                    "break",
                    name,
                    "open",
                    what,
                    "break.resolve",
                    found.difference(),
                    None,
                    (found.kind,),
                )


def disputes(reading: Reading, through: date) -> Iterator[Task]:
    for dispute in reading.open(Dispute):
        claim = dispute.first.command
        yield Task(None, "dispute", dispute.id, "open", f"Answer it: {claim.claim}", "dispute.close", claim.amount)


SOURCES: list[Callable[[Reading, date], Iterator[Task]]] = [
    settlements,
    shortfalls,
    reserve_minimums,
    notices,
    breaks,
    disputes,
]
