"""What a depository's word does to a trade or a repo, given how that stands."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from ledger.domain.kernel.postings import cash_moved
from ledger.domain.values.times import end_of
from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.workflows.account_numbers import account_numbered
from ledger.workflows.binding.arrival import Arrival, Order, require_same
from ledger.workflows.binding.early import attempt
from ledger.workflows.binding.parts import part_confirmed
from ledger.workflows.drafting import as_id

Commands = Iterator[dict[str, Any]]
_DEAL = ("security", "quantity", "amount", "settle_date")
_UNMATCHED = ("unmatched", "mismatched")


def _order(arrival: Arrival, draft: Draft) -> Order | None:
    order = arrival.order_of(draft, draft.fields.get("amount"))
    if order is None:
        # The status of a cancellation quotes the request, which names the trade.
        requests = filter(None, (arrival.fund.event(as_id(name, arrival.hints.prefix)) for name in draft.references))
        subjects = tuple(event.subject for event in requests if event.command.type.endswith(".cancel"))
        order = arrival.order_of(Draft(draft.place, draft.row, {}, references=subjects))
    return order


def _noted(arrival: Arrival, draft: Draft, order: Order | None, advice: str, **more: Any) -> dict[str, Any]:
    said = {name: draft.fields.get(name) for name in ("reason", "meaning")} | more
    if order and order.kind != "trade":
        return arrival.step(draft, "order.advise", order=order.id, advice=advice, **said)
    return arrival.step(
        draft, "trade.advise", trade=order.id if order else draft.fields["trade"], advice=advice, **said
    )


def _deal(order: Order) -> dict[str, Any]:
    return {name: order.fields.get(name) or 0 for name in _DEAL}


def advice(arrival: Arrival, draft: Draft) -> Commands:
    yield _noted(arrival, draft, _order(arrival, draft), draft.fields["advice"])


def failing(arrival: Arrival, draft: Draft) -> Commands:
    order = _order(arrival, draft)
    if order and (order.kind != "trade" or order.status in _UNMATCHED):
        yield _noted(arrival, draft, order, "SETT//PENF")
    else:
        yield draft.fields | ({"trade": order.id} if order else {})


def matching(arrival: Arrival, draft: Draft) -> Commands:
    """A status need not repeat the details that were matched, and each later one says again that they are."""
    order, fields = _order(arrival, draft), draft.fields
    if order is None or order.kind != "trade" or order.status == "rejected":
        is_whole = order is None and fields.keys() >= set(_DEAL)
        yield fields if is_whole else _noted(arrival, draft, order, "MTCH//MACH")
        return
    require_same(draft, order, **{name: draft.stated.get(name) for name in ("side", "currency")})
    fields = _deal(order) | fields | {"trade": order.id}
    agrees = all(fields[name] == ours for name, ours in _deal(order).items())
    if order.status in _UNMATCHED:
        order.status = "matched" if agrees else "mismatched"
        yield fields
    elif agrees or order.status != "matched":
        # After a part has settled, the details are those of what is left.
        yield _noted(arrival, draft, order, "MTCH//MACH")
    else:
        yield fields


def settlement(arrival: Arrival, draft: Draft) -> Commands:
    order, fields = _order(arrival, draft), dict(draft.fields)
    if isinstance(day := fields.get("at"), date) and not isinstance(day, datetime):
        # A confirmation gives only the day. By its end, the cash that paid for it had come.
        fields["at"] = end_of(day, arrival.fund.zone) if day < arrival.fund.now.date() else None
    if order is None:
        yield fields
        return
    fields["at"] = arrival.not_before(order, fields.get("at"))
    if (order.kind == "repo") != draft.stated.get("is_repo", order.kind == "repo"):
        raise malformed(draft.place, f"it confirms another kind of deal than {order.id}: deal with it by hand")
    if draft.numbers and (account := account_numbered(arrival.fund, draft.numbers[0], fields.get("currency"))):
        require_same(draft, order, account=account.name)
    if order.kind == "repo":
        yield _repo_leg(arrival, draft, order, fields)
        return
    fields["trade"] = order.id
    if draft.stated.get("is_free") and (order.fields.get("amount") or "amount" in fields):
        # No cash moved, whatever amount the message quotes.
        fields["amount"] = 0
    if order.status in _UNMATCHED and fields.get("security") in (None, order.fields.get("security")):
        # What has settled was matched.
        order.status = "matched"
        implied = {"id": f"{fields['id']}-matched", "trade": order.id, "at": fields.get("at")}
        yield arrival.step(draft, "trade.match") | _deal(order) | implied
    stated = {name: fields[name] for name in ("security", "side", "quantity", "amount", "currency") if name in fields}
    if order.status == "settled" and all(theirs == (order.fields.get(name) or 0) for name, theirs in stated.items()):
        # A run, or another message, was first.
        yield _noted(arrival, draft, order, "confirmed")
    elif part := part_confirmed(arrival, draft, order):
        moved = abs(cash_moved(part.postings, order.fields.get("account") or "")) + getattr(part, "credited", 0)
        ours = Order(order.id, order.kind, order.status, order.fields | {"amount": moved})
        require_same(draft, ours, **{name: theirs for name, theirs in stated.items() if name != "quantity"})
        yield _noted(arrival, draft, order, "confirmed", reason=part.command.id)
    else:
        yield fields


def _repo_leg(arrival: Arrival, draft: Draft, order: Order, fields: dict[str, Any]) -> dict[str, Any]:
    """The lender receives the securities when the repo opens, and gives them back when it closes."""
    opens = (fields["side"] == "buy") == (order.fields["side"] == "reverse_repo")
    repo = order.item
    owed = order.fields["amount"] if opens else repo.closing()[1] if repo else order.fields["closing_amount"]
    ours = Order(order.id, order.kind, order.status, order.fields | {"amount": owed})
    amount = 0 if draft.stated.get("is_free") else fields.get("amount")
    require_same(draft, ours, amount=amount, currency=fields.get("currency"))
    pledged = [dict(position) for position in order.fields.get("collateral", ())]
    if pledged and pledged != [{name: fields.get(name) for name in ("security", "quantity")}]:
        raise malformed(draft.place, f"it confirms other collateral than that of {order.id}: deal with it by hand")
    if repo and (repo.has_opened if opens else order.status == "closed"):
        return _noted(arrival, draft, order, "confirmed")
    return arrival.step(draft, "repo.open" if opens else "repo.close", repo=order.id, at=fields.get("at"))


def cancellation(arrival: Arrival, draft: Draft) -> Commands:
    order = _order(arrival, draft)
    if order and order.kind == "repo":
        signed = {name: draft.fields.get(name) for name in ("seal", "signers")}
        yield arrival.step(draft, "repo.cancel", repo=order.id, **signed)
    else:
        yield draft.fields | ({"trade": order.id} if order else {})


def reversal(arrival: Arrival, draft: Draft) -> Commands:
    """The confirmation is undone, and its order then waits: a run would only settle it again."""
    name = as_id(draft.fields["entry"], arrival.hints.prefix)
    entry = attempt(arrival.fund, name)[0]
    order = arrival.order_of(Draft(draft.place, draft.row, {}, references=(entry.subject,))) if entry else None
    if entry is None or order is None:
        message = (
            f"it takes back confirmation {name}, which is not recorded: import that first, or deal with it by hand"
        )
        raise malformed(draft.place, message)
    if entry.command.type.endswith(".advise"):
        # The confirmation found the order settled, so it is that step which is undone.
        part = getattr(entry.command, "reason", None)
        steps = (step for step in reversed(order.item.steps) if step.postings and part in (None, step.command.id))
        entry = next(steps, entry)
    if entry.postings:
        yield draft.fields | {"entry": entry.command.id}
    waits = _noted(arrival, draft, order, "reversed", meaning="cancelled")
    yield waits | ({"id": f"{waits['id']}-advised"} if entry.postings else {})
