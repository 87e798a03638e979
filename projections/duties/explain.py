"""One subject's story in plain words: its facts, its timeline and its findings."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any, NamedTuple, TypedDict, Unpack

from ledger.domain.duties.dispute import Dispute, DisputeOpened
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import CommandRefused, Event
from ledger.domain.kernel.movements import balances
from ledger.domain.kernel.postings import cash_moved
from ledger.domain.reconciliation.breaks import break_named
from ledger.domain.settlement.clearing import Clearing
from ledger.domain.settlement.expectation import Expectation, netting_id
from ledger.domain.settlement.instruction import Instruction
from ledger.domain.settlement.netting import NettingDay
from ledger.domain.settlement.order import OrderReceived
from ledger.domain.standing.account import Account, Accounts
from ledger.domain.standing.authorization import Notice
from ledger.domain.standing.charter import Charter
from ledger.domain.supervision.breach import Breach
from ledger.domain.values.money import ZERO, as_written
from ledger.domain.values.times import end_of
from ledger.errors import NotFound
from ledger.formats.language import Language
from ledger.formats.out.plot import Plot, step_plot
from ledger.formats.out.table import cell
from projections.duties.findings import WORDS, findings_of, timing_term
from projections.kernel.audit import about
from projections.reconciliation.story import events_of, facts_of, remarks_on
from projections.view import Ledger, Point, Reading, read

# Keying takes a little while. Past this, the timeline says that an event was recorded late.
PROMPT = timedelta(minutes=15)
_MARGIN = timedelta(hours=1)
_UNTOLD = {"type", "fund", "id", "at", "by", "origin"}


class Entry(TypedDict):
    at: datetime
    # None for a deadline, which is no event.
    seq: int | None
    id: str | None
    event: str | None
    recorded_at: datetime | None
    recorded_late: bool
    by: str | None
    text: str
    balance: Decimal | None


class Explanation(TypedDict):
    fund: str
    id: str
    kind: str
    status: str
    account: str | None
    signers: list[str]
    authorization: str | None
    send_by: datetime | None
    deadline: datetime | None
    facts: dict[str, str]
    timeline: list[Entry]
    findings: list[dict[str, Any]]


class Matter(NamedTuple):
    """What a subject is, whichever kind it is of."""

    id: str
    kind: str
    status: str
    item: Item | None
    events: list[Event]
    fields: dict[str, Any]


def explanation(ledger: Ledger, fund: str, id: str, *, language: str = "en", **point: Unpack[Point]) -> Explanation:
    """What happened to an instruction, a trade, a break or any other subject, and which terms were missed."""
    with read(ledger, fund, point) as reading:
        return Story(reading, id, Language(language)).told()


def _matter(reading: Reading, name: str) -> Matter:
    if "/" in name and (found := break_named(reading, name)):
        return Matter(name, "break", found[1].status, None, events_of(reading, name), facts_of(reading, *found))
    if own := reading.event(name):
        item = reading.item(Item, name)
        if item is None and own.subject != name and reading.item(Item, own.subject):
            return _matter(reading, own.subject)
        events = about(reading, name)
        status = item.status if item else "reversed" if any(e.undoes() == own.seq for e in events) else own.status
        if isinstance(item, Expectation):
            status = item.claim(reading).standing_at(reading.now, reading.zone)
        fields = own.command.model_dump(exclude_unset=True, exclude=_UNTOLD)
        return Matter(name, item.kind if item else "entry", status or "refused", item, events, fields)
    if breach := reading.item(Breach, f"/{name}"):
        return Matter(
            name, breach.kind, breach.status, breach, about(reading, name), breach.found.model_dump(exclude={"breach"})
        )
    # A day of netting is named as `today` names it, or by its date alone.
    names = [f"/{name}", *(netting_id(name, account) for account in reading.register(Accounts).by_name)]
    day = next(reading.items(NettingDay, (each for each in names if each.startswith("/netting/"))), None)
    if day is None:
        raise NotFound(f"fund {reading.id} has nothing called {name} at this point")
    fields = dict(zip(("account", "receivable", "payable"), (day.account, *day.gross()), strict=True))
    events = reading.tagged(day.id) + reading.tagged(day.id[1:])
    return Matter(day.id[1:], day.kind, day.claim(reading).standing_at(reading.now, reading.zone), day, events, fields)


class Story:
    def __init__(self, reading: Reading, name: str, say: Language) -> None:
        self.reading, self.say = reading, say
        self.matter = matter = _matter(reading, name)
        self.findings = findings_of(reading, matter.item) if matter.item else []
        first = matter.item.first if matter.item else None
        self.order = first if isinstance(first, OrderReceived) else None
        self.account: Account | None = reading.register(Accounts).by_name.get(matter.fields.get("account") or "")
        self.deadline, self.deadline_term = self._deadline()
        self.events = self._events()
        self.remarks = remarks_on(reading, matter.id, say) if matter.kind == "break" else {}

    def _deadline(self) -> tuple[datetime | None, str]:
        item, zone = self.matter.item, self.reading.zone
        match item:
            case Instruction() if item.first.status != "rejected":
                return item.deadline(zone), "its due time" if item.order.due_time else "the end of its value date"
            case NettingDay() if (claim := item.claim(self.reading)).due_time:
                return claim.deadline(zone), f"registrar.{'receivable' if item.expected() > 0 else 'payable'}_by"
            case Expectation():
                return item.claim(self.reading).deadline(zone), "the day that it is due"
            case Clearing():
                return item.first.funding_deadline, "exchange.funded_by"
        day = self.matter.fields.get("settle_date") if self.order and self.order.status != "rejected" else None
        return day and end_of(day, zone), "the end of its settle date"

    def _events(self) -> list[Event]:
        """All that bear on the matter, in the order that they happened."""
        reading, events = self.reading, list(self.matter.events)
        for opened in [event for event in events if isinstance(event, DisputeOpened)]:
            events += dispute.steps if (dispute := reading.item(Dispute, opened.subject)) else []
        if self.order:
            notice = reading.item(Notice, self.order.authorization or "")
            events += [reading.register(Charter).in_force(self.order.at), *(notice.steps if notice else ())]
        events += reading.history.events(sorted({seq for finding in self.findings for seq in finding.events}))
        return sorted({event.seq: event for event in events}.values(), key=lambda event: (event.at, event.seq))

    def told(self) -> Explanation:
        say, order = self.say, self.order
        findings = [
            {
                "code": finding.code,
                "party": finding.party,
                "term": finding.term,
                "text": say(WORDS[finding.code]).format(cell(finding.value)),
                "events": sorted(set(finding.events)),
            }
            for finding in self.findings
        ]
        timeline = [*map(self._entry, self.events), *self._deadlines()]
        return Explanation(
            fund=self.reading.id,
            id=self.matter.id,
            kind=self.matter.kind,
            status=self.matter.status,
            account=self.account.name if self.account else None,
            signers=list(getattr(order.command, "signers", ())) if order else [],
            authorization=order.authorization if order else None,
            send_by=order.send_by if order else None,
            deadline=self.deadline,
            facts={say(label): value for label, value in self._facts() if value},
            timeline=sorted(timeline, key=lambda entry: entry["at"]),
            findings=findings,
        )

    def _facts(self) -> Iterator[tuple[str, str]]:
        for name, value in self.matter.fields.items():
            is_long = isinstance(value, dict) or (isinstance(value, tuple) and value and isinstance(value[0], dict))
            if not is_long:
                yield (
                    name,
                    cell(as_written(value, self.account.decimals) if name == "amount" and self.account else value),
                )
        if self.order:
            yield "Judged by notice", self.order.authorization or self.say("None was in force")
        for label, at, term in self._moments():
            yield label, f"{cell(at)} ({term if '.' in term else self.say(term)})"

    def _moments(self) -> Iterator[tuple[str, datetime, str]]:
        if self.order and self.order.send_by:
            yield "Send by", self.order.send_by, timing_term(self.reading, self.order) or "its due time"
        if self.deadline:
            yield "Deadline", self.deadline, self.deadline_term

    def _balance(self, at: datetime) -> Decimal | None:
        if self.account is None or at > self.reading.now:
            return None
        return self.account.money(self.reading.totals("cash", at).get(self.account.name, ZERO))

    def _deadlines(self) -> Iterator[Entry]:
        for label, at, _ in self._moments():
            yield Entry(
                at=at,
                seq=None,
                id=None,
                event=None,
                recorded_at=None,
                recorded_late=False,
                by=None,
                text=self.say(label) + self.say("."),
                balance=self._balance(at),
            )

    def _entry(self, event: Event) -> Entry:
        say, command = self.say, event.command
        parts = [say("{} ({}), entered by {}.").format(say.event(event.event), command.id, event.by)]
        parts += self.remarks.get(event.seq, ())
        if signers := [getattr(signer, "name", signer) for signer in getattr(command, "signers", ())]:
            phrase = "It names {}." if command.type == "authorization.issue" else "Signed by {}."
            parts.append(say(phrase).format(", ".join(signers)))
        if self.account and (moved := cash_moved(event.postings, self.account.name)):
            parts.append(say("It moved {}.").format(cell(moved)))
        parts += [f"{code}: {say.code_meaning(code)}{say('.')}" for code in (*event.reasons, *event.flags)]
        parts += [f"({say.sentence(note)})" for note in event.details() if not isinstance(event, CommandRefused)]
        if words := event.narrative():
            parts.append(f"“{words}”")
        if undone := event.undoes():
            parts.append(say("It corrects event {}.").format(undone))
        if reversal := next((other for other in self.events if other.undoes() == event.seq), None):
            parts.append(say("It was reversed by event {}.").format(reversal.seq))
        is_late = event.recorded_at - event.at > PROMPT
        if is_late:
            parts.append(say("Recorded later, at {}.").format(cell(event.recorded_at)))
        return Entry(
            at=event.at,
            seq=event.seq,
            id=command.id,
            event=event.event,
            recorded_at=event.recorded_at,
            recorded_late=is_late,
            by=event.by,
            text=" ".join(parts),
            balance=self._balance(event.at) if event.subject == self.matter.id or event.postings else None,
        )

    def plot(self) -> Plot | None:
        """The account's balance from just before the matter began until just after it ended."""
        if self.account is None:
            return None
        moments = [(at, self.say(label)) for label, at, _ in self._moments() if at <= self.reading.now]
        own = [event.at for event in self.matter.events if not isinstance(event, DisputeOpened)]
        times = [*own, *(at for at, _ in moments)]
        start, end = min(times) - _MARGIN, min(max(times) + _MARGIN, max(self.reading.now, *own))
        course = list(balances(self.reading, self.account.name, start, end))
        amount = self.matter.fields.get("amount") if self.order and self.matter.fields.get("side") != "sell" else None
        needed = [(amount + self.account.minimum_at(start), self.say("Needed"))] if amount else []
        return step_plot([*course, (end, course[-1][1])], levels=needed, moments=moments)
