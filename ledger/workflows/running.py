"""The settlement run: everything that is due, in deadline order, through ordinary commands."""

from collections import defaultdict, deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date, datetime
from decimal import Decimal
from itertools import count

from ledger.domain.catalog import COMMANDS
from ledger.domain.kernel.messages import Command, CommandRefused, Event, Objection
from ledger.domain.kernel.postings import OUTSIDE
from ledger.domain.sending.outgoing import is_awaited
from ledger.domain.settlement.agenda import Step, agenda
from ledger.domain.settlement.gate import objections
from ledger.domain.settlement.obligation import Obligation
from ledger.domain.settlement.order import Order, PlaceOrder
from ledger.domain.settlement.review import Review
from ledger.domain.standing.account import account_named
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.times import end_of
from ledger.errors import malformed
from ledger.journal.database import Database
from ledger.journal.reading import Reading, moment
from ledger.journal.writer import Journal
from ledger.workflows.intake import parse_command
from ledger.workflows.posting import setting


@dataclass(frozen=True, slots=True)
class RunStep:
    """One thing that was due. `id` and `seq` are None if nothing was recorded, and it stands as it did."""

    fund: str
    subject: str
    type: str
    deadline: datetime
    account: str
    amount: Decimal
    status: str | None
    reasons: tuple[str, ...]
    flags: tuple[str, ...]
    id: str | None
    seq: int | None
    # What each objection rests on, in words.
    details: tuple[str, ...] = ()


def run(database: Database, fund: str, at: str | date | None, by: str | None, dry_run: bool) -> list[RunStep]:
    """One fund's run is one transaction, so no other writer comes between its plan and its commands."""

    def steps(journal: Journal) -> list[RunStep]:
        reading = Reading(journal.index.session, fund, {})
        asked = moment("at", at, reading.zone)
        if asked and asked > reading.now and asked != end_of(reading.now.date(), reading.zone) and not dry_run:
            raise malformed("", "a run cannot be dated in the future, unless it is a dry run", "at")
        return list(_Run(journal, reading, asked, by, dry_run).steps())

    return database.conduct(fund, steps, commit=not dry_run)


