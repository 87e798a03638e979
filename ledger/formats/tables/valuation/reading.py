"""A valuation table as one command, proved against the table's own totals."""

import re
from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from typing import Any

from ledger.domain.values.money import ZERO
from ledger.errors import malformed
from ledger.formats.content import Draft
from ledger.formats.options import Hints
from ledger.formats.tables import cells
from ledger.formats.tables.grid import Grid, Row, cell_at
from ledger.formats.tables.headings import Layout
from ledger.formats.tables.records import read_table
from ledger.formats.tables.table import Table
from ledger.formats.tables.valuation.accounts import Account, lowest, total, tree, without_repeats
from ledger.formats.tables.valuation.foot import Foot, fund_in_title, is_foot, read_foot, valued_on

_ACCOUNT = re.compile(r"[1-9][0-9]{3}(?![0-9]*[/年]|-[0-9]{1,2}-[0-9]{1,2}(?![0-9-]))")
# In the funds' chart of accounts, the first digit tells assets, liabilities and what may be either from equity.
_SIGNS = {"1": 1, "2": -1, "3": 1}
_EQUITY = re.compile("实收|所有者权益|损益平准金|本年利润|本期利润|利润分配|资本公积")
_ACCOUNTS_NAMED = 5


def read_valuation(grid: Grid, layout: Layout, hints: Hints) -> tuple[Draft, list[str]]:
    """With notes on what does not add up."""
    position = layout.columns["code"].position

    def is_account(row: Row) -> bool:
        code = cells.narrow(cells.read_text(cell_at(row[1], position)))
        return bool(_ACCOUNT.match(code)) and (code[0] in _SIGNS or not is_foot(row[1]))

    body = grid.rows[layout.start :]
    accounts, rest = list(filter(is_account, body)), [row for row in body if not is_account(row)]
    if not accounts:
        raise malformed(grid.name, "the valuation table has no row with an account code such as 1002")
    for number, row in rest:
        if why := cells.doubt_of(cell_at(row, position)):
            raise malformed(grid.place(number, position), why, "code")
        if number < accounts[-1][0] and _has_quantity((number, row), layout):
            raise malformed(grid.place(number, position), "a holding needs an account code such as 1103.01", "code")
    own = replace(grid, rows=grid.rows[: layout.start] + accounts, ends_abruptly=False)
    table = read_table(own, layout, hints, with_asides=False)
    for remark in rest:
        table.values.take_units(remark, is_late=True)
    foot = read_foot(table, rest)
    net_assets = _net_assets(grid, foot)
    tops = [top for top in tree(table.records) if top.code[0] in _SIGNS and not _EQUITY.match(top.name)]
    out: list[tuple[Account, Decimal]] = []
    counted, signs = _counted([leaf for top in tops for leaf in lowest(top, out)], net_assets)
    lines = [_line(table, each, signs) for each in counted if each.record.values.keys() & {"value", "quantity"}]
    fields = {"type": "statement.valuation", "date": valued_on(table, rest), "lines": lines, "net_assets": net_assets}
    fields |= {"per_unit": foot.totals["per_unit"]} if "per_unit" in foot.totals else {}
    fields |= {"classes": list(foot.classes.values())} if foot.classes else {}
    first = table.records[0].row
    draft = Draft(grid.place(first), first, fields, fund=table.records[0].fund or fund_in_title(table))
    return draft, [*table.notes, *_proof(table, foot, lines, out, net_assets)]


def _has_quantity(row: Row, layout: Layout) -> bool:
    """Whether a row has a price and a quantity, as no total does."""
    columns = [layout.columns.get(name) for name in ("quantity", "price")]
    return all(column and re.search("[1-9]", str(cell_at(row[1], column.position))) for column in columns)


def _net_assets(grid: Grid, foot: Foot) -> Decimal:
    totals = foot.totals
    if "net_assets" in totals:
        return totals["net_assets"]
    if totals.keys() >= {"assets", "liabilities"}:
        return totals["assets"] - abs(totals["liabilities"])
    # Without it, a table that was cut short would read as a smaller fund.
    raise malformed(grid.name, "the valuation table has no row 基金资产净值 at its foot: is it cut short?")


def _counted(leaves: list[Account], net_assets: Decimal) -> tuple[list[Account], dict[str, int]]:
    """The accounts and the signs that give net assets. A few systems write liabilities with a minus."""
    for signs in (_SIGNS, dict.fromkeys(_SIGNS, 1)):
        for way in without_repeats(leaves):
            sums = (sign * total([each for each in way if each.code[0] == digit]) for digit, sign in signs.items())
            is_written_so = signs is _SIGNS or total([each for each in way if each.code[0] == "2"]) < 0
            if is_written_so and sum(sums) == net_assets:
                return way, signs
    return leaves, _SIGNS


def _line(table: Table, account: Account, signs: dict[str, int]) -> dict[str, Any]:
    values, heading = account.record.values, account.heading()
    if account.value is None and values["quantity"]:
        raise table.fault(account.record, "value", "is required")
    line = {"heading": heading, "name": values.get("name"), "value": signs[account.code[0]] * (account.value or ZERO)}
    if heading == "security":
        line |= {"security": account.security, "quantity": values.get("quantity"), "price": values.get("price")}
    return line


def _proof(
    table: Table, foot: Foot, lines: list[dict[str, Any]], out: list[tuple[Account, Decimal]], net_assets: Decimal
) -> Iterator[str]:
    place, totals = foot.places.get("net_assets", table.grid.name), foot.totals

    def differs(where: str, what: str, found: Decimal, stated: Decimal) -> str:
        return f"{where}: {what} is {found:,}, but the table says {stated:,}, which is {abs(stated - found):,} out"

    if (found := sum((line["value"] for line in lines), ZERO)) != net_assets:
        yield differs(place, "the sum of the accounts", found, net_assets)
        for account, below in out[:_ACCOUNTS_NAMED]:
            where = table.grid.place(account.record.row)
            yield differs(where, f"the sum of the accounts under {account.code}", below, account.value or ZERO)
    if totals.keys() >= {"assets", "liabilities"}:
        assets, liabilities = totals["assets"], totals["liabilities"]
        if net_assets not in (assets - liabilities, assets - abs(liabilities)):
            yield differs(place, "assets less liabilities", assets - liabilities, net_assets)
    shares = [each["net_assets"] for each in foot.classes.values() if "net_assets" in each]
    if len(shares) > 1 and sum(shares) != net_assets:
        yield differs(place, "the sum of the classes", sum(shares, ZERO), net_assets)
