"""Comparing the manager's valuation table with the custodian's own valuation, line by line."""

import re
from collections import defaultdict
from collections.abc import Iterator
from datetime import tzinfo
from decimal import Decimal
from typing import Literal

from pydantic import Field

from ledger.domain.books.classes import classes_of
from ledger.domain.books.nav import ClassNav
from ledger.domain.books.portfolio import Line, Portfolio, total
from ledger.domain.books.valuation import Valuer
from ledger.domain.kernel.case import Case
from ledger.domain.kernel.fund import Fund
from ledger.domain.kernel.messages import Event
from ledger.domain.reconciliation.breaks import Break, Reconciled, Reconciliation, Statement
from ledger.domain.standing.standpoint import Standpoint
from ledger.domain.values.fields import Amount, Code, Day, FieldError, Model, Text
from ledger.domain.values.money import ZERO, as_written, rounded, trimmed

Heading = Literal[
    "security",
    "cash",
    "reserve",
    "reverse_repo",
    "repo",
    "interest",
    "settlement",
    "registrar",
    "management_fee",
    "custody_fee",
    "sales_service_fee",
    "distribution",
    "other",
]
_HEADINGS = {"deposit": "cash", "advance": "other", "adjustment": "other", "receipt": "other", "coupon": "other"}


class TableLine(Model):
    heading: Heading = Field(description="What it is. `cash` takes in term deposits, and `interest` all that accrues.")
    security: Code | None = Field(None, description="The security, or an account code that ends in it.")
    name: Text | None = Field(None, description="The table's name for it.")
    quantity: Amount | None = Field(None, description="How much of the security.")
    price: Amount | None = Field(None, description="Its price.")
    value: Amount = Field(description="In the fund's currency, without interest. A liability is negative.")


class TableClass(Model):
    share_class: Text = Field(alias="class", description="The table's name for it, which ends in the class, as A类.")
    net_assets: Amount | None = Field(None, description="Its net assets.")
    per_unit: Amount | None = Field(None, description="Its NAV per unit.")


