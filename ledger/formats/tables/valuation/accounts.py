"""The tree of a valuation table's accounts, and which of them count."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property

from ledger.domain.values.money import ZERO
from ledger.formats.tables.cells import narrow
from ledger.formats.tables.table import Record
from ledger.formats.tables.vocabulary import PATTERNS, heading_named

# For a table that leaves out the top accounts, whose names would tell.
_NOT_HELD = {
    "1111": "reverse_repo",
    "1121": "other",
    "1122": "other",
    "1123": "other",
    "1131": "other",
    "1132": "interest",
}
# The same in the chart for enterprises, which trusts use: held to maturity, for sale, and long-term.
_HELD = ("11", "150")


@dataclass(eq=False)
class Account:
    record: Record
    code: str
    above: list["Account"]
    below: list["Account"] = field(default_factory=list)

    @property
    def value(self) -> Decimal | None:
        return self.record.values.get("value")

    @property
    def name(self) -> str:
        return str(self.record.values.get("name", ""))

    @cached_property
    def is_gain(self) -> bool:
        """Whether it is, or is under, the sub-account for what a holding has gained."""
        if self.above and self.above[-1].is_gain:
            return True
        if len(self.code) == 4 or self.record.values.get("quantity"):
            return False
        own = self.code.removeprefix(self.above[-1].code).strip(". ") if self.above else ""
        return "99" in (own, self.code[6:8], *self.code.split(".")[-2:-1]) or bool(PATTERNS["gain"].search(self.name))

    @cached_property
    def security(self) -> str:
        parts = self.code.split(".")
        if len(parts) == 1:
            return self.code.removeprefix(self.above[-1].code) if self.above else self.code
        has_market = parts[-1].isalpha() and len(parts[-1]) == 2 and (parts[-2][-3:].isdigit() or parts[-2].isalpha())
        market = [parts.pop()] if has_market else []
        # A letter after a ticker is the class of its shares, as in BRK.B.
        has_class = len(parts) > 2 and parts[-2].isalpha() and re.fullmatch(r"[A-Za-z](?: \w+)?", parts[-1])
        return " ".join([".".join(parts[-2:]) if has_class else parts[-1], *market])

    def heading(self) -> str:
        names = [each.name for each in (*self.above, self)]
        if self.code.startswith("11") or (self.code.startswith(_HELD) and self.record.values.get("quantity")):
            return self._heading_of_investment(names)
        headings = list(filter(None, map(heading_named, names)))
        if re.search("税", names[0]):
            return "other"
        return "interest" if "interest" in headings else headings[0] if headings else "other"

    def _heading_of_investment(self, names: list[str]) -> str:
        # A security's own name may hold any word, so only those of the accounts above it are looked at.
        top = self.above[0] if self.above else self
        is_top_named = len(top.code) == 4 and (top is not self or not self.record.values.get("quantity"))
        if any(map(PATTERNS["interest"].search, names)):
            return "interest"
        if any("买入返售" in name or "逆回购" in name for name in names):
            return "reverse_repo"
        if is_top_named and (named := heading_named(top.name) or (top.name.startswith("应收") and "other")):
            return named
        if not is_top_named and self.code[:4] in _NOT_HELD:
            return _NOT_HELD[self.code[:4]]
        # A gain that is not set against any one holding.
        return "other" if self.is_gain and len(self.security) <= 2 else "security"


def tree(records: list[Record]) -> list[Account]:
    """The top accounts. Parents and children share one column, and a child's code begins with its parent's."""
    tops: list[Account] = []
    path: list[Account] = []
    for code, _, record in sorted((narrow(record.values["code"]), record.row, record) for record in records):
        while path and not _is_under(code, path[-1].code):
            path.pop()
        account = Account(record, code, list(path))
        (path[-1].below if path else tops).append(account)
        # No chart is deeper, and what is made to be is read as flat.
        path += [account] * (len(path) < 20)
    return tops


def _is_under(code: str, parent: str) -> bool:
    # A spreadsheet may have made 1103.1 of 1103.10.
    rest = code[len(parent) :] if code.startswith(parent) else ""
    return rest.startswith((".", "0.")) if "." in code[:5] else bool(rest)


def total(accounts: list[Account]) -> Decimal:
    return sum((account.value or ZERO for account in accounts), ZERO)


def without_repeats(accounts: list[Account]) -> Iterator[list[Account]]:
    """The ways to count these lowest accounts. Some systems show a holding at market value and its gain again."""
    yield accounts
    rest = [account for account in accounts if not account.is_gain]
    if len(rest) < len(accounts):
        held = {(account.code[:4], account.security) for account in rest}
        yield [
            account for account in accounts if not account.is_gain or (account.code[:4], account.security) not in held
        ]
        yield rest


def lowest(account: Account, out: list[tuple[Account, Decimal]]) -> list[Account]:
    """The accounts that make up its value. It is put in `out`, with their sum, if it is the lowest that is out."""
    if not account.below:
        return [account]
    known = len(out)
    parts = {child: lowest(child, out) for child in account.below}
    found = [leaf for part in parts.values() for leaf in part]
    if account.value is None:
        return found
    # A gain that a lower account has shown to be needed is no repeat.
    met = (part for child, part in parts.items() if not child.is_gain and total(part) == child.value)
    needed = {leaf for part in met for leaf in part}
    ways = [[leaf for leaf in found if leaf in needed or leaf in way] for way in map(set, without_repeats(found))]
    for way in (*ways, *without_repeats(found)):
        if total(way) == account.value:
            return way
    if len(out) == known:
        out.append((account, total(found)))
    return found
