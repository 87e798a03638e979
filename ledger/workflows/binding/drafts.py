"""The commands that one draft is, for this fund."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from ledger.domain.catalog import COMMANDS
from ledger.formats.content import Draft
from ledger.workflows.binding import entries, income, payments, trades
from ledger.workflows.binding.accounts import with_accounts
from ledger.workflows.binding.arrival import Arrival
from ledger.workflows.binding.faces import quantity_of
from ledger.workflows.binding.sent import one_for_each
from ledger.workflows.drafting import with_kind, with_quantities

# The messages whose meaning depends on what the fund already has.
_ANSWERS: dict[str, Callable[[Arrival, Draft], Iterable[dict[str, Any]]]] = {
    "trade.match": trades.matching,
    "trade.fail": trades.failing,
    "trade.advise": trades.advice,
    "trade.settle": trades.settlement,
    "trade.cancel": trades.cancellation,
    "entry.reverse": trades.reversal,
    "order.advise": payments.status,
    "instruction.return": payments.coming_back,
    "instruction.cancel": payments.cancellation,
    "cash.credit": entries.credit,
    "cash.debit": entries.debit,
    "receipt.expect": income.notice,
    "receipt.cancel": income.withdrawal,
}


def bound_fields(arrival: Arrival, draft: Draft) -> Iterator[dict[str, Any]]:
    """The draft in the fund's own names and units, with any step that it implies."""
    draft = _onshore_code(draft)
    fields = with_quantities(draft.fields, partial(quantity_of, arrival, draft))
    if len(signers := fields.get("signers", ())) == 1 and "seal" not in fields:
        # A head office's BIC is written with or without its XXX.
        forms = (signers[0], str(signers[0]).removesuffix("XXX"), f"{signers[0]}XXX")
        fields["signers"] = [next((form for form in forms if form in arrival.signers), signers[0])]
    if answer := _ANSWERS.get(fields["type"]):
        for each in one_for_each(arrival.fund, replace(draft, fields=fields)):
            yield from answer(arrival, each)
        return
    if "account" in COMMANDS[fields["type"]].model_fields:
        fields = with_accounts(arrival, draft, fields)
    arrival.brings(fields := with_kind(fields), draft.aliases)
    yield fields


def _onshore_code(draft: Draft) -> Draft:
    """CNH is no currency of its own: it is the renminbi, held offshore."""
    if "CNH" not in (draft.fields.get("currency"), draft.stated.get("currency")):
        return draft
    fields, stated = (
        {**each, "currency": "CNY"} if "currency" in each else each for each in (draft.fields, draft.stated)
    )
    return replace(draft, fields=fields, stated=stated | {"offshore": True})