class ReconcileValuation(Statement, name="statement.valuation"):
    """Compare the manager's valuation table with the custodian's own valuation of that day.

    Each holding is compared by itself, and the rest by heading. What differs is a break.
    """

    example = """F1 --date 2026-01-30 --lines '{"heading": "cash", "value": "9000000.00"}'"""

    date: Day = Field(description="The day that was valued.")
    lines: tuple[TableLine, ...] = Field(description="The lowest accounts only: a parent would count them twice.")
    net_assets: Amount | None = Field(None, description="The table's net assets.")
    per_unit: Amount | None = Field(None, description="Its NAV per unit, which is compared if there is one class.")
    classes: tuple[TableClass, ...] = Field((), description="The table's figures for each class of units.")

    def check(self) -> None:
        for number, line in enumerate(self.lines, 1):
            if (line.heading == "security") != (line.security is not None):
                raise FieldError(f"lines[{number}].security", "goes with the heading `security`")

    def period(self) -> str:
        return f"/{Reconciliation.kind}/{self.date}/valuation"

    def decide(self, case: Case) -> Event:
        case.on_or_after(self.date)
        adds_up = self.net_assets in (None, sum(line.value for line in self.lines))
        return self._conclude(case, ValuationReconciled, () if adds_up else ["does_not_add_up"])

    def differences(self, fund: Fund, zone: tzinfo) -> list[Break]:
        valuer = Valuer(Standpoint.on(fund, zone), self.date)
        portfolio, decimals = valuer.portfolio(), valuer.terms.valuation.decimals
        breaks = [*self._of_securities(portfolio, decimals), *self._of_headings(portfolio, decimals)]
        if self.net_assets is not None and portfolio.net_assets not in (None, self.net_assets):
            breaks.append(self._break("net_assets_differs", portfolio.net_assets, self.net_assets))
        classes = classes_of(valuer, portfolio).lines
        if self.per_unit is not None and len(classes) == 1 and classes[0].per_unit != self.per_unit:
            breaks.append(self._break("per_unit_differs", classes[0].per_unit, self.per_unit))
        return [*breaks, *self._of_classes(classes)]

    def _of_classes(self, classes: list[ClassNav]) -> Iterator[Break]:
        for stated in self.classes if classes else ():
            own = _class_named(stated.share_class, classes)
            if own is None:
                yield self._break("missing_in_ledger", None, stated.net_assets, text=stated.share_class)
                continue
            about = {"ref": own.share_class, "text": stated.share_class}
            if stated.net_assets not in (None, own.net_assets):
                yield self._break("net_assets_differs", own.net_assets, stated.net_assets, **about)
            if own.units and stated.per_unit not in (None, own.per_unit):
                yield self._break("per_unit_differs", own.per_unit, stated.per_unit, **about)

    def _break(self, kind: str, ours: Decimal | None, theirs: Decimal | None, **about: str | None) -> Break:
        return Break.model_validate({"kind": kind, "ledger": ours, "external": theirs, "day": self.date, **about})

    def _of_securities(self, portfolio: Portfolio, decimals: int) -> Iterator[Break]:
        ours = {line.id: line for line in portfolio.lines if line.kind == "security"}
        theirs: defaultdict[str, list[TableLine]] = defaultdict(list)
        for line in self.lines:
            if line.security:
                theirs[_held_as(line.security, ours)].append(line)
        for code in sorted({*ours, *theirs}):
            held, stated = ours.get(code), theirs.get(code, [])
            value = as_written(sum((line.value for line in stated), ZERO), decimals)
            quantity = trimmed(sum((line.quantity or ZERO for line in stated), ZERO))
            about = {"security": code, "text": stated[0].name if stated else None}
            price = next((line.price for line in stated if line.price is not None), None)
            if held is None:
                yield from [self._break("missing_in_ledger", None, value, **about)] if value or quantity else ()
            elif not stated:
                yield self._break("missing_in_statement", held.principal, None, **about)
            elif held.quantity != quantity:
                yield self._break("quantity_differs", held.quantity, quantity, **about)
            elif held.value is None:
                yield self._break("not_valued", None, value, security=code, text=f"missing: {'; '.join(held.missing)}")
            elif held.principal != value:
                if held.basis == "market" and held.price is not None and price not in (None, _like(held.price, price)):
                    yield self._break("price_differs", held.price, price, **about)
                else:
                    yield self._break("value_differs", held.principal, value, **about)

    def _of_headings(self, portfolio: Portfolio, decimals: int) -> Iterator[Break]:
        ours: defaultdict[str, list[Decimal | None]] = defaultdict(list)
        for line in portfolio.lines:
            if line.kind != "security":
                ours[_heading(line)].append(line.principal)
            if line.interest or (line.value is None and "debt" in line.labels):
                ours["interest"].append(None if line.value is None else line.interest)
        for heading in sorted({*ours, *(line.heading for line in self.lines)} - {"security"}):
            stated = [line for line in self.lines if line.heading == heading]
            own, value = total(ours[heading]), sum((line.value for line in stated), ZERO)
            if own != value:
                names = ", ".join(dict.fromkeys(line.name for line in stated[:20] if line.name))[:1000] or None
                figures = as_written(own, decimals), as_written(value, decimals)
                yield self._break("not_valued" if own is None else "value_differs", *figures, ref=heading, text=names)


def _heading(line: Line) -> str:
    if line.kind == "fee":
        return f"{line.id.partition('/')[0]}_fee"
    return "reserve" if "reserve" in line.labels else _HEADINGS.get(line.kind, line.kind)


def _class_named(written: str, classes: list[ClassNav]) -> ClassNav | None:
    """A table gives a class's code, its name, or both. A name ends in the class's letter."""

    def letter(name: str) -> str | None:
        found = re.search(r"(?<![A-Za-z])([A-Z]) ?[类级]?(?:份额)?$", name)
        return found[1] if found else None

    words = {written, *written.split(), *re.findall("[A-Za-z0-9]+", written)[:1]}
    named = [line for line in classes if line.share_class in words]
    named = named or [line for line in classes if letter(written) and letter(line.share_class) == letter(written)]
    return named[0] if len(named) == 1 else None


def _like(price: Decimal, stated: Decimal | None) -> Decimal:
    """Our price, to as many decimals as the table shows."""
    return price if stated is None else rounded(price, max(2, -int(stated.as_tuple().exponent)))


def _held_as(written: str, held: dict[str, Line]) -> str:
    """The ledger's code for a table's, which may have an account before it and a market after it."""
    if written in held:
        return written
    bare = written.split()[0]
    stems = {code: code.split()[0].partition(".")[0] for code in held}
    # Each level of an account has two digits, or four.
    fitting = [
        code for code, stem in stems.items() if stem and bare.endswith(stem) and (len(bare) - len(stem)) % 2 == 0
    ]
    longest = [code for code in fitting if len(code) == max(map(len, fitting))]
    marked = [code for code in longest if code.replace(".", " ").endswith(written.split()[-1])]
    return longest[0] if len(longest) == 1 else marked[0] if len(marked) == 1 else written


class ValuationReconciled(Reconciled):
    command: ReconcileValuation
