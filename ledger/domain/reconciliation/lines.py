"""A bank's statement and an account's movements, as the lines that are matched."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from pydantic import Field

from ledger.domain.kernel.movements import Movement
from ledger.domain.reconciliation.breaks import Reconciliation, Statement
from ledger.domain.reconciliation.life import Life, given
from ledger.domain.reconciliation.records import Break, Span
from ledger.domain.standing.account import Account
from ledger.domain.values.fields import Amount, Day, FieldError, Model, Name, Text
from ledger.domain.values.identifiers import reference_of


class EntryPart(Model):
    amount: Amount = Field(description="Money out is negative.")
    ref: Text | None = Field(None, description="Its own reference.")
    text: Text | None = Field(None, description="The bank's description.")


class StatementEntry(Model):
    date: Day = Field(description="The day that it was booked.")
    amount: Amount = Field(description="Money out is negative.")
    ref: Text | None = Field(None, description="Its reference.")
    text: Text | None = Field(None, description="The bank's description.")
    refs: tuple[Text, ...] = Field((), description="Its other references.")
    parts: tuple[EntryPart, ...] = Field((), description="The details of a batch.")


@dataclass(slots=True, eq=False)
class Line:
    """An entry of the bank's or a part of one, or else a movement of ours, which has an `entry`."""

    day: date
    # The day of a statement that it belongs to. Only a bank's line that is dated outside its statement has two.
    listed_on: date
    amount: Decimal
    ref: str | None
    text: str | None
    statement: str
    entry: str | None = None
    # Its references, `ref` first.
    refs: tuple[str, ...] = ()
    number: str = ""
    batch: str | None = None
    # The break that stands for it already.
    life: Life | None = None

    @property
    def difference(self) -> Decimal:
        """What it adds to the bank's balance less ours."""
        return -self.amount if self.entry else self.amount

    @property
    def own_refs(self) -> tuple[str, ...]:
        """Without those that a part has only from its batch, which may name the other parts."""
        return self.refs[:1] if self.batch else self.refs

    @property
    def is_kept_apart(self) -> bool:
        return self.life is not None and self.life.is_kept_apart


class CashStatement(Statement):
    account: Name = Field(description="The cash account.")
    from_date: Day | None = Field(None, description="The first day. Default: `date`.")
    date: Day = Field(description="The last day.")
    opening: Amount | None = Field(None, description="The balance before the first day.")
    closing: Amount = Field(description="The balance after the last day.")
    entries: tuple[StatementEntry, ...] = Field((), description="What the bank booked.")

    def check(self) -> None:
        if self.from_date and self.from_date > self.date:
            raise FieldError("from_date", f"{self.from_date} is after the statement's date, {self.date}")

    def period(self) -> str:
        return f"/{Reconciliation.kind}/{self.date}/cash/{self.account}/{self.from_date or self.date}"

    def span(self) -> Span:
        return self.from_date or self.date, self.date

    def lines(self, account: Account) -> Iterator[Line]:
        """A batch whose parts add up is matched part by part, so that one wrong part is one break."""
        first, last = self.span()
        for number, entry in enumerate(self.entries, 1):
            day, listed_on, parts = entry.date, min(max(entry.date, first), last), entry.parts
            if len(parts) > 1 and sum(part.amount for part in parts) == entry.amount:
                batch = f"{self.id}/{number}"
                for index, part in enumerate(parts, 1):
                    amount, text = account.money(part.amount), part.text or entry.text
                    ref, refs = part.ref or entry.ref, _distinct(part.ref, entry.ref, *entry.refs[:_MOST_SHARED])
                    yield Line(day, listed_on, amount, ref, text, self.id, None, refs, f"{number}.{index}", batch)
            else:
                amount, refs = account.money(entry.amount), _distinct(entry.ref, *entry.refs, *(x.ref for x in parts))
                yield Line(day, listed_on, amount, entry.ref, entry.text, self.id, None, refs, str(number))


# Each part repeats so many of its batch's references, or the work would grow as their product.
_MOST_SHARED = 8


def _distinct(*refs: str | None) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, refs)))


def moved(movement: Movement, statement: str) -> Line:
    event = movement.event
    day, ref = event.at.date(), event.reference()
    if getattr(event, "is_to_send", False):
        # The bank knows it by the reference in our file.
        ref = reference_of(event.fund, event.subject)
    return Line(day, day, movement.amount, ref, event.narrative(), statement, event.command.id, (ref,))


def break_of(theirs: Line | None, ours: Line | None) -> Break:
    line = theirs or ours
    assert line is not None
    return Break(
        kind="missing_in_statement" if theirs is None else "missing_in_ledger" if ours is None else "amount_differs",
        ledger=ours.amount if ours else None,
        external=theirs.amount if theirs else None,
        day=line.day,
        ref=line.ref,
        text=line.text,
        entry=ours.entry if ours else None,
        **given(
            refs=tuple(ref for ref in line.refs if ref != line.ref),
            batch=line.batch,
            listed_on=line.listed_on != line.day and line.listed_on,
            ledger_day=ours and ours.day != line.day and ours.day,
            ledger_ref=ours and ours.ref != line.ref and ours.ref,
        ),
    )


def lines_of(life: Life) -> list[Line]:
    """The one or two lines that a break of cash stands for."""
    found, lines = life.found, []
    assert found.day
    if found.external is not None:
        refs, listed_on = _distinct(found.ref, *found.refs), found.listed_on or found.day
        line = Line(found.day, listed_on, found.external, found.ref, found.text, life.statement, None, refs)
        line.batch, line.life = found.batch, life
        lines.append(line)
    if found.ledger is not None:
        day, ref = found.ledger_day or found.day, found.ledger_ref or found.ref
        lines.append(Line(day, day, found.ledger, ref, found.text, life.statement, found.entry, _distinct(ref)))
        lines[-1].life = life
    return lines
