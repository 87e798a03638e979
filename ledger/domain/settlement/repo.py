"""Repos, in which the fund borrows against pledged bonds, and reverse repos, in which it lends."""

from collections.abc import Iterable, Iterator
from datetime import date
from decimal import Decimal
from typing import Any, Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.holdings import Position, pledging
from ledger.domain.kernel.items import Due
from ledger.domain.kernel.messages import AnyCommand, Command, Event, Objection, Refusal
from ledger.domain.kernel.postings import Postings, brings_cash, opposite
from ledger.domain.kernel.terms import Terms
from ledger.domain.settlement.authority import faults
from ledger.domain.settlement.gate import due, move
from ledger.domain.settlement.obligation import Moved, Next
from ledger.domain.settlement.order import Order, OrderReceived, PlaceOrder, Stake
from ledger.domain.settlement.screening import Screening, send_by
from ledger.domain.settlement.waiting import CancelOrder, OrderCancelled
from ledger.domain.standing.account import known_account
from ledger.domain.standing.authorization import Notice, Signed, in_force
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Amount, Code, Day, Text
from ledger.domain.values.times import add_months

RUNNING = ("open", "failing")


class BookRepo(PlaceOrder, name="repo.book"):
    """Record a repo or a reverse repo. It is screened like a trade, and its term against the terms."""

    example = (
        "F1 --id P-9 --at 2026-03-02T10:00 --side repo --amount 90000.00 --closing-amount 90031.07"
        ' --start-date 2026-03-02 --end-date 2026-03-09 --account custody --counterparty "Bank A"'
        """ --collateral '{"security": "019547", "quantity": "1000"}' --seal S1 --signers 甲"""
    )

    side: Literal["repo", "reverse_repo"] | None = Field(None, description="`repo` borrows; `reverse_repo` lends.")
    market: Literal["interbank", "exchange", "overseas"] = Field("interbank", description="Where it was done.")
    amount: Amount | None = Field(None, description="The cash of the opening leg.")
    closing_amount: Amount | None = Field(None, description="The cash of the closing leg, with interest.")
    start_date: Day | None = Field(None, description="The day of the opening leg.")
    end_date: Day | None = Field(None, description="The day of the closing leg.")
    account: Text | None = Field(None, description="The cash account.")
    counterparty: Text | None = Field(None, description="The other side.")
    collateral: tuple[Position, ...] = Field((), description="What the borrower pledges. A `repo` needs some.")

    def stake(self) -> Stake:
        larger = max(filter(None, (self.amount, self.closing_amount)), default=self.amount)
        pledged = tuple((line.security, line.quantity) for line in self.collateral) if self.side == "repo" else ()
        return Stake("investment", self.account, larger, self.counterparty, self.start_date, None, pledged)

    def principal(self) -> Decimal | None:
        return self.amount

    def likeness(self) -> object:
        return self.side

    def fault_of_rate(self, end: date, closing: Decimal, terms: Terms) -> str | None:
        """No rates of repos are on record, so only one that no market would give is caught."""
        assert self.amount and self.start_date
        years = max(Decimal((end - self.start_date).days) / 365, Decimal(1))
        if closing < self.amount:
            return f"{self.amount:,} is lent, and only {closing:,} is to be repaid"
        is_dear = (closing - self.amount) * 100 > self.amount * years * terms.settlement.off_market_percent
        return f"{self.amount:,} is lent, and as much as {closing:,} is to be repaid" if is_dear else None

    def moves_securities(self) -> bool:
        return True

    def calendar(self, terms: Terms) -> str:
        return terms.calendars.trading if self.market == "exchange" else terms.calendars.banking

    def decide(self, case: Case) -> Event:
        collateral = self.collateral or (None if self.side == "repo" else ())
        legs = self.amount, self.closing_amount, self.start_date, self.end_date
        screening = Screening(case, self, self.side, self.account, self.counterparty, collateral, *legs)
        screening.payable(self.amount)
        screening.payable(self.closing_amount)
        screening.reject_if(any(position.quantity <= 0 for position in self.collateral), "invalid_quantity")
        screening.working_day(self.end_date)
        if self.start_date and self.end_date:
            screening.reasons += self.faults_of_term(case, self.start_date, self.end_date)
        if self.market == "interbank":
            screening.counterparty(self.counterparty, "dvp")
        latest = send_by(case, self.start_date, case.terms.instructions.cut_off)
        return screening.conclude(RepoBooked, "booked", RepoRejected, latest)

    def faults_of_term(self, case: Case, start: date, end: date) -> list[str]:
        months = case.terms.interbank.longest_repo_months if self.market == "interbank" else None
        if end <= start:
            return ["invalid_term"]
        return ["term_too_long"] if months and end > add_months(start, months) else []


class RepoStep(Command):
    acts_on = "repo"

    repo: Code = Field(description="The repo's id.")


class OpenRepo(RepoStep, name="repo.open"):
    """Settle the opening leg: the cash moves and the fund's collateral is pledged, or neither."""

    second_person = True
    example = "F1 P-1"

    def needs_review(self, postings: Postings) -> bool:
        return brings_cash(postings)

    def decide(self, case: Case) -> Event:
        repo = due(case, Repo, ("booked", "failing"), unless=case.subject(Repo).has_opened)
        return move(case, repo, RepoOpened, "open", repo.leg(case))


class CloseRepo(RepoStep, name="repo.close"):
    """Settle the closing leg: the cash goes back and the collateral is freed, or neither."""

    second_person = True
    example = "F1 P-2"

    def needs_review(self, postings: Postings) -> bool:
        return brings_cash(postings)

    def decide(self, case: Case) -> Event:
        repo = due(case, Repo, RUNNING, unless=not case.subject(Repo).has_opened)
        return move(case, repo, RepoClosed, "closed", repo.leg(case))


