"""What can be done to an order of any kind while it waits."""

from tests.simulation.model import instructions, trades
from tests.simulation.model.authority import authorised
from tests.simulation.model.book import Decision, refuse_if, rule
from tests.simulation.model.financing import has_opened
from tests.simulation.model.gate import last_tie, refuse_if_credited

OPEN = {
    **dict.fromkeys(instructions.OPENERS, instructions.OPEN),
    "trade.book": trades.OPEN,
    "repo.book": "booked open failing suspended",
    "deposit.book": "accepted held placed suspended",
}
# By the first word of a step's type, the commands that begin what it can act on.
OPENERS = {"order": OPEN, "instruction": instructions.OPENERS} | {x: [f"{x}.book"] for x in ("trade", "repo", "deposit")}  # fmt: skip


def _life(case):
    return case.life(*OPENERS[case.command.type.partition(".")[0]])


def _has_begun(life):
    """Whether something has moved that binds the fund to go on."""
    return trades.legs_moved(life) or has_opened(life) or life[-1].status == "placed"


def _has_more_to_give(life):
    order = life[0].command
    if order.type == "trade.book":
        return (trades.LEGS[order.method][1] == "cash") == (order.side == "buy")
    return order.side == "repo"


@rule("instruction.cancel", "trade.cancel", "repo.cancel", "deposit.cancel", "instruction.reject", "order.reject")
def call_off(case, c):
    life = _life(case)
    case.step(life, OPEN[life[0].type], unless=_has_begun(life))
    refuse_if_credited(case.book, life)
    refuse_if(last_tie(case.book, case.subject, case.at) > case.at, "out_of_order")
    if c.type.endswith(".reject"):
        return Decision("rejected")
    authorised(case, instructions.order_of(life).kind or ("deposit" if c.type == "deposit.cancel" else "investment"))
    return Decision("cancelled")


@rule("instruction.suspend", "order.suspend")
def suspend(case, c):
    life = _life(case)
    case.step(life, OPEN[life[0].type].replace("suspended", ""))
    refuse_if(_has_begun(life) and not _has_more_to_give(life), "wrong_status")
    return Decision("suspended")


@rule("instruction.release", "order.release")
def release(case, c):
    life = _life(case)
    case.step(life, "suspended")
    return Decision(life[-2].status.replace("held", "accepted"))


@rule("trade.advise", "order.advise")
def advise(case, c):
    return Decision(_life(case)[-1].status)
