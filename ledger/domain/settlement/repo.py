"""Repos, in which the fund borrows against pledged bonds, and reverse repos, in which it lends."""

from collections.abc import Iterable
from datetime import date
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.holdings import Position, pledging
from ledger.domain.kernel.items import Due
from ledger.domain.kernel.messages import AnyCommand, Command, Event, Refusal
from ledger.domain.kernel.postings import Postings, opposite
from ledger.domain.kernel.terms import Terms
from ledger.domain.settlement.gate import due, move
from ledger.domain.settlement.obligation import Next
from ledger.domain.settlement.order import Order, OrderReceived, PlaceOrder, Stake
from ledger.domain.settlement.screening import Screening, send_by
from ledger.domain.settlement.waiting import CancelOrder, OrderCancelled
from ledger.domain.standing.account import known_account
from ledger.domain.standing.authorization import Signed, judge_authority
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
        return Stake("investment", self.account, larger, self.counterparty, self.start_date)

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

    def decide(self, case: Case) -> Event:
        repo = due(case, Repo, ("booked", "failing"), unless=case.subject(Repo).has_opened)
        return move(case, repo, RepoOpened, "open", repo.leg(case))


class CloseRepo(RepoStep, name="repo.close"):
    """Settle the closing leg: the cash goes back and the collateral is freed, or neither."""

    second_person = True
    example = "F1 P-2"

    def decide(self, case: Case) -> Event:
        repo = due(case, Repo, RUNNING, unless=not case.subject(Repo).has_opened)
        return move(case, repo, RepoClosed, "closed", repo.leg(case))


class ExtendRepo(RepoStep, Signed, name="repo.extend"):
    """Roll a running repo over to a later day, where the terms allow it."""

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
        notice, reasons = judge_authority(
            case, self, "investment", account.payable(self.closing_amount), account.currency
        )
        reasons += order.faults_of_term(case, order.start_date, self.end_date)
        if self.end_date <= repo.closing()[0]:
            reasons.append("invalid_term")
        if not case.almanac.is_working(account.calendar(order.calendar(case.terms)), self.end_date):
            reasons.append("not_a_working_day")
        if reasons:
            raise Refusal(*reasons)
        return case.record(RepoExtended, "open", authorization=notice)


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


class RepoOpened(Event):
    command: OpenRepo


class RepoClosed(Event):
    command: CloseRepo


class RepoFailed(Event):
    command: AnyCommand


class RepoExtended(Event):
    command: ExtendRepo
    authorization: str


class RepoCancelled(OrderCancelled):
    command: CancelRepo


class Repo(Order):
    kind = "repo"
    open_statuses = frozenset({"booked", "open", "failing"})
    lacking = RepoFailed, "failing", "lack_of_cash"

    order: BookRepo

    @property
    def is_waiting(self) -> bool:
        return self.is_open and not self.has_opened

    def next_step(self, today: date) -> Next:
        if self.has_opened:
            return Next("repo.close", "Settle the closing leg", automatic=True)
        return Next("repo.open", "Settle the opening leg", today < self.closing()[0])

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
        account, amount, _ = next(iter(self.dues()))
        pledge = pledging(self.order.collateral) if self.order.side == "repo" else ()
        return known_account(case, account).receive(amount) + (opposite(pledge) if self.has_opened else pledge)

    def dues(self) -> Iterable[Due]:
        order, (end_date, closing_amount) = self.order, self.closing()
        assert order.account and order.amount and order.start_date
        sign = 1 if order.side == "repo" else -1
        if not self.has_opened:
            yield order.account, sign * order.amount, order.start_date
        yield order.account, -sign * closing_amount, end_date