class _Run:
    def __init__(self, journal: Journal, reading: Reading, at: datetime | None, by: str | None, dry_run: bool) -> None:
        self._journal, self._fund, self._zone = journal, journal.state, reading.zone
        self._setting = setting()
        if at and at > reading.now:
            # A plan may look ahead. A real run that is given today's date means now.
            self._setting, at = (self._setting._replace(now=at), at) if dry_run else (self._setting, None)
        self._at = at or reading.now
        self._almanac, self._calendars = reading.almanac(), reading.terms_at(self._at).calendars
        self._point = Standpoint(self._fund, self._almanac, self._zone, self._at)
        self._clearing: list[Step] = []
        self._unsafe: dict[tuple[str, str], Decimal] = {}
        self._unreviewed: set[str] = set()
        self._objections: dict[str, tuple[int, list[Objection]]] = {}
        self._common = {"fund": self._fund.id, "at": at, "by": by}

    def steps(self) -> Iterator[RunStep]:
        while True:
            # One step can make another due, as settling a notice does the release of its proceeds.
            settled = list(self._settle(self._due()))
            yield from settled
            if not settled:
                # Nothing more will come in. Clearing that is past its deadline settles all the same.
                late = (step for step in self._due() if step.deadline <= self._at)
                overdue = next(
                    (step for step in late if not isinstance(t := self._trial(step), str) and _settles(t)), None
                )
                if overdue is None:
                    break
                yield self._post(overdue)
        yield from map(self._left, self._due())

    def _due(self) -> list[Step]:
        today = self._at.date()
        steps = [
            step
            for step in agenda(self._fund, self._zone, today)
            if max(event.at for event in (step.item.last, *step.item.ties)) <= self._at
        ]
        # The depository takes its money whatever happens, so that is set aside from the day of its deadline.
        self._clearing = [
            step
            for step in steps
            if step.next.action == "clearing.settle"
            and step.amount < 0
            and min(step.day, step.deadline.date()) <= today
            if not self._against(step)
        ]
        self._note_doubts()
        return [step for step in steps if step.next.automatic and step.day <= today]

    def _against(self, step: Step) -> list[Objection]:
        seq, found = self._objections.get(step.item.id, (0, []))
        if seq != self._fund.history.seq:
            found = objections(step.item, self._point)
            self._objections[step.item.id] = self._fund.history.seq, found
        return found

    def _note_doubts(self) -> None:
        """What the entries that await a person have brought in and, under strict terms, what they are about."""
        # Today's terms too, or a backdated run would get round them.
        strict = any(self._point.terms_at(at).review_before_use for at in (self._at, self._setting.now))
        self._unsafe, self._unreviewed = defaultdict(Decimal), set()
        for review in self._fund.open(Review):
            for key, amount in review.unsafe(self._fund, until_reviewed=strict).items():
                self._unsafe[key] += amount
            if strict and "unreviewed" in review.first.flags and not review.first.postings:
                self._unreviewed.add(review.first.subject)

    def _awaits_review(self, item: Obligation) -> bool:
        """Whoever released an order, or named its payee, may have been the one who entered it."""
        letters = item.letters(self._point) if self._unreviewed and isinstance(item, Order) else ()
        return not self._unreviewed.isdisjoint((item.id, *(letter.subject for letter in letters)))

    def _settle(self, due: list[Step]) -> Iterator[RunStep]:
        queue = deque(due)
        held: list[Step] = []
        while queue:
            step = queue.popleft()
            trial = self._trial(step)
            if isinstance(trial, str) or not _settles(trial) or "overdrawn" in trial.flags:
                held.append(step)
                continue
            yield self._post(step)
            if any(posting.amount > 0 and posting.account != OUTSIDE for posting in trial.postings):
                # Something came in, so what was held, having the earlier deadline, gets its turn first.
                queue.extendleft(reversed(held))
                held = []

    def _trial(self, step: Step) -> Event | str:
        """What a step would lead to, or the reason why it must wait."""
        rulings = (self._almanac.correction(name, self._at.date()) for name in self._calendars_of(step))
        if any(closure and not closure.ruling()[1] for closure in rulings):
            return "market_closed"
        if found := self._against(step):
            return found[0].code
        if self._awaits_review(step.item):
            return "awaiting_review"
        if isinstance(step.item, Order) and is_awaited(self._point, step.item):
            return "not_yet_sent"
        trial = self._journal.trial(self._command(step), self._setting)
        aside = sum(-c.amount for c in self._clearing if c.account == step.account and c.item.status == "pending")
        if aside and step.amount < 0 and step.next.action != "clearing.settle" and _settles(trial):
            spare = self._fund.lowest("cash", step.account, self._at) - aside
            if spare + step.amount < account_named(self._fund, step.account).minimum_at(self._at):
                return "awaiting_funding"
        for posting in trial.postings if step.next.action != "clearing.settle" else ():
            book, key = posting.book, posting.key
            if posting.amount < 0 and (unsafe := self._unsafe.get((book, key))) and posting.account != OUTSIDE:
                floor = account_named(self._fund, key).minimum_at(self._at) + aside if book == "cash" else 0
                if self._fund.lowest(book, key, self._at) - unsafe + posting.amount < floor:
                    return "awaiting_review"
        return trial

    def _calendars_of(self, step: Step) -> set[str]:
        usual = self._calendars.trading if step.item.kind == "clearing" else self._calendars.banking
        if not step.account:
            return {usual}
        account, order = account_named(self._fund, step.account), getattr(step.item, "order", None)
        if not (isinstance(order, PlaceOrder) and order.moves_securities()):
            return {account.calendar(usual)}
        return {account.market_calendar(usual), *(() if order.stake().is_free else [account.calendar(usual)])}

    def _left(self, step: Step) -> RunStep:
        if found := self._against(step):
            left = self._report(step, step.item.status, tuple(sorted({each.code for each in found})))
            return replace(left, details=tuple(each.text for each in found if each.text))
        trial = self._trial(step)
        if isinstance(trial, str) or _settles(trial):
            return self._report(step, step.item.status, (trial if isinstance(trial, str) else "awaiting_funding",))
        # A hold is recorded once, however often the run is repeated.
        if isinstance(trial, CommandRefused) or (trial.status, trial.reasons) == (
            step.item.status,
            step.item.last.reasons,
        ):
            return self._report(step, step.item.status, trial.reasons)
        return self._post(step)

    def _command(self, step: Step) -> Command:
        names = (f"run-{self._at:%Y%m%d}-{number}" for number in count(self._fund.history.seq + 1))
        name = next(name for name in names if not self._fund.event(name))
        subject = {str(COMMANDS[step.next.action].acts_on): step.item.id}
        return parse_command({"type": step.next.action, "id": name, **self._common, **subject, **step.next.fields}, "")

    def _post(self, step: Step) -> RunStep:
        (result,) = self._journal.post([self._command(step)], self._setting)
        flags = result.flags
        if not all(self._almanac.is_working(name, self._at.date()) for name in self._calendars_of(step)):
            flags += ("not_a_working_day",)
        return self._report(step, result.status, result.reasons, flags, result.id, result.seq)

    def _report(
        self,
        step: Step,
        status: str | None,
        reasons: tuple[str, ...],
        flags: tuple[str, ...] = (),
        name: str | None = None,
        seq: int | None = None,
    ) -> RunStep:
        flags += tuple(flag for flag in step.warnings() if flag not in (*flags, *reasons))
        amount = account_named(self._fund, step.account).money(step.amount) if step.account else step.amount
        return RunStep(
            self._fund.id,
            step.item.id,
            step.next.action,
            step.deadline,
            step.account,
            amount,
            status,
            reasons,
            flags,
            name,
            seq,
        )


def _settles(trial: Event) -> bool:
    return trial.status is not None and trial.status not in ("held", "failing")
