"""Word that was refused for coming before its order. It applies when it comes again, and stops the order meanwhile."""

from collections.abc import Iterator, Mapping
from typing import Any

from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Command, CommandRefused, Event
from ledger.domain.reconciliation.advices import EntryAdvised
from ledger.workflows.drafting import as_id
from ledger.workflows.repeats import recorded_under


def came_early(event: Event) -> bool:
    return isinstance(event, CommandRefused) and event.reasons == ("unknown_subject",)


def is_void(fund: Fund, event: Event) -> bool:
    """Whether a bank's word was taken for a movement, and a person has since undone that, or the movement."""
    entry = fund.event(event.subject) if isinstance(event, EntryAdvised) else None
    if entry is None:
        return False
    later = (each for told in (event, entry) for each in fund.tagged(told.command.id))
    return any(each.undoes() in (event.seq, entry.seq) and not each.command.origin for each in later)


def attempt(fund: Fund, name: str) -> tuple[Event | None, str]:
    """The last record of the message with this id, and the id for another. A refusal spends its id."""
    last, number = fund.event(name), 2
    while again := fund.event(f"{name}-again-{number}"):
        last, number = again, number + 1
    return last, f"{name}-again-{number}"


def _meaning(refused: Command) -> str | None:
    if refused.type.endswith(".cancel"):
        return "cancel_requested"
    meaning = "rejected" if refused.type == "instruction.return" else getattr(refused, "meaning", None)
    return None if meaning == "stands" else meaning


def stops(fund: Fund, commands: list[Command], prefix: str) -> Iterator[tuple[Command, Mapping[str, Any]]]:
    """For each new order that a refused message had called off, the advice that keeps a run from it."""
    orders = [each for each in commands if each.type in ("instruction.submit", "trade.book", "repo.book")]
    # One that this file tells again needs no advice.
    again = {each.id.rpartition("-again-")[0] for each in commands}
    names = {as_id(name, prefix): order for order in orders if order.origin for name in order.origin.references}
    names |= {order.id: order for order in orders}
    early = {name: list(filter(came_early, events)) for name, events in fund.history.tagged(names).items()}
    recorded = recorded_under(fund, (names[name].id for name, events in early.items() if events))
    for name, events in early.items():
        order = names[name]
        for event in events if order.id not in recorded else ():
            refused = event.command
            is_waiting = refused.origin and refused.id not in again and attempt(fund, refused.id)[0] == event
            if is_waiting and (meaning := _meaning(refused)):
                said = {"order": order.id, "advice": meaning, "meaning": meaning, "reason": refused.id}
                yield order, {"type": "order.advise", "id": f"{refused.id}-stops", "at": order.at, **said}
