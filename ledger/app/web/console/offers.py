"""The commands that a page offers beside a subject."""

from collections.abc import Iterator
from typing import NamedTuple

from ledger.app.web.console.visit import Visit
from ledger.app.web.rows import Row
from ledger.domain.catalog import COMMANDS
from ledger.domain.sending.files import SentFile
from ledger.domain.sending.outgoing import can_go
from ledger.domain.settlement.order import Order
from ledger.domain.values.schema import fields_of
from projections.duties.explain import Matter


class Offer(NamedTuple):
    label: str
    url: str
    # What a button sends. None if it takes a form.
    fields: dict[str, str] | None


def subject_field(command: str) -> str | None:
    model = COMMANDS[command]
    return next((spec.name for spec in fields_of(model) if spec.attribute == model.acts_on), None)


def offer_for(visit: Visit, task: Row) -> Offer | None:
    """For a row of `today`: one click if the command needs nothing more, else its form, filled in so far."""
    command, fields = task["action"], dict(task["fields"])
    if command is None or not visit.may(command):
        return None
    if command == "sending.file":
        return Offer(f"{visit.say('Send orders')}…", visit.fund_url("send", task["fund"]), None)
    specs, label = fields_of(COMMANDS[command]), visit.say.button(command)
    if subject := subject_field(command):
        fields[subject] = task["id"]
    elif command == "cash.credit":
        fields["settles"] = task["id"]
    elif task["kind"] == "netting":
        fields["kind"], (_, fields["netting_date"], fields["account"]) = "redemption", task["id"].split("/")
    needed = {spec.name for spec in specs if spec.required} - {"type", "fund", "id"}
    # What came back on a deposit is the bank's word, so it is keyed.
    # A doubt is not cleared by a click, before the entry has been seen.
    if needed <= fields.keys() and command not in ("instruction.submit", "deposit.mature", "entry.review"):
        return Offer(label, visit.fund_url(f"enter/{command}", task["fund"]), fields)
    return Offer(f"{label}…", visit.fund_url(f"enter/{command}", task["fund"], **fields), None)


def other_offers(visit: Visit, matter: Matter) -> Iterator[Offer]:
    """The forms that could name this subject. The ledger refuses a step that its status does not allow."""
    steps = [name for name, model in COMMANDS.items() if model.acts_on and name.startswith(f"{matter.kind}.")]
    if matter.kind == "instruction":
        afterwards = {"instruction.return"}
        is_open = bool(matter.item and matter.item.is_open)
        steps = [name for name in steps if (matter.status == "executed" if name in afterwards else is_open)]
    elif matter.status == "suspended":
        steps = [name for name in steps if name.endswith(".cancel")]
    elif matter.kind == "break" or (matter.status != "open" and matter.kind == "dispute"):
        steps = []
    if isinstance(matter.item, Order) and matter.item.is_exposed:
        brake = "order.release" if matter.status == "suspended" else "order.suspend"
        # An instruction has these under its own name.
        steps += ["order.waive", "order.advise", *([brake, "order.reject"] if matter.kind != "instruction" else [])]
    if isinstance(matter.item, SentFile) and matter.status == "sent":
        yield Offer(visit.say("Download the file"), visit.fund_url("sent-file", id=matter.id), None)
        steps.append("sending.withdraw")
    elif isinstance(matter.item, Order) and can_go(matter.item) and not matter.item.sent():
        steps.append("sending.skip")
    for name in (*steps, "chase.record", "dispute.open"):
        if visit.may(name):
            fields = {subject_field(name) or "about": matter.id}
            yield Offer(visit.say.command(name), visit.fund_url(f"enter/{name}", **fields), None)
