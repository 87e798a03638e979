"""The things in one fund that need a person. Each source is a function in `SOURCES`."""

from collections.abc import Iterator
from datetime import date, datetime

from ledger.domain.duties.dispute import Dispute
from ledger.domain.kernel.fund import flag_tag
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.settlement.agenda import agenda, flows
from ledger.domain.settlement.claim import claims
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.gate import objections
from ledger.domain.settlement.review import in_review
from ledger.domain.standing.account import Accounts, account_named
from ledger.domain.standing.authorization import Notice
from ledger.domain.standing.lists import ApprovedList, list_in_force
from ledger.domain.values.money import ZERO, trimmed
from ledger.domain.values.times import DAY, end_of
from projections.reconciliation.tasks import breaks
from projections.settlement.outgoing import to_send
from projections.task import Task
from projections.view import Reading, standpoint


def settlements(reading: Reading, through: date) -> Iterator[Task]:
    balances, point = reading.totals("cash"), standpoint(reading)
    for step in agenda(reading, reading.zone, reading.now.date()):
        item, (action, what, _, fields) = step.item, step.next
        # A trade that is free of payment may have no account.
        account = account_named(reading, step.account) if step.account else None
        found, status = objections(item, point), item.status
        pressing = step.day <= through or action == "trade.match" or status == "suspended" or bool(found)
        if any(each.code == "fee_mismatch" for each in found):
            action, what = "instruction.reject", "The fee has changed since: have it instructed anew"
        elif found and status != "suspended":
            action, what = "order.waive", "Look into the objections: waive them, or stop it"
            fields = {"objections": "\n".join(sorted({each.code for each in found}))}
        elif account and isinstance(item, Clearing) and status == "pending" and step.amount < 0:
            # Notices take the account's cash in the order of their deadlines.
            balances[account.name] = balances.get(account.name, ZERO) + step.amount
            lacking = min(-step.amount, account.minimum_at(reading.now) - balances[account.name])
            if lacking > 0:
                status, what, pressing = "unfunded", f"Get {account.money(lacking):,f} into {account.name}", True
        elif status == "failing" and (told := item.last.narrative()):
            what = f"Chase the other side: {told}"
        if pressing:
            amount, currency = (account.money(step.amount), account.currency) if account else (None, None)
            task = Task(step.deadline, item.kind, item.id, status, what, action, amount, currency)
            yield task._replace(reasons=item.last.reasons, flags=step.warnings(), fields=fields, objections=found)


def awaited(reading: Reading, through: date) -> Iterator[Task]:
    # What an open instruction will pay is listed as that instruction.
    uninstructed = {flow.subject: flow.amount for flow in flows(standpoint(reading)) if not flow.is_doubtful}
    for claim in claims(reading):
        amount, account = uninstructed.get(claim.name, ZERO), account_named(reading, claim.account)
        # The forecast does not count on an overpayment coming back, but somebody must see to it.
        amount = claim.left if claim.expected <= 0 < claim.left else amount
        if amount * claim.left > 0 and claim.day <= through and not claim.is_of_order:
            action, what = "cash.credit", "See that the money comes"
            if amount < 0:
                action, what = "instruction.submit", "Get the manager's instruction, or match a payment already made"
            if claim.left * claim.expected <= 0:
                what = "Too much moved: see that it goes back"
            deadline, status = claim.deadline(reading.zone), claim.standing_at(reading.now, reading.zone)
            yield Task(
                deadline, claim.source.kind, claim.name, status, what, action, account.money(amount), account.currency
            )


def reviews(reading: Reading, through: date) -> Iterator[Task]:
    for entry, doubts in in_review(reading):
        codes, name = tuple(doubt.code for doubt in doubts), entry.command.id
        action, what = "entry.review", f"Review this {entry.command.type}, which {entry.by} entered"
        if "possible_duplicate" in codes:
            what = "See whether it is a duplicate: undo it, or record that it is right"
        elif "amount_differs" in codes:
            what = "Less came than was booked: get the rest, or correct the step"
        elif "ambiguous_match" in codes:
            action, what = "entry.match", "Say what this credit is for"
        cash = next(
            (posting for posting in entry.postings if posting.book == "cash" and posting.account != OUTSIDE), None
        )
        amount, currency = (cash.amount, cash.asset) if cash else (None, None)
        deadline = end_of(entry.at.date(), reading.zone)
        yield Task(
            deadline,
            "review",
            name,
            "unreviewed",
            what,
            action,
            amount,
            currency,
            flags=codes,
            objections=[d for d in doubts if d.text],
        )


def missing_lists(reading: Reading, through: date) -> Iterator[Task]:
    terms = reading.terms_at(reading.now)
    for of, is_asked, what in (
        ("counterparties", terms.interbank.unlisted_counterparty, "Get the manager's list of counterparties"),
        ("banks", terms.deposits.bank_list, "Get the list of deposit banks"),
    ):
        if is_asked and reading.is_open and not list_in_force(reading, of, reading.now):
            yield Task(None, "list", f"lists/{of}", "missing", what, f"{of}.set", flags=("no_list",))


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
        if account.kind == "reserve" and not account.closing and terms.exchange.reserve_reset_day:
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


def disputes(reading: Reading, through: date) -> Iterator[Task]:
    for dispute in reading.open(Dispute):
        claim = dispute.first.command
        yield Task(None, "dispute", dispute.id, "open", f"Answer it: {claim.claim}", "dispute.close", claim.amount)


SOURCES = [
    settlements,
    to_send,
    awaited,
    reviews,
    missing_lists,
    shortfalls,
    reserve_minimums,
    notices,
    breaks,
    disputes,
]
