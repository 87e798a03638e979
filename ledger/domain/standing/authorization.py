"""Authorization notices: who may instruct the custodian, for what, and when."""

from collections.abc import Iterable
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import Field, StrictBool, StrictInt, field_validator

from ledger.domain.kernel.case import Case
from ledger.domain.kernel.items import Item
from ledger.domain.kernel.messages import Command, Event, Refusal
from ledger.domain.values.fields import (
    Amount,
    Code,
    Currency,
    ExactMoment,
    FieldError,
    Model,
    Moment,
    Stamp,
    Text,
    parse_currency,
)
from ledger.domain.values.times import end_of, local

Kind = Literal["investment", "redemption", "dividend", "fee", "expense", "deposit", "transfer", "fx"]


class Signer(Model):
    name: Text = Field(description="The person, or the electronic sender's id.")
    kinds: tuple[Kind, ...] | None = Field(None, description="What they may sign. Default: every kind.")
    limits: dict[Currency, Amount] | None = Field(
        None, description="The largest amount by currency. Where given, any other currency is over the limit."
    )
    electronic: StrictBool = Field(False, description="Whether the sender is a system, which has no seal.")

    @field_validator("limits", mode="before")
    @classmethod
    def _once_each(cls, limits: object) -> object:
        if isinstance(limits, dict) and len(set(map(parse_currency, limits))) < len(limits):
            raise ValueError("a currency is given twice")
        return limits


class IssueAuthorization(Command, name="authorization.issue"):
    """Record the manager's notice of who may sign. It binds only once it is confirmed."""

    example = """F1 --seal S2 --signers 甲 --signers '{"name": "乙", "limits": {"CNY": "5000000"}}'"""

    signers: tuple[Signer, ...] = Field(description="Who may sign.")
    seal: Text | None = Field(None, description="The specimen seal. Needed unless all signers are electronic.")
    signatures_required: Annotated[StrictInt, Field(ge=1, le=100)] = Field(
        1, description="How many must sign each instruction."
    )
    effective_from: Moment | None = Field(None, description="The earliest that it takes effect.")
    expires_at: ExactMoment | None = Field(None, description="When it ends. No earlier notice comes back.")

    def check(self) -> None:
        if self.seal is None and not all(signer.electronic for signer in self.signers):
            raise FieldError("seal", "is required unless every signer is electronic")
        seen: dict[str, Signer] = {}
        for signer in self.signers:
            if seen.setdefault(signer.name, signer) != signer:
                raise FieldError("signers", f"{signer.name} is listed twice, with different powers")

    def decide(self, case: Case) -> Event:
        needed = max(case.terms.authorization.fewest_signers, self.signatures_required)
        if len({signer.name for signer in self.signers}) < needed:
            return case.record(AuthorizationRejected, "rejected", reasons=["too_few_signers"])
        return case.record(
            AuthorizationIssued,
            "issued",
            effective_from=self.effective_from and local(self.effective_from, case.zone),
            expires_at=self.expires_at and local(self.expires_at, case.zone),
        )


class NoticeStep(Command):
    acts_on = "authorization"

    authorization: Code = Field(description="The notice's id.")


class ConfirmAuthorization(NoticeStep, name="authorization.confirm"):
    """Record the custodian's confirmation. From its effect, the notice replaces the one before.

    One that was issued earlier, and would take effect later, is `superseded`.
    """

    second_person = True
    example = "F1 N-2"

    def decide(self, case: Case) -> Event:
        confirmed = case.subject(Notice)
        issued = confirmed.first
        terms, effect = case.terms.authorization, max(case.at, issued.effective_from or case.at)
        # A confirmation that is keyed late may show that it did take effect before the notice that superseded it.
        later = case.fund.item(Notice, confirmed.last.subject) if confirmed.status == "superseded" else None
        if later and not confirmed.confirmation and effect <= (later.takes_effect or effect):
            case.not_before(issued.at)
        else:
            case.step(Notice, ("issued",))
        is_change = any(notice.confirmation for notice in case.fund.every(Notice))
        warning = terms.change_warning if is_change else None
        flags = ["short_warning"] if warning and effect.date() < case.after(issued.at.date(), warning) else []
        period, due = terms.change_original if is_change else terms.first_original, None
        if period:
            since = issued.at if period.since == "issue" else case.at
            due = end_of(case.after(since.date(), period), case.zone) if period.days else effect
        overtaken = [notice.id for notice in case.fund.every(Notice) if notice.is_overtaken_by(issued, effect, case.at)]
        more: dict[str, Any] = {"supersedes": overtaken} if overtaken else {}
        return case.record(AuthorizationConfirmed, "confirmed", flags=flags, original_due=due, **more)


class ReceiveOriginal(NoticeStep, name="authorization.original"):
    """Record that the paper original of a notice has come."""

    example = "F1 N-1"

    def decide(self, case: Case) -> Event:
        notice = case.subject(Notice)
        if notice.original or notice.status == "rejected":
            raise Refusal("wrong_status")
        case.not_before(notice.first.at)
        due = notice.confirmation and notice.confirmation.original_due
        return case.record(OriginalReceived, notice.status, flags=["original_late"] if due and case.at > due else [])


class RevokeAuthorization(NoticeStep, name="authorization.revoke"):
    """End a notice, as if it expired at this time. If it has yet to take effect, it never does."""

    example = 'F1 N-1 --reason "The seal was lost"'

    reason: Text = Field(description="Why.")

    def decide(self, case: Case) -> Event:
        effect = case.step(Notice, ("issued", "confirmed")).takes_effect
        more: dict[str, Any] = {"before_effect": True} if effect and effect > case.at else {}
        return case.record(AuthorizationRevoked, "revoked", **more)


