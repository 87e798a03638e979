"""The one careful person. She looks only at what `today` shows her, and then finds out what is so."""

from tests.simulation.business.office import CHECKER, SENIOR

STOPS = {"clearing.notice": ("clearing.cancel", "notice"), "registrar.confirm": ("registrar.cancel", "confirmation"), "cash.credit": ("entry.reverse", "entry")}  # fmt: skip


def look_into(o, *, share=1, keeps_copies=False):
    """Deal with a share of the objections and doubts, and say how many commands that took."""
    before = o.counts["commands"]
    for row in o.view("today"):
        name = row["id"]
        if not (row["objections"] or row["kind"] == "review") or o.rng.random() >= share:
            continue
        type = o.sent.get(name, {}).get("type")
        if name in o.slips | o.copies:
            if not (keeps_copies and name in o.copies and type != "cash.credit"):
                stop, field = STOPS.get(type, ("order.reject", "order"))
                o.key(stop, **{field: name}, reason="It is not owed", by=CHECKER)
        elif "ambiguous_match" in row["objections"]:
            _say_what_it_is_for(o, name)
        elif row["kind"] == "review":
            o.key("entry.review", entry=name, by=SENIOR if o.sent.get(name, {}).get("by") == CHECKER else CHECKER)
        else:
            o.key("order.waive", order=name, objections=row["objections"], reason="It is owed", by=CHECKER)
    return o.counts["commands"] - before


def _say_what_it_is_for(o, name):
    """A match is refused if the order's own step has booked the money. Then the credit is keyed anew."""
    order, told = o.meant[name], o.sent[name]
    if o.key("entry.match", entry=name, settles=order, by=CHECKER).outcome == "refused":
        o.key("entry.reverse", entry=name, reason="It is for an order", by=CHECKER)
        o.key("cash.credit", **{field: told[field] for field in ("account", "amount", "at", "ref")}, settles=order)