class ExtendRepo(RepoStep, Signed, name="repo.extend"):
    """Roll a running repo over to a later day, where the terms allow it."""

    is_reviewed = True
    example = "F1 P-2 --at 2026-03-09T10:00 --end-date 2026-03-16 --closing-amount 100.20 --seal S1 --signers 甲"

    end_date: Day = Field(description="The new day of the closing leg.")
    closing_amount: Amount = Field(description="The new cash of the closing leg.")

    def decide(self, case: Case) -> Event:
        if not case.subject(Repo).has_opened:
            raise Refusal("wrong_status")
        repo = case.step(Repo, RUNNING)
        order = repo.order
        assert order.account and order.start_date
        if order.market == "interbank" and not case.terms.interbank.repo_rollover:
            raise Refusal("no_rollover")
        account = known_account(case, order.account)
        account.payable(self.closing_amount)
        notice, stake = in_force(case.fund.every(Notice), case.at), repo.stake_with(self, repo.closing()[1])
        reasons = faults(Standpoint.of(case), notice, self, stake._replace(currency=account.currency), case.at)
        reasons += order.faults_of_term(case, order.start_date, self.end_date)
        if self.end_date <= repo.closing()[0]:
            reasons.append("invalid_term")
        if not all(case.almanac.is_working(name, self.end_date) for name in order.calendars(case.terms, account)):
            reasons.append("not_a_working_day")
        if reasons:
            raise Refusal(*reasons)
        text = order.fault_of_rate(self.end_date, self.closing_amount, case.terms)
        facts: dict[str, Any] = (
            {"objections": [Objection(code="off_market", text=text)], "flags": ["off_market"]} if text else {}
        )
        return case.record(RepoExtended, "open", authorization=notice and notice.id, **facts)


class FailRepo(RepoStep, name="repo.fail"):
    """Record that the other side has not done its part of a leg. A run then leaves the repo to a person."""

    example = 'F1 P-2 --reason "Bank A did not repay"'

    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        due(case, Repo, ("booked", *RUNNING))
        return case.record(RepoFailed, "failing")


class CancelRepo(RepoStep, CancelOrder, name="repo.cancel"):
    """Record the manager's cancellation of a repo whose opening leg has not moved."""

    example = "F1 P-1 --seal S1 --signers 甲"

    def decide(self, case: Case) -> Event:
        return self.cancel(case, Repo, RepoCancelled)


class RepoReceived(OrderReceived, abstract=True):
    opens = "repo"
    command: BookRepo

    def filed_under(self) -> tuple[str, ...]:
        return (f"/{Repo.kind}/{self.at.date()}",)


class RepoBooked(RepoReceived):
    is_entry = True


class RepoRejected(RepoReceived):
    pass


class RepoOpened(Moved):
    command: OpenRepo


class RepoClosed(Moved):
    is_repayment = True

    command: CloseRepo


class RepoFailed(Event):
    command: AnyCommand


class RepoExtended(Event):
    is_entry = is_reversible = True

    command: ExtendRepo
    authorization: str


class RepoCancelled(OrderCancelled):
    is_entry = True

    command: CancelRepo


class Repo(Order):
    kind = "repo"
    open_statuses = frozenset({"booked", "open", "failing", "suspended"})
    lacking = RepoFailed, "failing", "lack_of_cash"

    order: BookRepo

    @property
    def is_waiting(self) -> bool:
        return self.is_open and not self.has_opened

    def next_step(self, today: date) -> Next:
        # A run books no cash that the other side owes, until a credit has brought it.
        gives = next(iter(self.legs()))[1] < 0
        ready = not self.is_failed_by_other_side if gives else self.is_paid_in
        if self.has_opened:
            return Next("repo.close", "Settle the closing leg" if gives or ready else "See that it is repaid", ready)
        what = "Settle the opening leg" if gives or ready else "See that the money comes"
        return Next("repo.open", what, ready and (not gives or today < self.closing()[0]))

    def stake_with(self, extension: ExtendRepo, closing: Decimal) -> Stake:
        """An extension leaves all of it at risk for longer, whatever it says is to come back."""
        stake = self.order.stake()
        return stake._replace(amount=max(stake.amount or closing, closing, extension.closing_amount))

    def signatures(self) -> Iterator[tuple[Event, Stake]]:
        yield from super().signatures()
        if extension := self.step(RepoExtended):
            yield extension, self.stake_with(extension.command, extension.command.closing_amount)

    def follows_on(self, earlier: Order) -> bool:
        return isinstance(earlier, Repo) and earlier.closing()[0] <= (self.order.start_date or date.min)

    @property
    def has_opened(self) -> bool:
        return self.step(RepoOpened) is not None

    def closing(self) -> tuple[date, Decimal]:
        """The day and the cash of the closing leg."""
        agreed = extension.command if (extension := self.step(RepoExtended)) else self.order
        assert agreed.end_date and agreed.closing_amount
        return agreed.end_date, agreed.closing_amount

    def leg(self, case: Case) -> Postings:
        """What its next leg moves. Only the fund's own collateral is in its books."""
        account, amount, _ = next(iter(self.legs()))
        pledge = pledging(self.order.collateral) if self.order.side == "repo" else ()
        return known_account(case, account).receive(amount) + (opposite(pledge) if self.has_opened else pledge)

    def legs(self) -> Iterable[Due]:
        order, (end_date, closing_amount) = self.order, self.closing()
        assert order.account and order.amount and order.start_date
        sign = 1 if order.side == "repo" else -1
        if not self.has_opened:
            yield order.account, sign * order.amount, order.start_date
        yield order.account, -sign * closing_amount, end_date
