"""What a person does with a break: note it, resolve it, pair it, or open it again."""

from pydantic import Field

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.reconciliation.balances import BALANCE, Balances
from ledger.domain.reconciliation.breaks import Reconciliation, break_named, heir_of
from ledger.domain.reconciliation.coverage import Coverage
from ledger.domain.reconciliation.life import BreakStep, Life, Marks, given
from ledger.domain.reconciliation.lines import lines_of
from ledger.domain.reconciliation.records import BY_HAND, Cause, Link, resolved_tag, span_tags
from ledger.domain.standing.account import known_account
from ledger.domain.values.fields import Code, Day, FieldError, Text, once_each

MOST_PAIRED = 1000


class BreakCommand(Command):
    acts_on = "break_id"

    break_id: Code = Field(alias="break", description="The break's id, such as R-1/2.")

    def _break(self, case: Case, *statuses: str, name: str | None = None) -> tuple[Reconciliation, Life]:
        """The subject, or the break named, if it can take this step now."""
        found = break_named(case.fund, name or self.break_id)
        if found is None:
            raise Refusal("unknown_subject", detail=name and f"there is no break {name}")
        life = found[1]
        if life.status not in statuses:
            raise Refusal("wrong_status", detail=f"{life.id} is {life.status}")
        return found

    def _in_order(self, case: Case, statement: Reconciliation, life: Life) -> None:
        case.not_before(max([statement.first.at, *(step.at for step in life.steps)]))


class NoteBreak(BreakCommand, name="break.note"):
    """Give a break an owner, a cause, a due date or a note. What is left out stays as it was."""

    example = 'F1 R-1/1 --owner 陈 --cause bank_error --note "The bank is tracing it"'

    owner: Text | None = Field(None, description="Who is to clear it.")
    cause: Cause | None = Field(None, description="Why it arose.")
    clear_by: Day | None = Field(None, description="The day by which it is to be cleared. Default: as the terms say.")
    note: Text | None = Field(None, description="What is known so far.")

    def check(self) -> None:
        if not (self.owner or self.cause or self.clear_by or self.note):
            raise FieldError("note", "give at least one of owner, cause, clear_by and note")

    def decide(self, case: Case) -> Event:
        statement, life = self._break(case, "open", "resolved", "cleared")
        self._in_order(case, statement, life)
        return case.record(BreakNoted, life.status)


class BreakNoted(BreakStep):
    command: NoteBreak

    def act_on(self, life: Life) -> None:
        noted = self.command
        life.owner, life.cause = noted.owner or life.owner, noted.cause or life.cause
        life.due = noted.clear_by or life.due

    def narrative(self) -> str | None:
        return self.command.note


class ResolveBreak(BreakCommand, name="break.resolve"):
    """Close a break, saying how it was explained. Reconciling never moves money."""

    is_reviewed = True
    example = 'F1 R-1/1 --resolution "The bank corrected its statement"'

    resolution: Text = Field(description="How it was explained or put right.")
    cause: Cause | None = Field(None, description="Why it arose.")

    def decide(self, case: Case) -> Event:
        statement, life = self._break(case, "open")
        self._in_order(case, statement, life)
        account = statement.account if life.found.kind != BALANCE else None
        return case.record(BreakResolved, "resolved", **given(line=account and (account, str(life.found.day))))


class BreakResolved(BreakStep):
    command: ResolveBreak
    # The account and the day, if it is a line of cash.
    line: tuple[str, str] | None = None

    def act_on(self, life: Life) -> None:
        life.resolution, life.cause = self.command.resolution, self.command.cause or life.cause

    def tags(self) -> tuple[str, ...]:
        return (resolved_tag(*self.line),) if self.line else ()

    def narrative(self) -> str:
        return self.command.resolution


class PairBreaks(BreakCommand, name="break.pair"):
    """Pair lines of one cash account that the rules did not. Their differences must cancel out."""

    is_reviewed = True
    example = 'F1 R-1/1 --with R-1/2 --note "The bank gave it a reference of its own"'

    others: tuple[Code, ...] = Field(alias="with", description="The other breaks, which may be resolved already.")
    note: Text | None = Field(None, description="Why they belong together.")

    def check(self) -> None:
        if not 0 < len(self.others) <= MOST_PAIRED:
            raise FieldError("with", f"must name from 1 to {MOST_PAIRED} breaks")
        once_each("with", self.others)
        if self.break_id in self.others:
            raise FieldError("with", "a break cannot be paired with itself")

    def decide(self, case: Case) -> Event:
        found = [self._break(case, "open"), *(self._break(case, "open", "resolved", name=x) for x in self.others)]
        account = found[0][0].account
        for statement, life in found:
            if not (statement.account and life.holds_lines) or life.link:
                raise Refusal("wrong_status", detail=f"{life.id} is not a line of cash that can be paired")
        for statement, life in found:
            self._in_order(case, statement, life)
        if account is None or any(statement.account != account for statement, _ in found):
            raise Refusal("accounts_differ")
        if left := sum(life.found.difference() for _, life in found):
            raise Refusal("amount_differs", detail=f"they leave {left:,f}")
        lines = [line for _, life in found for line in lines_of(life)]
        days, marks = [line.listed_on for line in lines], Marks()
        marks.link(Link(rule=BY_HAND, breaks=(self.break_id, *self.others), span=(min(days), max(days))))
        Balances(Coverage(case.fund, known_account(case, account), case.zone), [lines]).clear(marks, min(days))
        return case.record(BreaksPaired, "cleared", account=account, **marks.facts())


class BreaksPaired(BreakStep):
    command: PairBreaks
    account: str

    def tags(self) -> tuple[str, ...]:
        return span_tags(self.account, self.links[0].span)

    def narrative(self) -> str | None:
        return self.command.note


class ReopenBreak(BreakCommand, name="break.reopen"):
    """Undo a resolution or a pair. All lines of the pair are open again, and the rules leave them apart."""

    example = 'F1 R-1/3 --reason "It was the wrong break"'

    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        statement, life = self._break(case, "resolved", "cleared")
        if life.is_superseded:
            if (heir := heir_of(case.fund, statement, life)) and heir.status in ("resolved", "cleared"):
                raise Refusal("wrong_status", detail=f"{life.id} has been stated again: reopen {heir.id} instead")
            raise Refusal("wrong_status", detail=f"a later statement has taken the place of {life.id}")
        if booking := next((step for step in life.steps if step.postings and not step.undoes()), None):
            raise Refusal("wrong_status", detail=f"{booking.command.id} booked it: reverse that entry")
        if life.rule and not life.link and life.resolution is None:
            raise Refusal("wrong_status", detail=f"{life.id} was cleared by the figures, and by no pair")
        self._in_order(case, statement, life)
        marks, days = Marks(), [life.found.day]
        for name in life.link.breaks if life.link else ():
            marks.add(name, "reopened")
            days += life.link.span if life.link else ()
        return case.record(BreakReopened, "open", restates=min(filter(None, days), default=None), **marks.facts())


class BreakReopened(BreakStep):
    command: ReopenBreak

    def act_on(self, life: Life) -> None:
        life.is_kept_apart |= bool(self.marks)
        if life.id == self.subject:
            life.resolution = None