class NoticeReceived(Event, abstract=True):
    opens = "authorization"
    command: IssueAuthorization
    effective_from: Stamp | None = None
    expires_at: Stamp | None = None


class AuthorizationIssued(NoticeReceived):
    pass


class AuthorizationRejected(NoticeReceived):
    pass


class AuthorizationConfirmed(Event):
    command: ConfirmAuthorization
    original_due: Stamp | None
    supersedes: tuple[str, ...] = ()

    def advances(self) -> tuple[str, ...]:
        return self.subject, *self.supersedes

    def status_of(self, subject: str) -> str | None:
        return "superseded" if subject in self.supersedes else self.status


class OriginalReceived(Event):
    is_reversible = True

    command: ReceiveOriginal


class AuthorizationRevoked(Event):
    command: RevokeAuthorization
    # Where this is not said, one that was revoked before its day still ends the one before it.
    before_effect: bool = False


class Signed(Command):
    """A command that needs the manager's authority."""

    seal: Text | None = Field(None, description="The seal on it. Electronic senders need none.")
    signers: tuple[Text, ...] = Field((), description="Who signed it.")


class Notice(Item):
    kind = "authorization"
    open_statuses = frozenset({"issued"})
    standing = True
    first: NoticeReceived

    def __init__(self, first: NoticeReceived) -> None:
        super().__init__(first)
        self.signers = {signer.name: signer for signer in first.command.signers}
        self.confirmation: AuthorizationConfirmed | None = None
        self.original: Event | None = None
        self.takes_effect: datetime | None = None
        self.ends = first.expires_at

    def apply(self, event: Event) -> None:
        if isinstance(event, OriginalReceived) or event.undoes():
            self.original = None if event.undoes() else event
            return
        super().apply(event)
        if self.status == "superseded" or getattr(event, "before_effect", False):
            self.takes_effect = None
        elif isinstance(event, AuthorizationConfirmed):
            self.confirmation = event
            self.takes_effect = max(event.at, self.first.effective_from or event.at)
        elif isinstance(event, AuthorizationRevoked):
            self.ends = min(event.at, self.ends or event.at)

    def is_overtaken_by(self, issued: NoticeReceived, effect: datetime, now: datetime) -> bool:
        """Whether it was issued before another, and would take effect after that one does."""
        if (self.first.at, self.first.seq) >= (issued.at, issued.seq):
            return False
        if self.status == "issued":
            return max(now, self.first.effective_from or now) >= effect
        return self.status == "confirmed" and self.takes_effect is not None and self.takes_effect > effect

    def is_pending(self, at: datetime) -> bool:
        """Whether, at a moment, it had come and lacked only the custodian's confirmation."""
        came = self.first.status == "issued" and self.first.at <= at and all(step.at > at for step in self.steps[1:])
        return came and (self.first.effective_from or at) <= at and not (self.ends and self.ends <= at)

    def limits_any(self, command: Signed) -> bool:
        return any(self.signers[name].limits is not None for name in command.signers if name in self.signers)

    def objections(self, command: Signed, kind: str | None, amount: Decimal | None, currency: str | None) -> list[str]:
        """Why this notice does not authorise the command. What is None is not judged."""
        names = set(command.signers)
        known = [self.signers[name] for name in names if name in self.signers]
        reasons = []
        if command.seal is None or command.seal != self.first.command.seal:
            electronic = bool(names) and sum(signer.electronic for signer in known) == len(names)
            if not electronic:
                reasons.append("seal_mismatch")
        if len(known) < len(names):
            reasons.append("unknown_signer")
        if len(names) < self.first.command.signatures_required:
            reasons.append("too_few_signatures")
        for signer in known:
            if signer.kinds is not None and kind is not None and kind not in signer.kinds:
                reasons.append("kind_not_permitted")
            if signer.limits is not None and amount is not None and currency is not None:
                limit = signer.limits.get(currency)
                if limit is None or amount > limit:
                    reasons.append("over_limit")
        return reasons


def in_force(notices: Iterable[Notice], at: datetime) -> Notice | None:
    """The notice that took effect last by this moment, unless it has ended."""
    latest, rank = None, None
    for notice in notices:
        if notice.confirmation and notice.takes_effect and notice.takes_effect <= at:
            candidate = (notice.takes_effect, notice.confirmation.seq)
            if rank is None or candidate > rank:
                latest, rank = notice, candidate
    return None if latest is None or (latest.ends and latest.ends <= at) else latest


def original_missing(notices: Iterable[Notice], notice: Notice, at: datetime) -> bool:
    """Whether this is the fund's first notice, and its paper original was due by a moment and had not come."""
    confirmed = notice.confirmation
    if not (confirmed and confirmed.original_due and confirmed.original_due <= at):
        return False
    is_first = not any(other.confirmation and other.confirmation.seq < confirmed.seq for other in notices)
    return is_first and not (notice.original and notice.original.at <= at)


def require_authority(
    case: Case, command: Signed, kind: str | None, amount: Decimal | None = None, currency: str | None = None
) -> str:
    """The notice in force, if it authorises the command. What is None is not judged."""
    notice = in_force(case.fund.every(Notice), case.at)
    if notice is None:
        raise Refusal("no_authorization")
    if reasons := notice.objections(command, kind, amount, currency):
        raise Refusal(*reasons)
    return notice.id
